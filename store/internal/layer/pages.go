package layer

import (
	"bytes"
	"encoding/binary"
	"os"

	"go.etcd.io/bbolt"
)

// bbolt trusts its pages. A wrong page number can send it round a cycle until
// the stack overflows, and a wrong count can make it allocate gigabytes; no
// recover catches either, and its own Tx.Check has the same trust. So the
// shape of a file is checked here first, with plain reads. The contents are
// left to the records' checksums.

// The layout of bbolt's file format 2.
const (
	pageHeaderSize   = 16 // id, flags, count, overflow
	elementSize      = 16
	bucketHeaderSize = 16 // root page, sequence

	branchPage   = 0x01
	leafPage     = 0x02
	freelistPage = 0x10
	bucketEntry  = 0x01

	metaFreelist = pageHeaderSize + 32
	metaTxID     = pageHeaderSize + 48
)

const (
	// smallFile is the size up to which reading every leaf is too quick to skip.
	smallFile = 32 << 20
	maxDepth  = 32
)

var (
	native = binary.NativeEndian

	errCutShort = damaged("it is cut short")
	errShape    = damaged("its pages do not form a tree")
)

type pageCheck struct {
	file  *os.File
	pages uint64
	// claimed has a bit for each page seen: none may have two owners.
	claimed []uint64
	// everyLeaf is false if only the last leaf of each branch is read, which
	// covers those that appends change.
	everyLeaf bool
	buffers   [maxDepth][]byte
}

func checkPages(tx *bbolt.Tx, thorough bool) error {
	file, err := os.Open(tx.DB().Path())
	if err != nil {
		return err
	}
	defer file.Close()
	switch info, err := file.Stat(); {
	case err != nil:
		return err
	case info.Size() < tx.Size():
		return errCutShort
	case tx.DB().Info().PageSize != pageSize:
		return errShape
	}
	c := pageCheck{file: file, pages: uint64(tx.Size() / pageSize), everyLeaf: thorough || tx.Size() <= smallFile}
	c.claimed = make([]uint64, c.pages/64+1)
	meta := make([]byte, metaTxID+8)
	if _, err := file.ReadAt(meta, int64(tx.ID()&1)*pageSize); err != nil {
		return err
	}
	if native.Uint64(meta[metaTxID:]) != uint64(tx.ID()) {
		return errShape
	}
	if err := c.freelist(native.Uint64(meta[metaFreelist:])); err != nil {
		return err
	}
	_, err = c.tree(uint64(tx.Cursor().Bucket().Root()), 0, nil)
	return err
}

func (c *pageCheck) claim(id uint64) bool {
	if id < 2 || id >= c.pages || c.claimed[id/64]>>(id%64)&1 != 0 {
		return false
	}
	c.claimed[id/64] |= 1 << (id % 64)
	return true
}

// A node is the first page of a node, or all of an inline one.
type node struct {
	head         []byte
	offset, size int64
}

func (n node) flags() uint16 { return native.Uint16(n.head[8:]) }
func (n node) count() int    { return int(native.Uint16(n.head[10:])) }

func (c *pageCheck) read(id uint64, depth int) (node, error) {
	if depth >= maxDepth || !c.claim(id) {
		return node{}, errShape
	}
	if c.buffers[depth] == nil {
		c.buffers[depth] = make([]byte, pageSize)
	}
	n := node{head: c.buffers[depth], offset: int64(id) * pageSize, size: pageSize}
	if _, err := c.file.ReadAt(n.head, n.offset); err != nil {
		return node{}, err
	}
	if native.Uint64(n.head) != id {
		return node{}, errShape
	}
	for overflow := range uint64(native.Uint32(n.head[12:])) {
		if !c.claim(id + 1 + overflow) {
			return node{}, errShape
		}
		n.size += pageSize
	}
	return n, nil
}

