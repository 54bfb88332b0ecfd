package column

import (
	"encoding/binary"

	"github.com/gbkmv/gbkmv/internal/canon"
)

// A repeatTable remembers recent strings of one batch by their 16-byte views.
// Equal views are equal strings: they are inline, or point at the same bytes, as
// those from a dictionary-encoded page do.
type repeatTable [1 << repeatBits][2]uint64

const (
	repeatBits = 9
	// repeatTrial is the number of rows after which a batch in which nearly
	// every string is new stops looking for repeats.
	repeatTrial = 256
)

func (h *Hasher) sampleText(v *Vector, limit uint64, p *Profiler) []uint64 {
	rows, nulls := h.textRows(v)
	hashes, kept := resize(&h.hashes, len(rows)), 0
	if p != nil {
		p.Rows, p.Nulls = p.Rows+int64(v.Len), p.Nulls+int64(nulls)
	}
	var views []view
	if v.Bytes == nil {
		views = values[view](v)
	}
	for _, i := range rows {
		var text []byte
		if views != nil {
			text = views[i].bytes()
		} else {
			text = v.Bytes(v.Offset + int(i))
		}
		if hash := canon.Text(text); hash <= limit {
			hashes[kept] = hash
			kept++
		}
		if p == nil {
			continue
		}
		if views == nil || p.mayWiden(binary.BigEndian.Uint32(views[i].prefix[:]), len(text)) {
			p.noteText(v.Type, text)
		}
	}
	return hashes[:kept]
}

// textRows lists the rows that are not NULL, less those found to be repeats.
func (h *Hasher) textRows(v *Vector) (rows []int32, nulls int) {
	rows, n, i := resize(&h.rows, v.Len), 0, 0
	complete := v.allPresent()
	if v.Bytes == nil && v.Len >= repeatTrial {
		if h.repeats == nil {
			h.repeats = new(repeatTable)
		}
		table, views := h.repeats, values[[2]uint64](v)
		for slot := range table {
			table[slot][0] = 1<<64 - 1 // no string has this length
		}
		for ; i < len(views) && (i != repeatTrial || n < repeatTrial*7/8); i++ {
			if !complete && !v.present(i) {
				nulls++
				continue
			}
			head, tail := views[i][0], views[i][1]
			slot := &table[(head*0x9E3779B97F4A7C15+tail*0xC2B2AE3D27D4EB4F)>>(64-repeatBits)]
			if (slot[0]^head)|(slot[1]^tail) != 0 {
				slot[0], slot[1], rows[n] = head, tail, int32(i)
				n++
			}
		}
	}
	for ; i < v.Len; i++ {
		if rows[n] = int32(i); complete || v.present(i) {
			n++
		} else {
			nulls++
		}
	}
	return rows[:n], nulls
}
