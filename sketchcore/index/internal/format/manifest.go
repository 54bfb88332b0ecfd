package format

import (
	"encoding/binary"
	"io"
	"math"

	"github.com/gbkmv/gbkmv/sketchcore"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/bitcode"
)

// The Manifest ends the body and is all that opening a file reads. Before it
// come the elements and the records, both in blocks that it locates, and then the
// signatures, the groups and the attachment.
type Manifest struct {
	Version int // of the format; it is stored in the frame
	Plan
	KeyType KeyType
	Budget  sketchcore.Budget
	Tiers   []Tier
	Removals
	Matching

	Kept           int64 // elements in the dictionary
	Buffered       int64 // those of them with a reach
	Postings       int64 // the total length of their lists
	ListBytes      int64
	SignatureBytes int64
	ExactBytes     int64 // the size of an exact index, or 0 if it is not known
	Changes        int64 // records added, replaced or removed since quality was measured
	Quality        Quality

	Dictionary   Directory
	RecordBlocks []int64 // where each block starts, and where the last ends
	end          int64   // of the attachment, where the manifest starts
}

// Records returns the number of records.
func (m *Manifest) Records() uint32 { return m.Tiers[len(m.Tiers)-1].End }

// Elements returns the sum of the records' sizes.
func (m *Manifest) Elements() int64 { return m.Tiers[len(m.Tiers)-1].Elements }

func (m *Manifest) recordsEnd() int64 { return m.RecordBlocks[len(m.RecordBlocks)-1] }

// BlocksFor returns the number of blocks that hold so many records or elements.
func BlocksFor(entries int64) int { return int((entries + BlockEntries - 1) / BlockEntries) }

// fields visits the fixed-width part in its stored order. Being fixed, it can
// be filled in after the file has been fitted to its budget.
func (m *Manifest) fields() []any {
	const parametersOfVersion1 = 7
	fields, q := []any{&m.ID, &m.Limit, &m.KeyType, &m.Layout}, &m.Quality
	for use := range m.Models {
		for _, parameter := range m.Models[use].Parameters()[:parametersOfVersion1] {
			fields = append(fields, parameter)
		}
	}
	fields = append(fields, &m.Kept, &m.Buffered, &m.Postings, &m.ListBytes, &m.ExactBytes, &m.Changes,
		&q.Queries, &q.Precision, &q.Recall, &q.F1, &q.JoinF1, &q.SelfRecall)
	if m.Version == 1 {
		return fields
	}
	for _, parameter := range m.Models[Searching].Parameters()[parametersOfVersion1:] {
		fields = append(fields, parameter)
	}
	return append(fields, &m.Signing, &m.SignatureBytes, &q.Unseen)
}

func (m *Manifest) encode() []byte {
	var out []byte
	stored := *m
	if len(m.Removals) > 0 {
		stored.KeyType |= hasRemovals
	}
	for _, field := range stored.fields() {
		out, _ = binary.Append(out, binary.LittleEndian, field) // cannot fail: every field has a fixed size
	}
	var w bitcode.Writer
	w.Bits(uint64(m.Width), 8)
	budget := m.Budget.String()
	if m.Budget == (sketchcore.Budget{}) {
		budget = ""
	}
	writeText(&w, budget)
	w.Gamma(uint64(len(m.Tiers)))
	for t, tier := range m.Tiers {
		for _, n := range []int64{int64(m.Floors[t]), int64(tier.End), tier.Elements, int64(tier.MaxSize), int64(tier.MaxResidual)} {
			w.Gamma(uint64(n) + 1)
		}
	}
	w.Gamma(uint64(len(m.Heavy)) + 1)
	for _, e := range m.Heavy {
		w.Bits(e.Hash, 64)
		w.Gamma(uint64(e.Extra))
	}
	unused := make([]uint64, len(m.Dictionary.lengths))
	for i, length := range m.Dictionary.lengths {
		unused[i] = uint64(BlockEntries - length)
	}
	w.Gamma(uint64(len(unused)) + 1)
	w.Numbers(unused)
	w.Numbers(differences(m.Dictionary.Firsts))
	w.Numbers(differences(m.Dictionary.offsets))
	w.Numbers(m.Dictionary.headBytes)
	w.Gamma(uint64(m.RecordBlocks[0]) + 1)
	w.Numbers(differences(m.RecordBlocks)[1:])
	if m.Version >= matchingVersion {
		m.Matching.encode(&w)
	}
	m.Removals.encode(&w)
	out = append(out, w.Bytes()...)
	return binary.LittleEndian.AppendUint32(out, uint32(len(out)))
}

func writeText(w *bitcode.Writer, s string) {
	w.Gamma(uint64(len(s)) + 1)
	for i := range len(s) {
		w.Bits(uint64(s[i]), 8)
	}
}

func readText(r *bitcode.Reader) (_ string, ok bool) {
	n := r.Gamma() - 1
	if n > 1024 {
		return "", false
	}
	text := make([]byte, n)
	for i := range text {
		text[i] = byte(r.Bits(8))
	}
	return string(text), true
}

func differences[T int64 | uint64](ascending []T) []uint64 {
	out, last := make([]uint64, len(ascending)), T(0)
	for i, v := range ascending {
		out[i], last = uint64(v-last), v
	}
	return out
}

func readManifest(body io.ReaderAt, size int64, version int) (*Manifest, error) {
	var tail [4]byte
	if _, err := body.ReadAt(tail[:], size-4); err != nil {
		return nil, err
	}
	start := size - 4 - int64(binary.LittleEndian.Uint32(tail[:]))
	if start < 0 {
		return nil, corrupt("the manifest")
	}
	data := make([]byte, size-4-start)
	if _, err := body.ReadAt(data, start); err != nil {
		return nil, err
	}
	m := &Manifest{Version: version, end: start}
	if !m.decode(data, start) {
		return nil, corrupt("the manifest")
	}
	return m, nil
}

