package store

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"maps"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"example.com/crewplan/dp"
	"example.com/crewplan/store/internal/codec"
)

func openBare(t fataler, dir string, method dp.Method) *store {
	definition, encoded, err := define(shift(1, 1), dp.Options{Method: method})
	must(t, err)
	s, err := openStore(definition, encoded, budget{batch: 1 << 20}, Options{Dir: dir})
	must(t, err)
	_, err = s.Load()
	must(t, err)
	return s
}

var inPass = dp.Checkpoint{Passes: []dp.Pass{{Number: 1, Outcome: dp.Running}}}

func keepEarlier(old, s dp.State) dp.State {
	if s.Clock < old.Clock {
		return s
	}
	return old
}

func scanOrder(a, b string) int { return cmp.Or(cmp.Compare(a[1:], b[1:]), cmp.Compare(a[0], b[0])) }

// twoLayers is the model of a store: clocks by signature.
type twoLayers struct{ finished, open map[string]int64 }

func (m twoLayers) clone() twoLayers { return twoLayers{maps.Clone(m.finished), maps.Clone(m.open)} }

func TestStoreAgreesWithAModel(t *testing.T) {
	parent := t.TempDir()
	rapid.Check(t, func(t *rapid.T) {
		dir, err := os.MkdirTemp(parent, "")
		must(t, err)
		defer os.RemoveAll(dir)
		method := rapid.SampledFrom([]dp.Method{dp.Auto, dp.Paper}).Draw(t, "method")
		padding := make([]byte, rapid.SampledFrom([]int{0, 4, 300}).Draw(t, "padding"))
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		s := openBare(t, dir, method)
		defer func() { must(t, s.close()) }()
		must(t, s.Begin(1))
		must(t, s.Commit(inPass))
		now := twoLayers{open: map[string]int64{}}
		durable, set := now.clone(), uint32(0)

		put := func() {
			set += uint32(random.IntN(3) / 2)
			key, merge := set, keepEarlier
			if method == dp.Paper {
				key = random.Uint32N(100)
			}
			signature := binary.BigEndian.AppendUint32(append([]byte{byte(random.IntN(4) * 85)}, padding...), key)
			clock := random.Int64N(1000)
			old, present := now.open[string(signature)]
			if method == dp.Auto {
				if merge = nil; present {
					return
				}
			}
			must(t, s.Put(dp.State{Signature: signature, Clock: clock, Routes: []byte{byte(clock)}}, merge))
			if !present || clock < old {
				now.open[string(signature)] = clock
			}
		}
		for _, action := range rapid.SliceOfN(rapid.SampledFrom([]string{"put", "put", "commit", "turn", "crash"}), 6, 16).Draw(t, "actions") {
			switch action {
			case "put":
				for range random.IntN(400) {
					put()
				}
			case "commit":
				must(t, s.Commit(inPass))
				durable = now.clone()
			case "turn":
				must(t, s.Turn())
				now = twoLayers{now.open, map[string]int64{}}
			case "crash":
				must(t, s.close())
				s, now = openBare(t, dir, method), durable.clone()
			}
			if got := s.Size().States; got != int64(len(now.open)) {
				t.Fatalf("%d states in the open layer, want %d", got, len(now.open))
			}
			checkScan(t, s, now.finished, random.IntN(len(now.finished)+1))
		}
	})
}

// checkScan scans all but the first skip states.
func checkScan(t *rapid.T, s *store, clocks map[string]int64, skip int) {
	want := slices.SortedFunc(maps.Keys(clocks), scanOrder)
	var after []byte
	if skip > 0 {
		after = []byte(want[skip-1])
	}
	var got []string
	must(t, s.Scan(after, func(state dp.State) error {
		if clock := clocks[string(state.Signature)]; state.Clock != clock || !bytes.Equal(state.Routes, []byte{byte(clock)}) {
			t.Fatalf("%v, want the clock %d", state, clock)
		}
		got = append(got, string(state.Signature))
		return nil
	}))
	if !slices.Equal(got, want[skip:]) {
		t.Fatalf("scanned %x, want %x", got, want[skip:])
	}
}

