package format

import (
	"math"

	"github.com/gbkmv/gbkmv/sketchcore/index/internal/bitcode"
)

// A RecordBlock holds up to BlockEntries consecutive records.
type RecordBlock struct {
	Counts     [BlockEntries]struct{ Size, Residual uint32 }
	Keys       KeyColumn
	Signatures []Signature // nil if the index has none
}

// writeRecords encodes the block of the records from first onwards.
func writeRecords(w *bitcode.Writer, keys *KeyColumn, first uint32, sizes, residuals []uint32) {
	var a, b [BlockEntries]uint64
	n := len(sizes)
	var size, residual uint64
	for i := range n {
		size, residual = size+uint64(sizes[i]), residual+uint64(residuals[i])
	}
	// A residual is stored as its distance from the block's usual share of the size.
	share := min(255, (256*residual+size/2)/max(1, size))
	for i := range n {
		distance := int64(residuals[i]) - int64(uint64(sizes[i])*share/256)
		a[i], b[i] = uint64(sizes[i]), zigzag(distance)
	}
	w.Numbers(a[:n])
	w.Bits(share, 8)
	w.Numbers(b[:n])
	if keys.Type != VarcharKeys {
		// Keys ascend within a tier. The step back at the start of the next one
		// wraps around, and is paid for as a single outlier.
		numbers := keys.Numbers[first:][:n]
		steps := differences(numbers)
		w.Numbers(steps[:1])
		w.Numbers(steps[1:])
		return
	}
	writeTextKeys(w, keys.Texts[first:][:n])
}

// writeTextKeys encodes up to BlockEntries texts, each by what it adds to the start of the one before.
func writeTextKeys(w *bitcode.Writer, texts []string) {
	var a, b [BlockEntries]uint64
	n, last := len(texts), ""
	for i, text := range texts {
		shared := 0
		for shared < min(len(text), len(last)) && text[shared] == last[shared] {
			shared++
		}
		a[i], b[i], last = uint64(shared), uint64(len(text)-shared), text
	}
	w.Numbers(a[:n])
	w.Numbers(b[:n])
	for i, text := range texts {
		for j := int(a[i]); j < len(text); j++ {
			w.Bits(uint64(text[j]), 8)
		}
	}
}

// readTextKeys decodes n texts from a stream of so many bytes.
func readTextKeys(r *bitcode.Reader, n, bytes int) (texts []string, ok bool) {
	var shared, added [BlockEntries]uint64
	r.Numbers(shared[:n])
	r.Numbers(added[:n])
	var text []byte
	room := uint64(bytes)
	for i := range n {
		if shared[i] > uint64(len(text)) || added[i] > room {
			return nil, false
		}
		text, room = text[:shared[i]], room-added[i]
		for range added[i] {
			text = append(text, byte(r.Bits(8)))
		}
		texts = append(texts, string(text))
	}
	return texts, true
}

// writeSignatureLengths ends a block of records, given where its first signature starts.
func writeSignatureLengths(w *bitcode.Writer, s Signing, offset int64, residuals, lengths []uint32) {
	var distances [BlockEntries]uint64 // not 0 only if an update has added to the residual
	for i, length := range lengths {
		distances[i] = zigzag(int64(length) - int64(s.NewLength(residuals[i])))
	}
	w.Gamma(uint64(offset) + 1)
	w.Numbers(distances[:len(lengths)])
}

func zigzag(n int64) uint64    { return uint64(n<<1 ^ n>>63) }
func unzigzag(n uint64) uint64 { return n>>1 ^ -(n & 1) }

// ReadRecords decodes a block of records, and says roughly how many bytes it takes.
func (f *File) ReadRecords(block int) (out *RecordBlock, memory int64, err error) {
	data, err := f.read(f.RecordBlocks[block], f.RecordBlocks[block+1])
	if err != nil {
		return nil, 0, err
	}
	n := min(BlockEntries, int(f.Records())-block*BlockEntries)
	r := bitcode.NewReader(data)
	out, memory = &RecordBlock{Keys: KeyColumn{Type: f.KeyType}}, 24*BlockEntries
	var a, b [BlockEntries]uint64
	r.Numbers(a[:n])
	share := r.Bits(8)
	r.Numbers(b[:n])
	for i := range n {
		b[i] = a[i]*share/256 + unzigzag(b[i])
		if a[i] > math.MaxUint32 || b[i] > a[i] {
			return nil, 0, corrupt("a record's size")
		}
		out.Counts[i].Size, out.Counts[i].Residual = uint32(a[i]), uint32(b[i])
	}
	if f.KeyType == VarcharKeys {
		texts, ok := readTextKeys(r, n, len(data))
		if !ok {
			return nil, 0, corrupt("a key")
		}
		out.Keys.Texts = texts
		for _, text := range texts {
			memory += int64(len(text))
		}
	} else {
		r.Numbers(a[:1])
		r.Numbers(a[1:n])
		out.Keys.Numbers = make([]int64, n)
		key := int64(0)
		for i := range n {
			key += int64(a[i])
			out.Keys.Numbers[i] = key
		}
	}
	if f.Density > 0 {
		out.Signatures, memory = make([]Signature, n), memory+16*BlockEntries
		offset := int64(r.Gamma() - 1)
		r.Numbers(a[:n])
		for i := range n {
			length := uint64(f.NewLength(out.Counts[i].Residual)) + unzigzag(a[i])
			out.Signatures[i] = Signature{offset, uint32(length)}
			offset += f.Stored(uint32(length))
			if length > math.MaxUint32 || offset > f.SignatureBytes {
				return nil, 0, corrupt("the place of a signature")
			}
		}
	}
	if r.Failed() {
		return nil, 0, corrupt("a block of records")
	}
	return out, memory, nil
}

// EachRecord visits the records in order, each with its block.
func (f *File) EachRecord(visit func(id uint32, key Key, b *RecordBlock) error) error {
	for block := range len(f.RecordBlocks) - 1 {
		b, _, err := f.ReadRecords(block)
		if err != nil {
			return f.Named(err)
		}
		for i := range uint32(b.Keys.Len()) {
			if err := visit(uint32(block)*BlockEntries+i, b.Keys.At(i), b); err != nil {
				return err
			}
		}
	}
	return nil
}
