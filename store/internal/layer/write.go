package layer

import (
	"encoding/binary"
	"errors"
	"math"
	"os"

	"go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"

	"example.com/crewplan/dp"
	"example.com/crewplan/store/internal/codec"
	"example.com/crewplan/store/internal/system"
)

// A transaction holds every page that it changes in memory, and states that
// come in any order may change a page each. Such a batch takes several
// transactions. The first holds the commit and, as a journal, the records that
// did not fit, so the write is still all or nothing. The last deletes the
// journal. Until then, its records replace those in the runs.

// Limits bound a write.
type Limits struct {
	// Room is how much the file may grow.
	Room int64
	// Pages is how many old pages a transaction may change, if Puts came in any order.
	Pages int64
}

// write commits a sorted batch.
func (f *file) write(batch *Batch, signatureSize int, commit []byte, limits Limits) error {
	f.endView()
	info, err := os.Stat(f.db.Path())
	if err != nil {
		return err
	}
	// Growing costs a sync, so a large file grows ahead of need.
	f.db.AllocSize = int(max(0, min(info.Size()/16, limits.Room/16, 32<<20)))
	f.db.MaxSize = int(min(info.Size()+max(0, limits.Room), math.MaxInt))
	if !batch.merging() || f.db.NoSync {
		limits.Pages = math.MaxInt64
	}
	for rest, first := batch.sorted, true; first || len(rest) > 0; first = false {
		err := f.update(func(tx *bbolt.Tx) (err error) {
			if rest, err = fill(tx, batch, rest, signatureSize, limits.Pages); err != nil {
				return err
			}
			if len(rest) == 0 && tx.Bucket(journalName) != nil {
				err = tx.DeleteBucket(journalName)
			} else if len(rest) > 0 && first {
				err = put(tx, journalName, batch.journal(rest))
			}
			if err == nil && first {
				err = put(tx, commitName, commit)
			}
			return err
		})
		if err != nil {
			return err
		}
	}
	if f.db.NoSync {
		f.db.NoSync, f.db.NoGrowSync = false, false
		return f.db.Sync()
	}
	return nil
}

// update is a transaction under guard that leaves no mapped page resident.
func (f *file) update(change func(*bbolt.Tx) error) error {
	tx, err := f.db.Begin(true)
	if err != nil {
		return err
	}
	size := tx.Size()
	system.Release(f.mapping(size))
	err = guard(func() error {
		if err := change(tx); err != nil {
			return damaged("%v", err) // only a foreign entry in the way makes a change fail
		}
		return tx.Commit()
	})
	if err == nil {
		system.Release(f.mapping(size))
		return nil
	}
	f.stuck = guard(func() error { _ = tx.Rollback(); return nil }) != nil
	if errors.Is(err, bolterrors.ErrMaxSizeReached) {
		return dp.ErrDiskLimit
	}
	return err
}

// fill puts records in their runs until it has changed so many pages, and returns the rest.
func fill(tx *bbolt.Tx, batch *Batch, records []span, signatureSize int, pages int64) (rest []span, err error) {
	var bucket *bbolt.Bucket
	var run byte
	for i, at := range records {
		record := batch.record(at)
		if bucket == nil || record[0] != run {
			if bucket, err = tx.CreateBucketIfNotExists(record[:1]); err != nil {
				return nil, err
			}
			if run, bucket.FillPercent = record[0], 1; batch.merging() {
				bucket.FillPercent = 0.7 // later states will fall between these
			}
		}
		if err := bucket.Put(record[:signatureSize], record[signatureSize:]); err != nil {
			return nil, err
		}
		if pages < math.MaxInt64 {
			if stats := tx.Stats(); stats.GetNodeCount() >= pages {
				return records[i+1:], nil
			}
		}
	}
	return nil, nil
}

func put(tx *bbolt.Tx, name, value []byte) error {
	bucket, err := tx.CreateBucketIfNotExists(name)
	if err != nil {
		return err
	}
	return bucket.Put(name, value)
}

// journal lists records, each after its 16-bit length.
func (b *Batch) journal(records []span) []byte {
	size := 0
	for _, at := range records {
		size += 2 + len(b.record(at))
	}
	journal := make([]byte, 0, size)
	for _, at := range records {
		journal = append(binary.BigEndian.AppendUint16(journal, uint16(at.end-at.start)), b.record(at)...)
	}
	return journal
}

// readJournal puts into an empty batch what a write that was cut short left to do.
func (l *Layer) readJournal(f *file, batch *Batch) error {
	return f.read(func() error {
		bucket := f.view.Bucket(journalName)
		if bucket == nil {
			return nil
		}
		for journal := bucket.Get(journalName); len(journal) > 0; {
			end := 2 + int(binary.BigEndian.Uint16(journal)) // under guard, a wrong length is damage
			var s dp.State
			if err := codec.DecodeRecord(&s, journal[2:end:len(journal)], l.SignatureSize, l.salt); err != nil {
				return err
			}
			slot, _ := batch.find(s.Signature)
			batch.set(slot, s, l.salt)
			journal = journal[end:]
		}
		return nil
	})
}
