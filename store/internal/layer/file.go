package layer

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"runtime"
	"runtime/debug"
	"strconv"
	"time"
	"unsafe"

	"go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"

	"example.com/crewplan/codec"
	"example.com/crewplan/dp"
	"example.com/crewplan/store/internal/system"
)

const (
	pageSize = 8 << 10
	// emptyFileSize is the most that bbolt takes before the first transaction.
	emptyFileSize = 4 * pageSize
	// lookupsPerTrim spreads the cost of asking the kernel what is resident.
	lookupsPerTrim = 8
)

// commitName is both the bucket and the key of the commit. Runs' names are one byte.
var commitName = []byte("commit")

// A file is a layer's bbolt database. bbolt panics or faults on a damaged
// file, so every use of its pages is under guard.
type file struct {
	db      *bbolt.DB
	trimmer system.Trimmer
	// stuck says that a transaction could not be ended, so Close would hang.
	stuck bool

	// view is a read transaction, with a cursor for each run used. It ends
	// before a write, which could not remap the file otherwise.
	view    *bbolt.Tx
	cursors [runs]*bbolt.Cursor

	// What get last found, and on which page.
	record  []byte
	leaf    uintptr
	lookups int
	// leaves holds the pages that the next write will change.
	leaves map[uintptr]struct{}
}

// guard turns a panic or a memory fault in f into an error.
func guard(f func() error) (err error) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if recover() != nil {
			err = damaged("a page cannot be read")
		}
	}()
	return f()
}

func openBolt(path string, readOnly bool) (*file, error) {
	options := bbolt.Options{ReadOnly: readOnly, PageSize: pageSize, Timeout: time.Second, NoStatistics: true}
	if !readOnly && strconv.IntSize == 64 && runtime.GOOS != "windows" {
		// Remapping copies the whole transaction; here address space is free.
		options.InitialMmapSize = 1 << 30
	}
	f := &file{trimmer: system.NewTrimmer(), leaves: map[uintptr]struct{}{}}
	err := guard(func() (err error) {
		f.db, err = bbolt.Open(path, 0o666, &options)
		return err
	})
	switch {
	case err == nil:
		return f, nil
	case errors.Is(err, bolterrors.ErrTimeout):
		return nil, errors.New("another process is using it")
	case errors.Is(err, bolterrors.ErrInvalid), errors.Is(err, bolterrors.ErrChecksum), errors.Is(err, bolterrors.ErrVersionMismatch):
		return nil, damaged("%v", err)
	}
	return nil, err
}

// create makes an empty file, and returns what is left of room.
func create(path string, room int64) (*file, int64, error) {
	if room < emptyFileSize {
		return nil, 0, dp.ErrDiskLimit
	}
	if err := os.Remove(path); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, 0, err
	}
	f, err := openBolt(path, false)
	if err != nil {
		return nil, 0, err
	}
	// No commit names the file yet, so one sync at the end of the first write will do.
	f.db.NoSync, f.db.NoGrowSync = true, true
	return f, room - emptyFileSize, nil
}

// open opens a file to read, checks its pages and returns its last commit.
func open(path string, thorough bool) (*file, codec.Commit, error) {
	var commit codec.Commit
	switch info, err := os.Stat(path); {
	case errors.Is(err, fs.ErrNotExist):
		return nil, commit, fmt.Errorf("%w: %w", dp.ErrDamaged, fs.ErrNotExist)
	case err != nil:
		return nil, commit, err
	case info.Size() < emptyFileSize:
		return nil, commit, errCutShort
	}
	f, err := openBolt(path, true)
	if err != nil {
		return nil, commit, err
	}
	err = f.read(func() error {
		if err := checkPages(f.view, thorough); err != nil {
			return err
		}
		bucket := f.view.Bucket(commitName)
		if bucket == nil {
			return damaged("it holds no checkpoint")
		}
		if commit, err = codec.DecodeCommit(bucket.Get(commitName)); err != nil {
			return damaged("its checkpoint cannot be read")
		}
		return nil
	})
	if err != nil {
		return nil, commit, errors.Join(err, f.close())
	}
	return f, commit, nil
}

func (f *file) close() error {
	if f.stuck {
		return nil
	}
	f.endView()
	return f.db.Close()
}

