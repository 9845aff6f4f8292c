package model

import (
	"sync"
	"sync/atomic"
)

// Lanes is the most parts of a bound that are worked on at once. Each lane gets a
// share of the memory, so their number is fixed: results must not depend on threads.
const Lanes = 2

// Each calls work once for every part from 0 to parts-1, with the number of a
// lane that no other call is using.
func Each(parts, threads int, work func(lane, part int)) {
	var taken atomic.Int32
	run := func(lane int) {
		for part := int(taken.Add(1)) - 1; part < parts; part = int(taken.Add(1)) - 1 {
			work(lane, part)
		}
	}
	var others sync.WaitGroup
	for lane := 1; lane < min(threads, Lanes, parts); lane++ {
		others.Go(func() { run(lane) })
	}
	run(0)
	others.Wait()
}

// EachClass is Each for the classes. The most flexible take longest, so they go first.
func (q *Question) EachClass(threads int, work func(lane, class int)) {
	Each(len(q.Classes), threads, func(lane, part int) { work(lane, len(q.Classes)-1-part) })
}
