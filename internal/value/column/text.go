package column

import "github.com/gbkmv/gbkmv/internal/value/canon"

func (h *Hasher) sampleText(v *Vector, limit uint64, o observers) []uint64 {
	p := o.profiler
	if v.Bytes != nil || v.Len < repeatTrial {
		return h.sampleTextRows(v, limit, p)
	}
	views := h.presentViews(v)
	if p != nil {
		p.count(v.Len, len(views))
	}
	memory := new(textMemory)
	if o.feeder != nil {
		memory = &o.feeder.texts
	}
	hashes := resize(&h.hashes, len(views))
	if len(o.hashes) == len(views) { // so none is NULL
		copy(hashes, o.hashes)
	} else {
		views = h.withoutRepeats(views, &memory.plan)
		hashes = hashes[:len(views)]
		canon.Best.Texts(hashes, views)
	}
	if o.feeder != nil && memory.isWorthwhile(o.feeder.Builder.Limit()) {
		views, hashes = memory.novel(resize(&h.views[1], len(views)), views, hashes)
	}
	if p != nil {
		p.noteViews(v.Type, views)
	}
	if p != nil && p.Examples != nil {
		most := p.Examples.limit()
		for i := canon.NextBelow(hashes, 0, most); i < len(hashes); i = canon.NextBelow(hashes, i+1, most) {
			if p.Examples.wants(hashes[i]) {
				p.Examples.add(hashes[i], views[i].Bytes())
			}
		}
	}
	return canon.Below(hashes, limit)
}

func (h *Hasher) sampleTextRows(v *Vector, limit uint64, p *Profiler) []uint64 {
	hashes, present := resize(&h.hashes, v.Len)[:0], 0
	for i := range v.Len {
		if !v.present(i) {
			continue
		}
		text := v.Raw(i)
		hash := canon.Text(text)
		if hash <= limit {
			hashes = append(hashes, hash)
		}
		present++
		if p != nil {
			p.noteText(v.Type, text)
			if p.Examples != nil && p.Examples.wants(hash) {
				p.Examples.add(hash, text)
			}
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
