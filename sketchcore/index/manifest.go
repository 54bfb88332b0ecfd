package index

import (
	"encoding/binary"
	"io"
	"math"

	"github.com/gbkmv/gbkmv/sketchcore"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/bitcode"
)

// The manifest ends the body and is all that opening a file reads. Before it
// come the elements and then the records, both in blocks that it locates.
type manifest struct {
	plan
	keyType keyType
	budget  sketchcore.Budget
	tiers   []tier

	kept       int64 // elements in the dictionary
	buffered   int64 // those of them with a reach
	postings   int64 // the total length of their lists
	listBytes  int64
	exactBytes int64 // the size of an exact index, or 0 if it is not known
	changes    int64 // records added, replaced or removed since quality was measured
	quality    Quality

	dictionary   directory
	recordBlocks []int64 // where each block starts, and where the last ends
}

func (m *manifest) records() uint32 { return m.tiers[len(m.tiers)-1].end }

func (m *manifest) elements() int64 { return m.tiers[len(m.tiers)-1].elements }

func blocksFor(entries int64) int { return int((entries + blockEntries - 1) / blockEntries) }

// fields visits the fixed-width part in its stored order. Being fixed, it can
// be filled in after the file has been fitted to its budget.
func (m *manifest) fields() []any {
	q := &m.quality
	return []any{
		&m.id, &m.limit, &m.keyType, &m.layout, &m.models, &m.kept, &m.buffered, &m.postings, &m.listBytes,
		&m.exactBytes, &m.changes, &q.Queries, &q.Precision, &q.Recall, &q.F1, &q.JoinF1, &q.SelfRecall,
	}
}

func (m *manifest) encode() []byte {
	var out []byte
	for _, field := range m.fields() {
		out, _ = binary.Append(out, binary.LittleEndian, field) // cannot fail: every field has a fixed size
	}
	var w bitcode.Writer
	w.Bits(uint64(m.width), 8)
	budget := m.budget.String()
	if m.budget == (sketchcore.Budget{}) {
		budget = ""
	}
	writeText(&w, budget)
	w.Gamma(uint64(len(m.tiers)))
	for t, tier := range m.tiers {
		for _, n := range []int64{int64(m.floors[t]), int64(tier.end), tier.elements, int64(tier.maxSize), int64(tier.maxResidual)} {
			w.Gamma(uint64(n) + 1)
		}
	}
	w.Gamma(uint64(len(m.heavy)) + 1)
	for _, e := range m.heavy {
		w.Bits(e.hash, 64)
		w.Gamma(uint64(e.extra))
	}
	w.Numbers(differences(m.dictionary.firsts))
	w.Numbers(differences(m.dictionary.offsets))
	w.Numbers(m.dictionary.headBytes)
	w.Gamma(uint64(m.recordBlocks[0]) + 1)
	w.Numbers(differences(m.recordBlocks)[1:])
	out = append(out, w.Bytes()...)
	return binary.LittleEndian.AppendUint32(out, uint32(len(out)))
}

func writeText(w *bitcode.Writer, s string) {
	w.Gamma(uint64(len(s)) + 1)
	for i := range len(s) {
		w.Bits(uint64(s[i]), 8)
	}
}

func differences[T int64 | uint64](ascending []T) []uint64 {
	out, last := make([]uint64, len(ascending)), T(0)
	for i, v := range ascending {
		out[i], last = uint64(v-last), v
	}
	return out
}

func readManifest(body io.ReaderAt, size int64) (*manifest, error) {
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
	m := new(manifest)
	if !m.decode(data, start) {
		return nil, corrupt("the manifest")
	}
	return m, nil
}

// decode accepts only a manifest that the rest of the reader can rely on: the
// counts are bounded by the size of the file, and every block lies before end.
func (m *manifest) decode(data []byte, end int64) bool {
	for _, field := range m.fields() {
		n, err := binary.Decode(data, binary.LittleEndian, field)
		if err != nil {
			return false
		}
		data = data[n:]
	}
	r := bitcode.NewReader(data)
	m.width = uint(r.Bits(8))
	if m.width < 8 || m.width > 64 || m.limit > m.lastFingerprint() || int(m.keyType) >= len(keyTypes) ||
		m.layout > Paper || m.layout == Paper && m.width != paperWidth ||
		!m.models[searching].valid() || !m.models[joining].valid() ||
		m.kept < 0 || m.kept/blockEntries > end || m.buffered < 0 || m.buffered > m.kept {
		return false
	}
	if !m.decodeBudget(r) || !m.decodeTiers(r) || int64(m.records())/blockEntries > end {
		return false
	}
	blocks := blocksFor(m.kept)
	if m.layout == Paper {
		blocks = 0
	}
	d := &m.dictionary
	d.firsts, d.headBytes = make([]uint64, blocks), make([]uint64, blocks)
	r.Numbers(d.firsts)
	for i := range d.firsts {
		if i > 0 {
			if d.firsts[i] += d.firsts[i-1]; d.firsts[i] <= d.firsts[i-1] {
				return false
			}
		}
		if d.firsts[i] > m.lastFingerprint() {
			return false
		}
	}
	var ok bool
	if d.offsets, ok = readOffsets(r, blocks, 0, end); !ok {
		return false
	}
	d.offsets = d.offsets[1:]
	r.Numbers(d.headBytes)
	for i, n := range d.headBytes {
		if n > uint64(d.offsets[i]-d.start(i)) {
			return false
		}
	}
	m.recordBlocks, ok = readOffsets(r, blocksFor(int64(m.records())), int64(r.Gamma()-1), end)
	d.prepare(m.width)
	return ok && !r.Failed() && m.recordBlocks[len(m.recordBlocks)-1] == end
}

func (m *manifest) decodeBudget(r *bitcode.Reader) bool {
	n := r.Gamma() - 1
	if n == 0 || n > 1024 {
		return n == 0
	}
	text := make([]byte, n)
	for i := range text {
		text[i] = byte(r.Bits(8))
	}
	var err error
	m.budget, err = sketchcore.ParseBudget(string(text))
	return err == nil
}

func (m *manifest) decodeTiers(r *bitcode.Reader) bool {
	n := r.Gamma()
	if n > maxTiers {
		return false
	}
	for t := range int(n) {
		floor, end, elements, size, residual := r.Gamma()-1, r.Gamma()-1, r.Gamma()-1, r.Gamma()-1, r.Gamma()-1
		if max(floor, size, residual) > math.MaxUint32 || end > maxRecords || uint32(end) < endOf(m.tiers, t) ||
			t > 0 && uint32(floor) >= m.floors[t-1] {
			return false
		}
		m.floors = append(m.floors, uint32(floor))
		m.tiers = append(m.tiers, tier{uint32(end), int64(elements), uint32(size), uint32(residual)})
	}
	heavy := r.Gamma() - 1
	for range min(heavy, maxHeavy) {
		m.heavy = append(m.heavy, heavyElement{r.Bits(64), uint32(r.Gamma())})
	}
	return m.floors[n-1] == 0 && heavy <= maxHeavy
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