// read runs use under guard, with the view open.
func (f *file) read(use func() error) error {
	return guard(func() (err error) {
		if f.view == nil {
			if f.view, err = f.db.Begin(false); err != nil {
				return err
			}
		}
		return use()
	})
}

func (f *file) endView() {
	if f.view != nil {
		_ = f.view.Rollback() // it fails only if it has ended already
		f.view, f.cursors = nil, [runs]*bbolt.Cursor{}
	}
}

// cursor returns the view's cursor on a run, or nil if there is no such run.
func (f *file) cursor(run byte) *bbolt.Cursor {
	if f.cursors[run] == nil {
		if bucket := f.view.Bucket([]byte{run}); bucket != nil {
			f.cursors[run] = bucket.Cursor()
		}
	}
	return f.cursors[run]
}

// mapping is the part of bbolt's map that holds the size bytes in use. It is
// valid until the next write.
func (f *file) mapping(size int64) []byte {
	address := f.db.Info().Data
	return unsafe.Slice(*(**byte)(unsafe.Pointer(&address)), size)
}

// get returns the record of a signature, or nil. It is valid until the next call.
func (f *file) get(signature []byte) (record []byte, err error) {
	err = f.read(func() error {
		if f.lookups++; f.lookups%lookupsPerTrim == 0 {
			f.trimmer.Trim(f.mapping(f.view.Size()))
		}
		f.leaf = uintptr(signature[0]) // stands for the last leaf of the run
		cursor := f.cursor(signature[0])
		if cursor == nil {
			return nil
		}
		key, value := cursor.Seek(signature)
		if key != nil {
			f.leaf = runs + (uintptr(unsafe.Pointer(unsafe.SliceData(key)))-f.db.Info().Data)/pageSize
		}
		if !bytes.Equal(key, signature) {
			return nil
		}
		if len(value) > codec.MaxRecord {
			return errTooLong
		}
		f.record = append(append(f.record[:0], key...), value...)
		record = f.record
		return nil
	})
	return record, err
}

// willChangeLeaf notes that the next write changes the leaf that get last saw.
func (f *file) willChangeLeaf() { f.leaves[f.leaf] = struct{}{} }

// write commits a sorted batch.
func (f *file) write(batch *Batch, signatureSize int, commit []byte, room int64) error {
	f.endView()
	clear(f.leaves)
	info, err := os.Stat(f.db.Path())
	if err != nil {
		return err
	}
	// Growing costs a sync, so a large file grows ahead of need.
	f.db.AllocSize = int(max(0, min(info.Size()/16, room/16, 32<<20)))
	f.db.MaxSize = int(min(info.Size()+max(0, room), math.MaxInt))
	tx, err := f.db.Begin(true)
	if err != nil {
		return err
	}
	size := tx.Size()
	err = guard(func() error {
		system.Release(f.mapping(size))
		if err := fill(tx, batch, signatureSize, commit); err != nil {
			return damaged("%v", err) // only a foreign entry in the way makes a Put fail
		}
		return tx.Commit()
	})
	if err != nil {
		f.stuck = guard(func() error { _ = tx.Rollback(); return nil }) != nil
		if errors.Is(err, bolterrors.ErrMaxSizeReached) {
			return dp.ErrDiskLimit
		}
		return err
	}
	system.Release(f.mapping(size))
	if f.db.NoSync {
		f.db.NoSync, f.db.NoGrowSync = false, false
		return f.db.Sync()
	}
	return nil
}

func fill(tx *bbolt.Tx, batch *Batch, signatureSize int, commit []byte) error {
	for r := range runs {
		if len(batch.run(r)) == 0 {
			continue
		}
		bucket, err := tx.CreateBucketIfNotExists([]byte{byte(r)})
		if err != nil {
			return err
		}
		bucket.FillPercent = 1
		if len(batch.slots) > 0 {
			bucket.FillPercent = 0.7 // later states will fall between these
		}
		for _, at := range batch.run(r) {
			record := batch.record(at)
			if err := bucket.Put(record[:signatureSize], record[signatureSize:]); err != nil {
				return err
			}
		}
	}
	bucket, err := tx.CreateBucketIfNotExists(commitName)
	if err != nil {
		return err
	}
	return bucket.Put(commitName, commit)
}
