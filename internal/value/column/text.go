package column

import "github.com/gbkmv/gbkmv/internal/value/canon"

func (h *Hasher) sampleText(v *Vector, limit uint64, p *Profiler) []uint64 {
	if v.Bytes != nil || v.Len < repeatTrial {
		return h.sampleTextRows(v, limit, p)
	}
	views := h.presentViews(v)
	if p != nil {
		p.count(v.Len, len(views))
	}
	views = h.withoutRepeats(views)
	if p != nil {
		p.noteViews(v.Type, views)
	}
	return canon.Texts(resize(&h.hashes, len(views)), views, limit)
}

func (h *Hasher) sampleTextRows(v *Vector, limit uint64, p *Profiler) []uint64 {
	hashes, present := resize(&h.hashes, v.Len)[:0], 0
	for i := range v.Len {
		if !v.present(i) {
			continue
		}
		text := v.Raw(i)
		if hash := canon.Text(text); hash <= limit {
			hashes = append(hashes, hash)
		}
		present++
		if p != nil {
			p.noteText(v.Type, text)
		}
	}
	if p != nil {
		p.count(v.Len, present)
	}
	return hashes
}

func (h *Hasher) presentViews(v *Vector) []canon.View {
	views := values[canon.View](v)
	if v.allPresent() {
		return views
	}
	present, n := resize(&h.views[0], v.Len), 0
	for i, s := range views {
		present[n] = s
		if v.present(i) {
			n++
		}
	}
	return present[:n]
}