func numbered(i int) dp.State {
	return dp.State{Signature: binary.BigEndian.AppendUint32([]byte{byte(i % 3)}, uint32(i/3)), Clock: int64(i)}
}

// A scan that resumes far into a layer starts from a mark, and still accounts
// for every state.
func TestResumedScanEndsWithAFullTally(t *testing.T) {
	const states, position = 50_000, 40_000
	dir := t.TempDir()
	s := openBare(t, dir, dp.Auto)
	must(t, s.Begin(1))
	for i := range states {
		must(t, s.Put(numbered(i), nil))
	}
	must(t, s.Turn())
	must(t, s.Scan(nil, func(dp.State) error { return nil }))
	checkpoint := inPass
	checkpoint.After = numbered(position).Signature
	must(t, s.Commit(checkpoint))
	must(t, s.close())

	s = openBare(t, dir, dp.Auto)
	defer s.close()
	if skipped := s.durable.Scanned.Tally.States; skipped == 0 || skipped > position {
		t.Fatalf("the mark is after %d states", skipped)
	}
	next := int64(position + 1)
	must(t, s.Scan(checkpoint.After, func(state dp.State) error {
		if state.Clock != next {
			t.Fatalf("state %d, want %d", state.Clock, next)
		}
		next++
		return nil
	}))
	if next != states {
		t.Errorf("the scan ended at %d", next)
	}
	s.finished().AddMark(codec.Mark{Signature: checkpoint.After, Tally: codec.Tally{States: position + 1}})
	if err := s.Scan(checkpoint.After, func(dp.State) error { return nil }); !errors.Is(err, dp.ErrDamaged) {
		t.Errorf("with a wrong sum before the position: %v", err)
	}
}

func TestPutAndScanDoNotAllocatePerState(t *testing.T) {
	const states = 5000
	for _, merge := range []func(old, s dp.State) dp.State{nil, keepEarlier} {
		s := openBare(t, t.TempDir(), dp.Auto)
		var all []dp.State
		for i := range states {
			all = append(all, numbered(i))
		}
		allocations := testing.AllocsPerRun(3, func() {
			must(t, s.Begin(1))
			for _, state := range all {
				must(t, s.Put(state, merge))
			}
			must(t, s.Turn())
			must(t, s.Scan(nil, func(dp.State) error { return nil }))
		})
		if allocations > states/50 {
			t.Errorf("%v allocations for %d states", allocations, states)
		}
		must(t, s.close())
	}
}

// A batch in any order that finds no room for its later transactions is left
// as a journal, which every reader must honour.
func TestAWriteCutShortIsWholeOrNothing(t *testing.T) {
	const states = 9000
	cutShort := 0
	for room := int64(20 << 10); cutShort == 0; room += 20 << 10 {
		dir := t.TempDir()
		s := openBare(t, dir, dp.Paper)
		must(t, s.Begin(1))
		for i := 0; i < states; i += 2 {
			must(t, s.Put(numbered(i), keepEarlier))
		}
		must(t, s.Commit(inPass))
		for i := range states {
			state := numbered(i)
			state.Clock = 0
			must(t, s.Put(state, keepEarlier))
		}
		s.options.Disk = s.dir.size + room
		if err := s.Commit(inPass); !errors.Is(err, dp.ErrDiskLimit) {
			t.Fatalf("no write was cut short; with room for %d: %v", room, err)
		}
		must(t, s.close())
		run, err := Open(dir)
		must(t, err)
		checkReads(t, run, run.Layers[0])
		if run.Layers[0].States == states/2 {
			continue
		}
		cutShort++
		s = openBare(t, dir, dp.Paper)
		must(t, s.Turn())
		must(t, s.Commit(inPass))
		var seen, clocks int64
		must(t, s.Scan(nil, func(state dp.State) error {
			seen, clocks = seen+1, clocks+state.Clock
			return nil
		}))
		must(t, s.close())
		if seen != states || clocks != 0 {
			t.Errorf("%d states, whose clocks add up to %d", seen, clocks)
		}
	}
}
