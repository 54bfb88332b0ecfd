package format

import (
	"math"
	"math/bits"
)

// Signing is the part of a plan that sizes the signatures.
//
// A record's signature is a Bloom filter of its residual, in which each element
// sets one bit. For two or three bits an element it says far more about a record
// that has been found than the sample does, which takes over twenty. But it cannot
// find records, so an index needs both.
//
// An update that must shrink cuts every signature short by the same share. What is
// left still answers for the elements whose bits lie in it.
type Signing struct {
	Density uint16 // a new signature's bits for every 256 elements; 0 for no signatures
	Cut     uint8  // the part of each signature that has been dropped, in 256ths
}

// SignaturePoint places an element evenly among all 64-bit numbers, whatever its
// fingerprint. The same share of the way through a signature is the element's bit.
func SignaturePoint(fingerprint uint64) uint64 {
	x := fingerprint * 0x9E3779B97F4A7C15
	return (x ^ x>>32) * 0xC2B2AE3D27D4EB4F
}

// SignatureBit returns the bit for a point in a signature of so many bytes.
func SignatureBit(point uint64, length uint32) uint64 {
	bit, _ := bits.Mul64(point, 8*uint64(length))
	return bit
}

// LastPoint returns the last point whose bit has not been cut off.
func (s Signing) LastPoint() uint64 { return math.MaxUint64 - uint64(s.Cut)<<56 }

// NewLength returns the bytes of a new signature for a residual.
func (s Signing) NewLength(residual uint32) uint32 {
	if residual == 0 || s.Density == 0 {
		return 0
	}
	return uint32(min(max(1, (uint64(residual)*uint64(s.Density)+1024)/2048), math.MaxUint32))
}

// Stored returns how many of a signature's bytes are in the file.
func (s Signing) Stored(length uint32) int64 { return (int64(length)*(256-int64(s.Cut)) + 255) / 256 }

// ExpectedFill returns the share of a signature's bits that a residual is expected to set.
func ExpectedFill(residual float64, length uint32) float64 {
	return -math.Expm1(-residual / (8 * float64(length)))
}

// A Signature is where a record's lies among those of the file.
type Signature struct {
	Offset int64
	Length uint32 // in bytes, before any cut; 0 if the record has none
}

// ReadSignatures returns a part of all the signatures, which lie end to end.
func (f *File) ReadSignatures(from, to int64) ([]byte, error) {
	part := f.Signatures(from, to)
	return f.read(part.From, part.To)
}

// NewFill returns the share of a new signature's bits that are expected to be set.
func (s Signing) NewFill() float64 { return -math.Expm1(-256 / float64(s.Density)) }
