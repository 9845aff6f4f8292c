package prices

import (
	"cmp"
	"math/bits"
	"slices"

	"example.com/crewplan/dp/internal/model"
	"example.com/crewplan/dp/internal/tariff"
)

// A Relaxation says which routes labels take for true ones. Every true route is
// among them, whatever it says.
//
// They are ng-routes: a route remembers a place only while each later place has
// that one among its neighbours, and may return to a place that it has forgotten.
type Relaxation struct {
	// Neighbours is how many of the nearest places a place has as neighbours.
	Neighbours int
	// Loose says that they are chosen by time alone, so that a route may go back to a far place for its large prize.
	Loose bool
	// Times are counted in units of at least 2^Shift ticks, rounded in the route's favour.
	Shift int
	// Refined says that exact labels go on to remember whatever the best routes gain by forgetting.
	Refined bool
	// rough says that terms have no spans.
	rough bool
}

// coarsen trades strength for fewer labels, and reports whether it could.
func (r *Relaxation) coarsen(q *model.Question) bool {
	width := bits.Len64(uint64(q.Threshold))
	// Each task of a route gains half a unit by rounding. At first that comes to about a thousandth of the shift.
	switch fine := width - 10 - bits.Len(uint(q.N/q.Crew())); {
	case r.Shift < fine:
		r.Shift = fine
	case r.Neighbours > 3:
		r.Neighbours -= 2
	case r.Shift < width-8:
		r.Shift++
	default:
		return false
	}
	return true
}

// A chart is all that the labels of one class read, for one set of prizes.
//
// A label is armed for a term if it may yet fare worse by it than one that is
// not: it holds one task of a pair that is charged, has had a bonus, or has not paid a toll.
type chart struct {
	q     *model.Question
	class *model.Class
	// tasks are those that the class can do. stops is by task.
	tasks []uint16
	prize []int32
	stops []stop
	// terms are those that labels price; tolls has the colours of those that charge for one hit.
	terms []term
	tolls uint64
	rough bool
	// total is the most that any true route gains, and mean what a task adds.
	total, mean int32
	// A head and a tail fit together if the times that they leave add up to span.
	shift int
	span  int32
	// holders is by place: the places that have it as a neighbour.
	holders [][]uint16
}

// maxTerms is the most terms that get a colour.
const maxTerms = 512

// A term has one colour at all the tasks that it spans.
type term struct {
	*tariff.Term
	colour uint64
	spans  model.Set
}

// A stop is a task as labels see it.
type stop struct {
	// gain is its prize, and every bonus that it can earn.
	gain int32
	// A label here has a bit for each term that spans the task: its colour. spanned
	// holds those colours, and price and term are by colour.
	spanned uint64
	price   tariff.Weights
	term    [64]uint16
	// The terms that it is a task of, and of those the ones on two hits and the bonuses.
	of, pairs, bonuses uint64

	// The rest is kept for the first task of each place. A memory has a bit for each
	// neighbour: its colour. Places that are neighbours of one place differ in colour.
	colour, colours uint64
	neighbours      []uint16
}

func (c *chart) draw(q *model.Question, class int, p tariff.Prizes, r Relaxation, near [][]uint16) {
	c.q, c.class, c.prize, c.tasks, c.terms = q, &q.Classes[class], p.Prize, c.tasks[:0], c.terms[:0]
	c.rough, c.shift = r.rough, max(r.Shift, bits.Len64(uint64(q.Threshold))-29)
	c.span = int32((c.class.Limit - c.class.From + 1 - 1<<c.shift) >> c.shift)
	c.stops, c.holders = slices.Grow(c.stops[:0], q.N)[:q.N], slices.Grow(c.holders[:0], q.N)[:q.N]
	var prized, prizes int32
	for j := range c.stops {
		c.stops[j].neighbours, c.holders[j] = c.stops[j].neighbours[:0], c.holders[j][:0]
		if c.class.Does(j) {
			if c.tasks = append(c.tasks, uint16(j)); p.Prize[j] > 0 {
				prizes, prized = prizes+p.Prize[j], prized+1
			}
		}
	}
	c.mean, c.total = prizes/max(prized, 1), prizes
	for at := range p.Terms {
		// A route that loops can hit a term twice with one task, and the program charges it for that.
		if t := &p.Terms[at]; t.Price > 0 && !t.Except.Has(class) && t.Tasks.Meets(c.class.Can) {
			own := term{Term: t, spans: t.Span.Or(t.Tasks).And(c.class.Can)}
			if r.rough {
				own.spans = t.Tasks.And(c.class.Can)
			}
			if t.AtLeast {
				c.total += t.Price
			} else if t.Hits == 1 {
				own.spans = c.class.Can
			}
			c.terms = append(c.terms, own)
		}
	}
	// Colours may run out, so the rules of the case come first, and then the dearest.
	slices.SortStableFunc(c.terms, func(a, b term) int { return cmp.Or(a.Hits-b.Hits, cmp.Compare(b.Price, a.Price)) })
	c.colourTerms()
	c.befriend(r, near)
	c.colourPlaces()
}

func (c *chart) colourTerms() {
	for j := range c.stops {
		s := &c.stops[j]
		s.gain, s.spanned, s.of, s.pairs, s.bonuses = c.prize[j], 0, 0, 0, 0
	}
	c.tolls = 0
	for at := range c.terms {
		c.charge(at)
	}
}

