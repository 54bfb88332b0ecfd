package sketchcore

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"math"
	"slices"
)

// Sketches and plans share a frame. Fixed-width numbers are little-endian, and
// a varint is the shortest unsigned LEB128.
//
//	magic     4 bytes   "GBKS" for a sketch, "GBKP" for a plan
//	version   1 byte    1
//	length    varint    of the body
//	body
//	checksum  4 bytes   CRC-32C of all before it
//
// The body of a sketch:
//
//	kind      1 byte    0 the empty set (nothing follows), 1 built with k, 2 built with a plan
//	k         varint    kind 1
//	plan      8 bytes   kind 2: the plan's ID
//	buffer    kind 2: a varint length, then a bitmap, lowest bit first, with no trailing zero byte
//	limit     8 bytes
//	count     varint
//	hashes    in Elias-Fano code; see appendHashes
//
// The body of a plan:
//
//	limit     8 bytes
//	buffer    8 bytes for each element
//
// Each value has one encoding, and readers refuse any other.
const (
	sketchMagic = "GBKS"
	planMagic   = "GBKP"

	// FormatVersion is the version of the sketches and plans that this release
	// writes. It reads those of every release up to itself.
	FormatVersion = 1
)

const (
	kindEmpty = iota
	kindK
	kindPlan
)

// The causes of errors in reading a sketch or plan, for errors.Is.
var (
	ErrForeign = errors.New("not a gbkmv")
	ErrDamaged = errors.New("damaged")
	ErrVersion = errors.New("from a newer version of gbkmv")
)

var (
	castagnoli = crc32.MakeTable(crc32.Castagnoli)
	nouns      = map[string]string{sketchMagic: "sketch", planMagic: "plan"}
)

// frame turns data[start:], which is a body, into a whole sketch or plan.
func frame(magic string, data []byte, start int) []byte {
	var room [5 + binary.MaxVarintLen64]byte
	header := binary.AppendUvarint(append(append(room[:0], magic...), FormatVersion), uint64(len(data)-start))
	data = slices.Insert(data, start, header...)
	return binary.LittleEndian.AppendUint32(data, crc32.Checksum(data[start:], castagnoli))
}

func unframe(magic string, data []byte) (body []byte, err error) {
	noun, start := nouns[magic], string(data[:min(len(data), len(magic))])
	switch {
	case len(data) == 0:
		return nil, fmt.Errorf("%w %s: it is empty", ErrForeign, noun)
	case start != magic && nouns[start] != "":
		return nil, fmt.Errorf("%w %s: it is a %s", ErrForeign, noun, nouns[start])
	case start != magic[:len(start)]:
		return nil, fmt.Errorf("%w %s: it starts with %q, not %q", ErrForeign, noun, start, magic)
	case len(data) > 4 && data[4] > FormatVersion:
		return nil, fmt.Errorf("the %s is %w: its format version is %d, and this release reads up to %d",
			noun, ErrVersion, data[4], FormatVersion)
	}
	r := reader{data: data}
	r.take(5)
	body = r.take(r.varint())
	checksum := r.take(4)
	switch {
	case r.failed:
		return nil, fmt.Errorf("%w %s: truncated after %d bytes", ErrDamaged, noun, len(data))
	case len(r.data) > 0:
		return nil, fmt.Errorf("%w %s: %d bytes follow its end", ErrDamaged, noun, len(r.data))
	case data[4] == 0 || binary.LittleEndian.Uint32(checksum) != crc32.Checksum(data[:len(data)-4], castagnoli):
		return nil, fmt.Errorf("%w %s: its checksum does not match", ErrDamaged, noun)
	}
	return body, nil
}

// A reader hands out the front of data. After a failure it gives zeros.
type reader struct {
	data   []byte
	failed bool
}

func (r *reader) take(n uint64) []byte {
	if r.failed || n > uint64(len(r.data)) {
		r.failed = true
		return make([]byte, min(n, 8))
	}
	front := r.data[:n]
	r.data = r.data[n:]
	return front
}

func (r *reader) word() uint64 { return binary.LittleEndian.Uint64(r.take(8)) }

