package codec

import (
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"math"

	"github.com/vmihailenco/msgpack/v5/msgpcode"

	"example.com/crewplan/dp"
)

// A record is a state's signature followed by its value, the msgpack array
// [clock, routes, checksum]. The checksum is always a uint32, and covers the
// Salt and every byte before it. Records are the hot path, so they are put
// together by hand; a test holds them to the msgpack library's encoding.

const (
	recordArray  = 0x93 // fixarray of 3
	checksumSize = 5

	// MaxRecord bounds the length of a record.
	MaxRecord = 2048
)

var errRecord = fmt.Errorf("%w: a state is not as it was written", dp.ErrDamaged)

// A Salt ties a record to its place: elsewhere its checksum fails.
type Salt uint32

// NewSalt returns the salt of one layer of one pass of a run.
func NewSalt(run string, pass, layer int) Salt {
	return Salt(crc32.Checksum(fmt.Appendf(nil, "%s %d %d", run, pass, layer), castagnoli))
}

// AppendRecord appends the record of s to b.
func AppendRecord(b []byte, s dp.State, salt Salt) []byte {
	start := len(b)
	b = append(b, s.Signature...)
	switch clock := uint64(s.Clock); {
	case clock <= math.MaxInt8:
		b = append(b, recordArray, byte(clock))
	case clock <= math.MaxUint8:
		b = append(b, recordArray, msgpcode.Uint8, byte(clock))
	case clock <= math.MaxUint16:
		b = binary.BigEndian.AppendUint16(append(b, recordArray, msgpcode.Uint16), uint16(clock))
	case clock <= math.MaxUint32:
		b = binary.BigEndian.AppendUint32(append(b, recordArray, msgpcode.Uint32), uint32(clock))
	default:
		b = binary.BigEndian.AppendUint64(append(b, recordArray, msgpcode.Uint64), clock)
	}
	if size := len(s.Routes); size <= math.MaxUint8 {
		b = append(b, msgpcode.Bin8, byte(size))
	} else {
		b = binary.BigEndian.AppendUint16(append(b, msgpcode.Bin16), uint16(size))
	}
	b = append(append(b, s.Routes...), msgpcode.Uint32)
	return binary.BigEndian.AppendUint32(b, crc32.Update(uint32(salt), castagnoli, b[start:]))
}

// RecordChecksum returns the checksum that a well-formed record ends with.
func RecordChecksum(record []byte) uint32 {
	return binary.BigEndian.Uint32(record[len(record)-4:])
}

// DecodeRecord checks a record and points s into it. The error wraps dp.ErrDamaged.
func DecodeRecord(s *dp.State, record []byte, signatureSize int, salt Salt) error {
	end := len(record) - checksumSize
	if end <= signatureSize || record[signatureSize] != recordArray || record[end] != msgpcode.Uint32 ||
		crc32.Update(uint32(salt), castagnoli, record[:end+1]) != RecordChecksum(record) {
		return errRecord
	}
	rest := record[signatureSize+1 : end : end]
	var clock, size uint64
	var ok bool
	if len(rest) > 0 && rest[0] <= math.MaxInt8 {
		clock, rest = uint64(rest[0]), rest[1:]
	} else if clock, rest, ok = cutNumber(rest, msgpcode.Uint8, msgpcode.Uint64); !ok {
		return errRecord
	}
	size, rest, ok = cutNumber(rest, msgpcode.Bin8, msgpcode.Bin16)
	if !ok || size != uint64(len(rest)) || clock > math.MaxInt64 {
		return errRecord
	}
	s.Signature, s.Clock, s.Routes = record[:signatureSize:signatureSize], int64(clock), rest
	return nil
}

// cutNumber reads a code from first to last and the number after it, whose
// width is one byte for first and doubles with each code.
func cutNumber(b []byte, first, last byte) (n uint64, rest []byte, ok bool) {
	if len(b) == 0 || b[0] < first || b[0] > last {
		return 0, nil, false
	}
	end := 1 + 1<<(b[0]-first)
	if len(b) < end {
		return 0, nil, false
	}
	for _, digit := range b[1:end] {
		n = n<<8 | uint64(digit)
	}
	return n, b[end:], true
}
