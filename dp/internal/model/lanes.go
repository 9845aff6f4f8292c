package model

import (
	"sync"
	"sync/atomic"
)

// Lanes is the most classes worked on at once. Each lane gets a share of the
// memory, so their number is fixed: results must not depend on threads.
const Lanes = 2

// EachClass calls work once for every class, with the number of a lane that no
// other call is using.
func (q *Question) EachClass(threads int, work func(lane, class int)) {
	var taken atomic.Int32
	run := func(lane int) {
		// The most flexible classes take longest, so they go first.
		for c := len(q.Classes) - int(taken.Add(1)); c >= 0; c = len(q.Classes) - int(taken.Add(1)) {
			work(lane, c)
		}
	}
	var others sync.WaitGroup
	for lane := 1; lane < min(threads, Lanes, len(q.Classes)); lane++ {
		others.Go(func() { run(lane) })
	}
	run(0)
	others.Wait()
}
