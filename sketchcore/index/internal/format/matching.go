package format

import (
	"maps"
	"slices"

	"github.com/gbkmv/gbkmv/internal/tokens"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/bitcode"
)

// Matching is what version 3 adds to the manifest. An index that needs none of it is written as version 2.
type Matching struct {
	Tokens     tokens.Rule // that made the elements from text, if one did
	GroupBytes int64       // of the records' groups, which follow the signatures; 0 if the index has none
}

const (
	plainVersion    = 2
	matchingVersion = 3
)

func (m *Matching) encode(w *bitcode.Writer) {
	writeText(w, m.Tokens.String())
	w.Gamma(uint64(m.GroupBytes) + 1)
}

func (m *Matching) decode(r *bitcode.Reader) bool {
	name, ok := readText(r)
	m.GroupBytes = int64(r.Gamma() - 1)
	if ok && name != "" {
		var err error
		m.Tokens, err = tokens.Parse(name)
		ok = err == nil
	}
	return ok && m.GroupBytes >= 0
}

// AddMatching follows the signatures with the group of each record, unless groups is nil, and notes the rule.
func (d *Draft) AddMatching(rule tokens.Rule, groups []uint64) error {
	if !rule.IsSet() && groups == nil {
		return nil
	}
	d.Version, d.Tokens, d.ceiling = matchingVersion, rule, NoCeiling
	if groups == nil {
		return nil
	}
	places := map[uint64]uint64{}
	for _, group := range groups {
		places[group] = 0
	}
	var w bitcode.Writer
	w.Gamma(uint64(len(places)) + 1)
	for place, group := range slices.Sorted(maps.Keys(places)) {
		places[group] = uint64(place)
		w.Bits(group, 64)
	}
	numbers := make([]uint64, len(groups))
	for record, group := range groups {
		numbers[record] = places[group]
	}
	w.Numbers(numbers)
	data := w.Bytes()
	d.GroupBytes = int64(len(data))
	return d.append(data)
}

// ReadGroups returns the group of each record, or nil if the index has none.
func (f *File) ReadGroups() ([]uint64, error) {
	if f.GroupBytes == 0 {
		return nil, nil
	}
	start := f.recordsEnd() + f.SignatureBytes
	data, err := f.read(start, start+f.GroupBytes)
	if err != nil {
		return nil, f.Named(err)
	}
	r := bitcode.NewReader(data)
	distinct := make([]uint64, min(r.Gamma()-1, uint64(len(data))))
	for i := range distinct {
		distinct[i] = r.Bits(64)
	}
	groups := make([]uint64, f.Records())
	r.Numbers(groups)
	for record, place := range groups {
		if r.Failed() || place >= uint64(len(distinct)) {
			return nil, f.Named(corrupt("the list of groups"))
		}
		groups[record] = distinct[place]
	}
	return groups, nil
}
