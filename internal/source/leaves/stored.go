package leaves

import (
	"bytes"
	"encoding/gob"
)

type storedOutline struct {
	Records, Others int64
	Root            *storedPlace
}

type storedPlace struct {
	Members                    map[string]*storedPlace
	Items                      *storedPlace
	IsMap, IsContainer         bool
	Scalars, Numbers, Integers int64
}

// OutlineBytes returns some outlines in the form that MergeOutlines reads.
func OutlineBytes(outlines []Outline) ([]byte, error) {
	stored := make([]storedOutline, len(outlines))
	for i := range outlines {
		stored[i] = storedOutline{outlines[i].Records, outlines[i].Others, outlines[i].root.store()}
	}
	var data bytes.Buffer
	err := gob.NewEncoder(&data).Encode(stored)
	return data.Bytes(), err
}

// MergeOutlines merges stored outlines into those at the same places.
func MergeOutlines(into []Outline, data []byte) error {
	var stored []storedOutline
	err := gob.NewDecoder(bytes.NewReader(data)).Decode(&stored)
	for i := 0; err == nil && i < min(len(stored), len(into)); i++ {
		into[i].Merge(&Outline{Records: stored[i].Records, Others: stored[i].Others, root: *stored[i].Root.load()})
	}
	return err
}

func (p *place) store() *storedPlace {
	s := &storedPlace{map[string]*storedPlace{}, nil, p.isMap, p.isContainer, p.scalars, p.numbers, p.integers}
	for name, member := range p.members {
		s.Members[name] = member.store()
	}
	if p.items != nil {
		s.Items = p.items.store()
	}
	return s
}

func (s *storedPlace) load() *place {
	p := &place{members: map[string]*place{}, isMap: s.IsMap, isContainer: s.IsContainer, scalars: s.Scalars, numbers: s.Numbers, integers: s.Integers}
	for name, member := range s.Members {
		p.members[name] = member.load()
	}
	if s.Items != nil {
		p.items = s.Items.load()
	}
	return p
}