// decode accepts only a manifest that the rest of the reader can rely on: the
// counts are bounded by the size of the file, and every block lies before end.
func (m *Manifest) decode(data []byte, end int64) bool {
	for _, field := range m.fields() {
		n, err := binary.Decode(data, binary.LittleEndian, field)
		if err != nil {
			return false
		}
		data = data[n:]
	}
	removes := m.KeyType&hasRemovals != 0
	m.KeyType &^= hasRemovals
	r := bitcode.NewReader(data)
	m.Width = uint(r.Bits(8))
	if m.Width < 8 || m.Width > 64 || m.Limit > m.LastFingerprint() || int(m.KeyType) >= len(KeyTypes) ||
		m.Layout > Paper || m.Layout == Paper && m.Width != PaperWidth ||
		!m.Models[Searching].Valid() || !m.Models[Joining].Valid() ||
		m.Kept < 0 || m.Kept/BlockEntries > end || m.Buffered < 0 || m.Buffered > m.Kept {
		return false
	}
	if !m.decodeBudget(r) || !m.decodeTiers(r) || int64(m.Records())/BlockEntries > end {
		return false
	}
	if !m.decodeBlockLengths(r, end) {
		return false
	}
	d := &m.Dictionary
	blocks := len(d.lengths)
	d.Firsts, d.headBytes = make([]uint64, blocks), make([]uint64, blocks)
	r.Numbers(d.Firsts)
	for i := range d.Firsts {
		if i > 0 {
			d.Firsts[i] += d.Firsts[i-1]
			if d.Firsts[i] <= d.Firsts[i-1] {
				return false
			}
		}
		if d.Firsts[i] > m.LastFingerprint() {
			return false
		}
	}
	var ok bool
	d.offsets, ok = readOffsets(r, blocks, 0, end)
	if !ok {
		return false
	}
	d.offsets = d.offsets[1:]
	r.Numbers(d.headBytes)
	for i, n := range d.headBytes {
		if n > uint64(d.offsets[i]-d.start(i)) {
			return false
		}
	}
	m.RecordBlocks, ok = readOffsets(r, BlocksFor(int64(m.Records())), int64(r.Gamma()-1), end)
	d.prepare(m.Width)
	ok = ok && (m.Version < matchingVersion || m.Matching.decode(r))
	ok = ok && (!removes || m.Removals.decode(r, len(data)))
	return ok && !r.Failed() && (m.Version > 1 || m.recordsEnd() == end) && m.SignatureBytes >= 0 && m.SignatureBytes <= end-m.recordsEnd() &&
		m.GroupBytes <= end-m.recordsEnd()-m.SignatureBytes
}

// decodeBlockLengths reads how many elements each block of the dictionary has.
func (m *Manifest) decodeBlockLengths(r *bitcode.Reader, end int64) bool {
	elements := m.Kept
	if m.Layout == Paper {
		elements = 0
	}
	unused := make([]uint64, BlocksFor(elements))
	if m.Version > 1 {
		blocks := r.Gamma() - 1
		if blocks > uint64(min(elements, end)) {
			return false
		}
		unused = make([]uint64, blocks)
		r.Numbers(unused)
	} else if elements > 0 {
		unused[len(unused)-1] = uint64(int64(len(unused))*BlockEntries - elements)
	}
	m.Dictionary.lengths = make([]uint8, len(unused))
	for i, n := range unused {
		if n >= BlockEntries {
			return false
		}
		m.Dictionary.lengths[i] = uint8(BlockEntries - n)
		elements -= int64(BlockEntries - n)
	}
	return elements == 0
}

func (m *Manifest) decodeBudget(r *bitcode.Reader) bool {
	text, ok := readText(r)
	if text == "" {
		return ok
	}
	var err error
	m.Budget, err = sketchcore.ParseBudget(text)
	return err == nil
}

func (m *Manifest) decodeTiers(r *bitcode.Reader) bool {
	n := r.Gamma()
	if n > MaxTiers {
		return false
	}
	for t := range int(n) {
		floor, end, elements, size, residual := r.Gamma()-1, r.Gamma()-1, r.Gamma()-1, r.Gamma()-1, r.Gamma()-1
		if max(floor, size, residual) > math.MaxUint32 || end > MaxRecords || uint32(end) < EndOf(m.Tiers, t) ||
			t > 0 && uint32(floor) >= m.Floors[t-1] {
			return false
		}
		m.Floors = append(m.Floors, uint32(floor))
		m.Tiers = append(m.Tiers, Tier{uint32(end), int64(elements), uint32(size), uint32(residual)})
	}
	heavy := r.Gamma() - 1
	for range min(heavy, MaxHeavy) {
		m.Heavy = append(m.Heavy, HeavyElement{r.Bits(64), uint32(r.Gamma())})
	}
	return m.Floors[n-1] == 0 && heavy <= MaxHeavy
}

// readOffsets reads the lengths of n blocks that follow one another from start,
// and returns their n+1 boundaries.
func readOffsets(r *bitcode.Reader, n int, start, end int64) ([]int64, bool) {
	lengths, offsets := make([]uint64, n), make([]int64, n+1)
	r.Numbers(lengths)
	offsets[0] = start
	for i, length := range lengths {
		if offsets[i] > end || length == 0 || length > uint64(end-offsets[i]) {
			return nil, false
		}
		offsets[i+1] = offsets[i] + int64(length)
	}
	return offsets, true
}

// RecordBytes returns the bytes that the blocks of records take.
func (m *Manifest) RecordBytes() int64 { return m.recordsEnd() - m.RecordBlocks[0] }