func (r *reader) varint() uint64 {
	n, size := binary.Uvarint(r.data)
	padded := size > 1 && r.data[size-1] == 0
	if r.failed || size <= 0 || padded {
		r.failed = true
		return 0
	}
	r.data = r.data[size:]
	return n
}

// Bytes returns the stored form, which is the BLOB that SQL uses.
func (s *Sketch) Bytes() []byte { return s.appendTo(make([]byte, 0, 64+len(s.buffer)+9*len(s.hashes))) }

func (s *Sketch) appendTo(data []byte) []byte {
	start := len(data)
	switch {
	case s.isEmpty():
		return frame(sketchMagic, append(data, kindEmpty), start)
	case s.plan == 0:
		data = binary.AppendUvarint(append(data, kindK), uint64(s.k))
	default:
		data = binary.LittleEndian.AppendUint64(append(data, kindPlan), s.plan)
		data = append(binary.AppendUvarint(data, uint64(len(s.buffer))), s.buffer...)
	}
	data = binary.LittleEndian.AppendUint64(data, s.Limit())
	data = binary.AppendUvarint(data, uint64(len(s.hashes)))
	return frame(sketchMagic, appendHashes(data, s.hashes, s.Limit()), start)
}

// ParseSketch reads and validates the stored form. It keeps no reference to data.
func ParseSketch(data []byte) (*Sketch, error) {
	body, err := unframe(sketchMagic, data)
	if err != nil {
		return nil, err
	}
	s, fault := parseSketchBody(reader{data: body})
	if fault != "" {
		return nil, fmt.Errorf("%w sketch: %s", ErrDamaged, fault)
	}
	return s, nil
}

func parseSketchBody(r reader) (s *Sketch, fault string) {
	s = &Sketch{}
	switch kind := r.take(1)[0]; {
	case kind == kindEmpty && len(r.data) == 0 && !r.failed:
		return s, ""
	case kind == kindK:
		s.k = int(min(r.varint(), math.MaxInt32))
		if s.k < MinK || s.k > MaxK {
			return nil, "its k is out of range"
		}
	case kind == kindPlan:
		s.plan, s.buffer = r.word(), slices.Clone(r.take(r.varint()))
		if n := len(s.buffer); s.plan == 0 || n > maxBuffer/8 || n > 0 && s.buffer[n-1] == 0 {
			return nil, "its plan or buffer is invalid"
		}
	default:
		return nil, "its kind is unknown"
	}
	s.dropped = everything - r.word()
	count := r.varint()
	switch {
	case r.failed:
		return nil, "its header is cut short"
	case s.k > 0 && (count > uint64(s.k) || !s.IsExact() && count < uint64(s.k)):
		return nil, "its number of hashes does not fit its k"
	case s.IsExact() && count == 0 && len(s.buffer) == 0:
		return nil, "it is exact, yet holds nothing"
	}
	var ok bool
	s.hashes, ok = parseHashes(r.data, count, s.Limit())
	if !ok {
		return nil, "its hashes are not an ascending list within its limit"
	}
	return s, ""
}

// Bytes returns the stored form, which is the BLOB that SQL uses.
func (p *Plan) Bytes() []byte {
	body := binary.LittleEndian.AppendUint64(nil, p.limit)
	for _, h := range p.buffer {
		body = binary.LittleEndian.AppendUint64(body, h)
	}
	return frame(planMagic, body, 0)
}

// ParsePlan reads and validates the stored form. It keeps no reference to data.
func ParsePlan(data []byte) (*Plan, error) {
	body, err := unframe(planMagic, data)
	if err != nil {
		return nil, err
	}
	if len(body) == 0 || len(body)%8 != 0 {
		return nil, fmt.Errorf("%w plan: its body has %d bytes, which is no whole number of hashes", ErrDamaged, len(body))
	}
	r := reader{data: body}
	limit, buffer := r.word(), make([]uint64, len(body)/8-1)
	for i := range buffer {
		buffer[i] = r.word()
	}
	p, err := NewPlan(buffer, limit)
	if err != nil {
		return nil, fmt.Errorf("%w plan: %w", ErrDamaged, err)
	}
	return p, nil
}
