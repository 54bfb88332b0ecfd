package column

import (
	"encoding/binary"
	"encoding/hex"
	"math"

	"github.com/gbkmv/gbkmv/internal/value/canon"
)

func (h *Hasher) sampleUUIDs(v *Vector, limit uint64, p *Profiler) []uint64 {
	hashes, present := resize(&h.hashes, v.Len)[:0], 0
	// The upper half nearly always shows that a value is no new extreme.
	least, greatest := int64(math.MaxInt64), int64(math.MinInt64)
	for i, halves := range values[[2]int64](v) {
		if !v.present(i) {
			continue
		}
		upper := halves[1]
		if hash := canon.UUID(uint64(upper)^1<<63, uint64(halves[0])); hash <= limit {
			hashes = append(hashes, hash)
		}
		present++
		if p != nil && (upper <= least || upper >= greatest) {
			least, greatest = min(least, upper), max(greatest, upper)
			p.note(v.Type, v.Raw(i))
		}
	}
	if p != nil {
		p.count(v.Len, present)
	}
	return hashes
}

func uuidText(raw []byte) (text [36]byte) {
	var id [16]byte
	binary.BigEndian.PutUint64(id[:], unsigned(raw[8:])^1<<63)
	binary.BigEndian.PutUint64(id[8:], unsigned(raw))
	hex.Encode(text[:], id[:4])
	hex.Encode(text[9:], id[4:6])
	hex.Encode(text[14:], id[6:8])
	hex.Encode(text[19:], id[8:10])
	hex.Encode(text[24:], id[10:])
	text[8], text[13], text[18], text[23] = '-', '-', '-', '-'
	return text
}