// charge gives a term a colour. With none left, a toll is never paid, and a bonus is paid at each task.
func (c *chart) charge(at int) {
	t := &c.terms[at]
	var taken uint64
	if at >= maxTerms {
		taken = ^taken
	}
	for j := range t.spans.Each {
		taken |= c.stops[j].spanned
	}
	if t.colour = ^taken & (taken + 1); t.Hits == 1 && !t.AtLeast {
		c.tolls |= t.colour
	}
	for j := range t.spans.Each {
		if s, bit := &c.stops[j], bits.TrailingZeros64(t.colour); bit < 64 {
			s.spanned, s.price[bit], s.term[bit] = s.spanned|t.colour, t.Price, uint16(at)
		}
	}
	for j := range t.Tasks.And(c.class.Can).Each {
		s := &c.stops[j]
		if s.of |= t.colour; t.AtLeast {
			s.bonuses, s.gain = s.bonuses|t.colour, s.gain+t.Price
		} else if t.Hits == 2 {
			s.pairs |= t.colour
		}
	}
}

// befriend gives each place its neighbours: those that gain most for the time of a second stop, of
// the near ones that there is time to stop at both before and after it.
func (c *chart) befriend(r Relaxation, near [][]uint16) {
	q := c.q
	visited, gains := make([]bool, q.N), make([]float32, q.N)
	for _, j := range c.tasks {
		visited[q.Place[j]] = true
		if gains[q.Place[j]] += float32(max(c.stops[j].gain, 0)); r.Loose {
			gains[q.Place[j]] = min(gains[q.Place[j]], 1)
		}
	}
	var rates []float32
	for place := range uint16(q.N) {
		if !visited[place] {
			continue
		}
		if rates = rates[:0]; gains[place] > 0 {
			c.hold(place, place)
		}
		for _, other := range near[place] {
			rate, loop := float32(0), q.Reach[other][place]+q.Reach[place][other]+q.Duration[other]
			if other != place && (!c.class.Does(int(other)) || c.class.Soonest[other]+loop <= c.class.Latest[other]) {
				rate = gains[other] / float32(1+loop)
			}
			rates = append(rates, rate)
		}
		for range r.Neighbours {
			best := 0
			for at, rate := range rates {
				if rate > rates[best] {
					best = at
				}
			}
			if rates[best] > 0 {
				rates[best] = 0
				c.hold(place, near[place][best])
			}
		}
	}
}

// hold makes one place a neighbour of another, which it must not be yet.
func (c *chart) hold(place, other uint16) {
	s := &c.stops[place]
	c.holders[other], s.neighbours = append(c.holders[other], place), append(s.neighbours, other)
}

func (c *chart) colourPlaces() {
	for j := range c.stops {
		c.stops[j].colour, c.stops[j].colours = 0, 0
	}
	for other, places := range c.holders {
		var taken uint64
		for _, place := range places {
			taken |= c.stops[place].colours
		}
		colour := ^taken & (taken + 1) // with none left, the place is never remembered
		for _, place := range places {
			c.stops[other].colour, c.stops[place].colours = colour, c.stops[place].colours|colour
		}
	}
}

// nearest lists, for each place, the other places by the time there and back.
func nearest(q *model.Question) [][]uint16 {
	const enough = 64
	near := make([][]uint16, q.N)
	var places []uint16
	for j, place := range q.Place {
		if j == place {
			places = append(places, uint16(j))
		}
	}
	order := slices.Clone(places)
	for _, a := range places {
		slices.SortFunc(order, func(b, c uint16) int {
			return cmp.Or(cmp.Compare(q.Reach[a][b]+q.Reach[b][a], q.Reach[a][c]+q.Reach[c][a]), cmp.Compare(b, c))
		})
		near[a] = slices.Clone(order[:min(len(order), enough)])
	}
	return near
}

// likelyArcs is how many arcs out of a task, and as many into it, hold nearly all good routes.
const likelyArcs = 24

// likely marks the arcs that are shortest, or most nearly on the way out or home, in a
// question beyond exact search. It is nil for fewer tasks, where it saves nothing.
func likely(q *model.Question) [][]bool {
	if q.N <= model.MaxExact || len(q.Classes) == 0 {
		return nil
	}
	c := &q.Classes[len(q.Classes)-1]
	detour := func(i, j int) int64 {
		way := q.Travel[i][j]
		return min(way, way/4+min(c.Out[i]+way-c.Out[j], way+c.Home[j]-c.Home[i]))
	}
	marks, keys := make([][]bool, q.N), make([]int64, q.N)
	for i := range marks {
		marks[i] = make([]bool, q.N)
	}
	for i := range q.N {
		for _, into := range []bool{false, true} {
			for j := range keys {
				if keys[j] = detour(i, j); into {
					keys[j] = detour(j, i)
				}
			}
			most := slices.Sorted(slices.Values(keys))[likelyArcs]
			for j, key := range keys {
				if key <= most && into {
					marks[j][i] = true
				} else if key <= most {
					marks[i][j] = true
				}
			}
		}
	}
	return marks
}

func (c *chart) units(ticks int64) int32 { return int32(max(ticks>>c.shift, -1)) }
