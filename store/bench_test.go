package store

import (
	"bufio"
	"context"
	"os"
	"path/filepath"
	"testing"
	"time"

	"go.etcd.io/bbolt"

	"example.com/crewplan/codec/instance"
	"example.com/crewplan/dp"
	"example.com/crewplan/store/internal/codec"
)

// BenchmarkStoredStates solves gr21 without bounds, and then writes the same
// records twice more: as bare sorted appends to bbolt, and to plain files.
func BenchmarkStoredStates(b *testing.B) {
	path := "../../shared/instances/tsplib/gr21.tsp"
	if _, err := os.Stat(path); err != nil {
		b.Skip("gr21.tsp is not at hand")
	}
	p, err := instance.ReadFile(path, instance.Options{})
	must(b, err)
	for b.Loop() {
		dir := b.TempDir()
		options := Options{Dir: filepath.Join(dir, "run"), KeepLayers: true, Search: dp.Options{NoBounds: true}}
		began := time.Now()
		result, err := Solve(context.Background(), p, options)
		solving := time.Since(began)
		must(b, err)
		run, err := Open(options.Dir)
		must(b, err)
		var states, disk int64
		var bare, plain time.Duration
		for _, l := range run.Layers {
			records := sortedRecords(b, run, l.Index)
			bare += records.appendToBolt(b, filepath.Join(dir, "bare"))
			plain += records.writePlain(b, filepath.Join(dir, "plain"))
			states, disk = states+l.States, disk+l.Bytes
		}
		rate := float64(result.Stats.StatesStored) / solving.Seconds()
		b.ReportMetric(rate, "states/s")
		b.ReportMetric(float64(states)/bare.Seconds(), "bare-states/s")
		b.ReportMetric(float64(states)/plain.Seconds(), "plain-states/s")
		b.ReportMetric(rate*bare.Seconds()/float64(states), "of-bare")
		b.ReportMetric(float64(disk)/float64(states), "disk-B/state")
	}
}

// layerRecords is a layer in key order, free of pointers so that it does not
// slow the garbage collector of what is being timed.
type layerRecords struct {
	runs    [256][]byte // each record after a byte for its length
	keySize int
}

func sortedRecords(b *testing.B, run *Run, index int) *layerRecords {
	var records layerRecords
	var record []byte
	must(b, run.Scan(index, func(s dp.State) error {
		record, records.keySize = codec.AppendRecord(record[:0], s, 0), len(s.Signature)
		r := &records.runs[s.Signature[0]]
		*r = append(append(*r, byte(len(record))), record...)
		return nil
	}))
	return &records
}

// appendToBolt is bbolt at its best: one ascending run, full pages, no
// remapping, and 100,000 records to a synced commit.
func (l *layerRecords) appendToBolt(b *testing.B, path string) time.Duration {
	defer os.Remove(path)
	began := time.Now()
	db, err := bbolt.Open(path, 0o666, &bbolt.Options{PageSize: 8 << 10, InitialMmapSize: 1 << 30, NoStatistics: true})
	must(b, err)
	for runs, rest := l.runs[:], []byte(nil); len(runs) > 0 || len(rest) > 0; {
		must(b, db.Update(func(tx *bbolt.Tx) error {
			bucket, err := tx.CreateBucketIfNotExists([]byte("states"))
			must(b, err)
			bucket.FillPercent = 1
			for count := 0; count < 100_000 && err == nil && (len(runs) > 0 || len(rest) > 0); count++ {
				if len(rest) == 0 {
					rest, runs = runs[0], runs[1:]
					continue
				}
				record := rest[1 : 1+int(rest[0])]
				rest, err = rest[1+len(record):], bucket.Put(record[:l.keySize], record[l.keySize:])
			}
			return err
		}))
	}
	must(b, db.Close())
	return time.Since(began)
}

func (l *layerRecords) writePlain(b *testing.B, path string) time.Duration {
	defer os.Remove(path)
	began := time.Now()
	file, err := os.Create(path)
	must(b, err)
	writer := bufio.NewWriterSize(file, 1<<20)
	for _, run := range l.runs {
		_, err := writer.Write(run)
		must(b, err)
	}
	must(b, writer.Flush())
	must(b, file.Sync())
	must(b, file.Close())
	return time.Since(began)
}
