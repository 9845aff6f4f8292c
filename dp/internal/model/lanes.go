package model

import (
	"runtime"
	"sync/atomic"
	"time"
)

// Lanes is the most parts of a bound that are worked on at once. Each lane gets a
// share of the memory, so their number is fixed: results must not depend on threads.
const Lanes = 2

// Each calls work once for every part from 0 to parts-1, with the number of a
// lane that no other call is using.
func Each(parts, threads int, work func(lane, part int)) {
	if min(threads, parts) < Lanes {
		for part := range parts {
			work(0, part)
		}
		return
	}
	j := &job{parts: int32(parts), work: work, done: make(chan struct{})}
	if !mailbox.CompareAndSwap(vacant, j) {
		go help(j)
	}
	if j.run(0); !poll(func() bool { return j.finished.Load() == j.parts }) {
		<-j.done
	}
}

type job struct {
	parts           int32
	taken, finished atomic.Int32
	work            func(lane, part int)
	done            chan struct{}
}

func (j *job) run(lane int) {
	for part := j.taken.Add(1) - 1; part < j.parts; part = j.taken.Add(1) - 1 {
		if j.work(lane, int(part)); j.finished.Add(1) == j.parts {
			close(j.done)
		}
	}
}

// Jobs come in quick succession, and waking a thread takes as long as a small
// one. So a helper lingers for a moment, and shows that by a vacant mailbox.
var (
	mailbox atomic.Pointer[job]
	vacant  = new(job)
)

func help(j *job) {
	for ; j != vacant; j = mailbox.Swap(nil) {
		if j.run(1); !mailbox.CompareAndSwap(nil, vacant) {
			return
		}
		poll(func() bool { return mailbox.Load() != vacant })
	}
}

// poll reports whether something comes true within a moment.
func poll(ready func() bool) bool {
	for began := time.Now(); !ready(); runtime.Gosched() {
		if time.Since(began) > 500*time.Microsecond {
			return false
		}
	}
	return true
}

// EachClass is Each for the classes. The most flexible take longest, so they go first.
func (q *Question) EachClass(threads int, work func(lane, class int)) {
	Each(len(q.Classes), threads, func(lane, part int) { work(lane, len(q.Classes)-1-part) })
}
