package layer

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"slices"
	"sync"

	"example.com/crewplan/dp"
	"example.com/crewplan/store/internal/codec"
	"example.com/crewplan/store/internal/system"
)

const (
	// chunkBytes is shared by the runs of a scan. Records are copied out of the
	// file by the chunk, so that its pages can be released at any time.
	chunkBytes = 1 << 20
	// markEvery is how many states a resumed scan may have to read again.
	markEvery = 1 << 14
)

var errTooLong = damaged("a state is too long")

// compare is the order of a scan.
func compare(a, b []byte) int {
	return cmp.Or(bytes.Compare(a[1:], b[1:]), cmp.Compare(a[0], b[0]))
}

// Scan is dp.Store's.
func (l *Layer) Scan(after []byte, visit func(dp.State) error) error {
	if l.Tally.States == 0 {
		return nil
	}
	if after != nil && len(after) != l.SignatureSize {
		return l.blame(damaged("the position in it is malformed"))
	}
	if l.inMemory {
		return l.scan(nil, l.batch, after, visit)
	}
	if l.file != nil {
		return l.scan(l.file, l.batch, after, visit)
	}
	file, err := l.openChecked(false)
	if err != nil {
		return l.blame(err)
	}
	defer file.close()
	var journal Batch
	if err := l.readJournal(file, &journal); err != nil {
		return l.blame(err)
	}
	journal.sort(l.SignatureSize)
	return l.scan(file, &journal, after, visit)
}

// scan merges the runs of a file, unless it is nil, and of a sorted batch.
func (l *Layer) scan(file *file, batch *Batch, after []byte, visit func(dp.State) error) (err error) {
	var from codec.Mark
	if len(batch.sorted) == 0 {
		from = l.Mark(after)
	}
	var sources [runs]source
	if file != nil {
		if sources, err = file.runs(from.Signature); err != nil {
			return l.blame(err)
		}
	}
	for r, older := range sources {
		if len(batch.run(r)) > 0 {
			sources[r] = l.overlay(older, batch, r)
		}
	}
	return l.mergeRuns(sources, from, after, visit)
}

// A source gives the records of one run in order, and then nil. Each is valid
// until the next call.
type source func() ([]byte, error)

// overlay merges a run of the file, if any, with one of the batch, whose
// records replace the file's.
func (l *Layer) overlay(older source, batch *Batch, run int) source {
	newer := batch.run(run)
	var held []byte
	return func() (record []byte, err error) {
		if held == nil && older != nil {
			if held, err = older(); err != nil {
				return nil, err
			}
		}
		order := -1
		if len(newer) > 0 {
			record, order = batch.record(newer[0]), 1
			if held != nil {
				order = bytes.Compare(held[:min(len(held), l.SignatureSize)], record[:l.SignatureSize])
			}
		}
		if order < 0 {
			record = held
		} else {
			newer = newer[1:]
		}
		if order <= 0 {
			held = nil
		}
		return record, nil
	}
}

// runs returns the file's runs from just past a signature, or whole if it is nil.
func (f *file) runs(past []byte) (sources [runs]source, err error) {
	var readers []*runReader
	err = f.read(func() error {
		system.ReadAhead(f.mapping(f.view.Size()))
		for r := range runs {
			cursor := f.cursor(byte(r))
			if cursor == nil {
				continue
			}
			reader := &runReader{file: f, run: byte(r)}
			if past == nil {
				reader.key, reader.value = cursor.First()
			} else if reader.key, reader.value = cursor.Seek(append([]byte{byte(r)}, past[1:]...)); len(reader.key) > 0 && compare(reader.key, past) <= 0 {
				reader.key, reader.value = cursor.Next()
			}
			readers = append(readers, reader)
			f.trimmer.Trim(f.mapping(f.view.Size()))
		}
		return nil
	})
	for _, reader := range readers {
		reader.chunkSize = min(chunkBytes/len(readers), 64<<10)
		sources[reader.run] = reader.next
	}
	return sources, err
}

type runReader struct {
	file *file
	run  byte
	// key and value are the first entry not yet copied.
	key, value []byte
	// chunk holds records, each after its 16-bit length; unread is its tail.
	chunk, unread []byte
	chunkSize     int
}

func (r *runReader) next() ([]byte, error) {
	if len(r.unread) == 0 {
		if r.key == nil {
			return nil, nil
		}
		if err := r.file.read(r.refill); err != nil {
			return nil, err
		}
	}
	end := 2 + int(binary.LittleEndian.Uint16(r.unread))
	record := r.unread[2:end]
	r.unread = r.unread[end:]
	return record, nil
}

