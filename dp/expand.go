package dp

import (
	"bytes"
	"context"
	"sync"

	"example.com/crewplan/dp/internal/layer"
)

// A chunk is whole groups of the finished layer, and then their successors.
type chunk struct {
	parents, successors layer.Batch
	expanded            chan struct{}
}

const (
	// chunkBytes is about the most that a chunk's successors take.
	chunkBytes = 128 << 10
	// chunksInFlight lets expansion run ahead while the writer waits for the disk.
	chunksInFlight = 24
)

// expand streams the rest of the finished layer through the workers, and hands
// the chunks to write in the order read: so neither the number of threads nor
// the chunks' size changes what is stored.
func (r *run) expand(ctx context.Context, openTasks int, write func(parents, successors *layer.Batch) error) error {
	ctx, cancel := context.WithCancel(ctx)
	var running sync.WaitGroup
	defer running.Wait()
	defer cancel()

	if r.chunks == nil {
		r.chunks = make([]chunk, chunksInFlight)
	}
	free, work, ordered := make(chan *chunk, chunksInFlight), make(chan *chunk, chunksInFlight), make(chan *chunk, chunksInFlight)
	// With a large crew even one parent's successors are far more than chunkBytes.
	oneParent := r.model.N * r.space.Fanout() * (64 + r.model.N + len(r.model.Operators))
	for at := range min(chunksInFlight, max(1, chunksInFlight*chunkBytes/oneParent)) {
		r.chunks[at].expanded = make(chan struct{}, 1)
		free <- &r.chunks[at]
	}
	space, after := r.space, r.after
	for range min(r.Threads, chunksInFlight) {
		running.Go(func() { expandChunks(ctx, space, work) })
	}
	var readErr error
	running.Go(func() {
		defer close(work)
		defer close(ordered)
		size := chunkBytes / (openTasks * space.Fanout() * (64 + r.model.N/2))
		readErr = r.read(ctx, after, space.Group(), size, free, func(c *chunk) {
			ordered <- c
			work <- c
		})
	})
	for c := range ordered {
		<-c.expanded
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := write(&c.parents, &c.successors); err != nil {
			return err
		}
		free <- c
	}
	return readErr
}

// read cuts the finished layer into chunks of at least size states, between groups.
func (r *run) read(ctx context.Context, after []byte, group, size int, free <-chan *chunk, send func(*chunk)) error {
	var c *chunk
	err := r.store.Scan(after, func(s State) error {
		if c != nil {
			if held := c.parents.States; len(held) >= size && !sameGroup(held[len(held)-1].Signature, s.Signature, group) {
				send(c)
				c = nil
			}
		}
		if c == nil {
			select {
			case c = <-free:
				c.parents.Reset()
			case <-ctx.Done():
				return ctx.Err()
			}
		}
		c.parents.Add(s.Signature, s.Clock, s.Routes, nil)
		return nil
	})
	if err == nil && c != nil {
		send(c)
	}
	return err
}

func sameGroup(a, b []byte, group int) bool { return bytes.Equal(a[1:1+group], b[1:1+group]) }

func expandChunks(ctx context.Context, space layer.Space, work <-chan *chunk) {
	var expand func([]layer.State, *layer.Batch)
	for c := range work {
		if expand == nil {
			expand = space.Expander()
		}
		c.successors.Reset()
		if ctx.Err() == nil {
			eachGroup(c.parents.States, space.Group(), func(group []layer.State) { expand(group, &c.successors) })
		}
		c.expanded <- struct{}{}
	}
}

func eachGroup(states []layer.State, group int, visit func([]layer.State)) {
	for len(states) > 0 {
		n := 1
		for n < len(states) && sameGroup(states[0].Signature, states[n].Signature, group) {
			n++
		}
		visit(states[:n])
		states = states[n:]
	}
}
