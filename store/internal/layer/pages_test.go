package layer

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	"go.etcd.io/bbolt"
)

func TestABranchHasTheFirstKeyOfEachChild(t *testing.T) {
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	path := filepath.Join(t.TempDir(), "layer.db")
	db, err := bbolt.Open(path, 0o666, &bbolt.Options{PageSize: pageSize, NoSync: true})
	must(err)
	defer db.Close()
	check := func(tx *bbolt.Tx) error { return checkPages(tx, true) }
	random, root := rand.New(rand.NewPCG(1, 1)), int64(0)
	for round := range 20 { // each has keys below all the earlier ones, and keys among them
		must(db.Update(func(tx *bbolt.Tx) error {
			bucket, err := tx.CreateBucketIfNotExists([]byte{1})
			for i := 0; i < 1000 && err == nil; i++ {
				err = bucket.Put(fmt.Appendf(nil, "%060d", 20_000-1000*round+random.IntN(5000)), make([]byte, 20))
			}
			return err
		}))
		must(db.View(check))
	}
	must(db.View(func(tx *bbolt.Tx) error {
		root = int64(tx.Bucket([]byte{1}).Root()) * pageSize
		return nil
	}))
	file, err := os.OpenFile(path, os.O_RDWR, 0)
	must(err)
	defer file.Close()
	branch := node{head: make([]byte, pageSize)}
	_, err = file.ReadAt(branch.head, root)
	must(err)
	branch.key(1)[59] ^= 1
	_, err = file.WriteAt(branch.head, root)
	must(err)
	if err := db.View(check); branch.flags() != branchPage || !errors.Is(err, errShape) {
		t.Errorf("a page of kind %d with a wrong key: %v", branch.flags(), err)
	}
}
