package cover

import (
	"math"
	"math/bits"

	"example.com/crewplan/dp/internal/model"
)

// A tariff is a node's duals in integers: a prize on each task, and a bonus
// for each rule that counts a route. A bonus is positive only where there are
// at least so many such routes, negative only where at most. So every schedule
// of the case gains at least owed in all.
//
// Pools are large, so a route is valued a byte of its tasks at a time.
type tariff struct {
	tasks [][256]tally
	// bonuses is by byte of a word, which has a bit for each rule with a bonus.
	bonuses [][256]int32
	// single holds the rules that one hit counts for.
	single uint64
	owed   int64
	// paid is, by class, the gain that a route must beat to improve the program.
	paid []int32
}

// A tally is some tasks' prizes, and the rules that they hit at least once and twice.
type tally struct {
	once, twice uint64
	prize       int32
}

func (a tally) plus(b tally) tally {
	return tally{a.once | b.once, a.twice | b.twice | a.once&b.once, a.prize + b.prize}
}

// tariff is valid until the next call.
func (t *tree) tariff(n *node) *tariff {
	f, dual, size := &t.scratch, n.lp.Dual, 1.0
	*f = tariff{tasks: f.tasks[:0], bonuses: f.bonuses[:0], paid: make([]int32, len(n.pool))}
	for _, y := range dual {
		size += math.Abs(y)
	}
	scale := (1 << 29) / size // so that no gain, or difference of two, overflows
	if !(scale > 0) {
		return f
	}
	var tasks [model.MaxExact]tally
	for j := range t.q.N {
		tasks[j].prize = int32(dual[j] * scale)
		f.owed += int64(tasks[j].prize)
	}
	for class := range f.paid {
		f.paid[class] = int32(-dual[t.q.N+class]*scale) + 32
	}
	var bonuses [64]int32 // any further rules get none, which is safe
	rules := 0
	for at, r := range n.rules {
		if bonus := int32(dual[t.firstRule+at] * scale); (bonus > 0 && r.AtLeast || bonus < 0 && !r.AtLeast) && rules < len(bonuses) {
			bonuses[rules], f.owed = bonus, f.owed+int64(bonus)*int64(r.Routes)
			for j := range r.Tasks.Each {
				tasks[j].once |= 1 << rules
			}
			if r.Hits == 1 {
				f.single |= 1 << rules
			}
			rules++
		}
	}
	for first := 0; first < t.q.N; first += 8 {
		f.tasks = append(f.tasks, [256]tally{})
		table := &f.tasks[first/8]
		for b := 1; b < 256; b++ {
			table[b] = table[b&(b-1)].plus(tasks[first+bits.TrailingZeros(uint(b))])
		}
	}
	for first := 0; first < rules; first += 8 {
		f.bonuses = append(f.bonuses, [256]int32{})
		table := &f.bonuses[first/8]
		for b := 1; b < 256; b++ {
			table[b] = table[b&(b-1)] + bonuses[first+bits.TrailingZeros(uint(b))]
		}
	}
	t.work += int64(len(f.tasks)+len(f.bonuses)) * 600
	return f
}

// value sets the routes' gains.
func (f *tariff) value(routes []route) {
	for at := range routes {
		var sum tally
		word := routes[at].tasks.Lo
		for k := range f.tasks {
			if k == 8 {
				word = routes[at].tasks.Hi
			}
			sum, word = sum.plus(f.tasks[k][byte(word)]), word>>8
		}
		word = sum.twice | sum.once&f.single
		for k := range f.bonuses {
			sum.prize, word = sum.prize+f.bonuses[k][byte(word)], word>>8
		}
		routes[at].gain = sum.prize
	}
}
