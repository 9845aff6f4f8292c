package dp

import "math"

// roads finds shortest paths between sites for the search. The verifier has its own.
type roads struct {
	travel [][]Time
	// leads[a] lists the sites with a direct way from a.
	leads [][]uint16
	dist  []Time
	queue []uint16
}

func newRoads(travel [][]Time) *roads {
	n := len(travel)
	r := &roads{travel: travel, leads: make([][]uint16, n), dist: make([]Time, n)}
	for a, row := range travel {
		for b, t := range row {
			if a != b && t != NoWay {
				r.leads[a] = append(r.leads[a], uint16(b))
			}
		}
	}
	return r
}

// from is Dijkstra's algorithm. The row is valid until the next call. Sums stop
// growing at a time too long for any schedule, so none overflows.
func (r *roads) from(site int) []Time {
	const tooLong = math.MaxInt64/2 + MaxTime
	for b := range r.dist {
		r.dist[b] = NoWay
	}
	r.dist[site], r.queue = 0, append(r.queue[:0], uint16(site))
	for len(r.queue) > 0 {
		nearest := 0
		for at, b := range r.queue {
			if r.dist[b] < r.dist[r.queue[nearest]] {
				nearest = at
			}
		}
		a, last := r.queue[nearest], len(r.queue)-1
		r.queue[nearest], r.queue = r.queue[last], r.queue[:last]
		here, row := r.dist[a], r.travel[a]
		for _, b := range r.leads[a] {
			way := min(here+row[b], tooLong)
			if r.dist[b] == NoWay {
				r.dist[b], r.queue = way, append(r.queue, b)
			} else if way < r.dist[b] {
				r.dist[b] = way
			}
		}
	}
	return r.dist
}
