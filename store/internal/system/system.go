// Package system holds what the store needs from the operating system and the
// standard library lacks: locks, free space, memory limits and mapped pages.
package system

// A Trimmer keeps the resident pages of a read-only file mapping few. They
// count toward the process's size, and the Go runtime knows nothing of them.
type Trimmer struct {
	limit int64
}

// mappedAllowance is how far the process's mapped pages may grow between trims.
const mappedAllowance = 3 << 20

// NewTrimmer takes what is resident now as none of the mapping's.
func NewTrimmer() Trimmer {
	resident, _ := residentFileBytes()
	return Trimmer{resident + mappedAllowance}
}

// Trim releases the mapping's pages if they are too many, or cannot be counted.
// It asks the kernel, because one fault may map anything from 4 KiB to 2 MiB.
func (t Trimmer) Trim(mapping []byte) {
	if resident, ok := residentFileBytes(); !ok || resident > t.limit {
		Release(mapping)
	}
}