func (r *runReader) refill() error {
	chunk, cursor := r.chunk[:0], r.file.cursor(r.run)
	key, value := r.key, r.value
	for ; key != nil && len(chunk) < r.chunkSize; key, value = cursor.Next() {
		if len(key) > codec.MaxRecord || len(value) > codec.MaxRecord {
			return errTooLong
		}
		chunk = binary.LittleEndian.AppendUint16(chunk, uint16(len(key)+len(value)))
		chunk = append(append(chunk, key...), value...)
	}
	r.chunk, r.unread, r.key, r.value = chunk, chunk, key, value
	r.file.trimmer.Trim(r.file.mapping(r.file.view.Size()))
	return nil
}

// A head is the next state of a run.
type head struct {
	state  dp.State
	record []byte
	next   source
}

// A ranked head carries the first 8 bytes of its place in the scan, which
// settle nearly every comparison.
type ranked struct {
	rank uint64
	*head
}

func rank(signature []byte) uint64 {
	var prefix [8]byte
	if n := copy(prefix[:], signature[1:]); n < len(prefix) {
		prefix[n] = signature[0]
	}
	return binary.BigEndian.Uint64(prefix[:])
}

func (a ranked) before(b ranked) bool {
	return a.rank < b.rank || a.rank == b.rank && a.precedes(b.head)
}

func (h *head) precedes(other *head) bool {
	return compare(h.state.Signature, other.state.Signature) < 0
}

// advance moves h to its run's next state, and reports whether there is one.
func (l *Layer) advance(h *ranked) (more bool, err error) {
	if h.record, err = h.next(); h.record == nil {
		return false, err
	}
	if err := codec.DecodeRecord(&h.state, h.record, l.SignatureSize, l.salt); err != nil {
		return false, err
	}
	h.rank = rank(h.state.Signature)
	return true, nil
}

// mergeRuns visits the states after a signature. The sources start past from,
// which is no later than that.
func (l *Layer) mergeRuns(sources [runs]source, from codec.Mark, after []byte, visit func(dp.State) error) error {
	var heap []ranked
	for _, next := range sources {
		if next == nil {
			continue
		}
		h := ranked{head: &head{next: next}}
		if more, err := l.advance(&h); err != nil {
			return l.blame(err)
		} else if more {
			heap = append(heap, h)
		}
	}
	slices.SortFunc(heap, func(a, b ranked) int { return compare(a.state.Signature, b.state.Signature) })
	tally, previous := from.Tally, ranked{head: &head{}}
	for len(heap) > 0 {
		top := &heap[0]
		if previous.state.Signature != nil && !previous.before(*top) {
			return l.blame(damaged("its states are out of order"))
		}
		previous.rank, previous.state.Signature = top.rank, append(previous.state.Signature[:0], top.state.Signature...)
		if tally.Add(top.record); tally.States%markEvery == 0 {
			l.AddMark(codec.Mark{Signature: bytes.Clone(top.state.Signature), Tally: tally})
		}
		if after == nil || compare(top.state.Signature, after) > 0 {
			after = nil
			if err := visit(top.state); err != nil {
				return err
			}
		}
		if more, err := l.advance(top); err != nil {
			return l.blame(err)
		} else if !more {
			*top, heap = heap[len(heap)-1], heap[:len(heap)-1]
		}
		siftDown(heap)
	}
	if tally != l.Tally {
		return l.blame(damaged("its %d states are not the %d that were written", tally.States, l.Tally.States))
	}
	return nil
}

func siftDown(heap []ranked) {
	if len(heap) < 2 {
		return
	}
	at, sinking := 0, heap[0]
	for child := 1; child < len(heap); child = 2*at + 1 {
		if child+1 < len(heap) && heap[child+1].before(heap[child]) {
			child++
		}
		if !heap[child].before(sinking) {
			break
		}
		heap[at], at = heap[child], child
	}
	heap[at] = sinking
}

// marks let a scan that resumes in mid-layer end with a full tally. The scan
// runs ahead of the commits, so it leaves marks for them to pick from.
type marks struct {
	sync.Mutex
	list []codec.Mark
}

// maxMarks is far more than a scan can be ahead; it bounds one with no commits.
const maxMarks = 1024

// AddMark records a point that a scan has passed.
func (l *Layer) AddMark(mark codec.Mark) {
	l.marks.Lock()
	defer l.marks.Unlock()
	if len(mark.Signature) == l.SignatureSize && mark.Signature != nil {
		l.marks.list = append(l.marks.list[max(0, len(l.marks.list)-maxMarks):], mark)
	}
}

// Mark returns the last known point at or before a signature; the zero Mark is the start.
func (l *Layer) Mark(signature []byte) codec.Mark {
	l.marks.Lock()
	defer l.marks.Unlock()
	for _, mark := range slices.Backward(l.marks.list) {
		if len(signature) == len(mark.Signature) && compare(mark.Signature, signature) <= 0 {
			return mark
		}
	}
	return codec.Mark{}
}