func (c *pageCheck) freelist(id uint64) error {
	n, err := c.read(id, 0)
	if err != nil {
		return err
	}
	start, count := int64(pageHeaderSize), uint64(n.count())
	if count == 0xFFFF {
		start, count = start+8, native.Uint64(n.head[start:])
	}
	if n.flags() != freelistPage || count > uint64(n.size-start)/8 {
		return errShape
	}
	ids := make([]byte, 8*count)
	if _, err := c.file.ReadAt(ids, n.offset+start); err != nil {
		return err
	}
	for ; len(ids) > 0; ids = ids[8:] {
		if !c.claim(native.Uint64(ids)) {
			return errShape
		}
	}
	return nil
}

// key is nil if the element or its key lies beyond the first page.
func (n node) key(i int) []byte {
	at := pageHeaderSize + i*elementSize
	if i >= n.count() || at+elementSize > len(n.head) {
		return nil
	}
	fields := n.head[at:]
	if n.flags() == leafPage { // these begin with flags
		fields = fields[4:]
	}
	start := int64(at) + int64(native.Uint32(fields))
	end := start + int64(native.Uint32(fields[4:]))
	if end > int64(len(n.head)) {
		return nil
	}
	return n.head[start:end]
}

// tree checks a node that its parent knows by the key first, unless that is nil. Scans
// ignore a branch's keys, but a wrong one misleads lookups, and a write then links a page twice.
func (c *pageCheck) tree(id uint64, depth int, first []byte) (isLeaf bool, err error) {
	n, err := c.read(id, depth)
	if err != nil {
		return false, err
	}
	if own := n.key(0); first != nil && own != nil && !bytes.Equal(own, first) {
		return false, errShape
	}
	if n.flags() == branchPage {
		return false, c.branch(n, depth)
	}
	return true, c.leaf(n, depth)
}

func (c *pageCheck) branch(n node, depth int) (err error) {
	if n.count() == 0 || pageHeaderSize+n.count()*elementSize > len(n.head) {
		return errShape
	}
	overLeaves := false
	for i := n.count() - 1; i >= 0; i-- {
		at := pageHeaderSize + i*elementSize
		position, keySize, child := native.Uint32(n.head[at:]), native.Uint32(n.head[at+4:]), native.Uint64(n.head[at+8:])
		switch {
		case int64(at)+int64(position)+int64(keySize) > n.size:
			return errShape
		case c.everyLeaf || !overLeaves:
			if overLeaves, err = c.tree(child, depth+1, n.key(i)); err != nil {
				return err
			}
		case !c.claim(child):
			return errShape
		}
	}
	return nil
}

func (c *pageCheck) leaf(n node, depth int) error {
	if n.flags() != leafPage || pageHeaderSize+n.count()*elementSize > len(n.head) {
		return errShape
	}
	for i := range n.count() {
		at := pageHeaderSize + i*elementSize
		element := n.head[at : at+elementSize]
		value := int64(at) + int64(native.Uint32(element[4:])) + int64(native.Uint32(element[8:]))
		size := int64(native.Uint32(element[12:]))
		if value+size > n.size {
			return errShape
		}
		if native.Uint32(element)&bucketEntry != 0 {
			if err := c.bucket(n.offset+value, size, depth+1); err != nil {
				return err
			}
		}
	}
	return nil
}

// bucket checks the value of a bucket: a root page, or none and an inline leaf.
func (c *pageCheck) bucket(offset, size int64, depth int) error {
	if size < bucketHeaderSize || size > pageSize || depth >= maxDepth {
		return errShape
	}
	value := make([]byte, size)
	if _, err := c.file.ReadAt(value, offset); err != nil {
		return err
	}
	if root := native.Uint64(value); root != 0 {
		_, err := c.tree(root, depth, nil)
		return err
	}
	if size < bucketHeaderSize+pageHeaderSize {
		return errShape
	}
	return c.leaf(node{value[bucketHeaderSize:], offset + bucketHeaderSize, size - bucketHeaderSize}, depth)
}
