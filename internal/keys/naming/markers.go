package naming

import (
	"maps"
	"slices"
	"strings"
)

// learnMarkers adds to the usual markers what the first columns of many tables add to their table's name, or have
// alone, provided that some column joins it to a table's name.
func (d *dialect) learnMarkers() {
	d.markers = maps.Clone(strongMarkers)
	for word := range weakMarkers {
		d.markers[word] = false
	}
	added := map[string]int{}
	for _, t := range d.tables {
		if len(t.columns) > 0 {
			added[strings.Replace(t.columns[0].spelling, strings.Join(t.words, ""), "", 1)]++
		}
	}
	for _, t := range d.tables {
		delete(added, strings.Join(t.words, ""))
	}
	spelled := map[string]bool{}
	d.eachColumn(func(c *column) { spelled[c.spelling] = true })
	for word, count := range added {
		if word != "" && count >= 3 && 3*count >= len(d.tables) && slices.ContainsFunc(d.tables, func(t *table) bool {
			name := strings.Join(t.words, "")
			return name != "" && (spelled[name+word] || spelled[word+name])
		}) {
			d.markers[word] = true
		}
	}
}

// separate takes the markers out of column names, and splits the words that were run together.
func (d *dialect) separate() {
	known := vocabulary{}
	for _, t := range d.tables {
		for _, word := range t.words {
			known[word] = true
		}
	}
	markers := slices.SortedFunc(maps.Keys(d.markers), func(a, b string) int {
		if len(a) != len(b) {
			return len(b) - len(a)
		}
		return strings.Compare(a, b)
	})
	habit, spaced, total := map[string]int{}, 0, 0
	for _, t := range d.tables {
		for i, c := range t.columns {
			total++
			if len(c.words) > 1 {
				spaced++
			}
			for _, marker := range markers {
				if i == 0 && strings.HasSuffix(c.spelling, marker) && !slices.Contains(c.words, marker) {
					habit[marker]++
				}
			}
		}
	}
	loose := 10*spaced < total // a schema that hardly ever separates words
	d.eachColumn(func(c *column) {
		c.takeMarker(d.markers)
		for _, marker := range markers {
			c.takeGluedMarker(marker, known, habit[marker] >= 2 || loose && d.markers[marker])
		}
	})
	d.eachColumn(func(c *column) {
		for _, word := range c.words {
			known[word] = known[word] || c.marker != ""
		}
	})
	if loose {
		maps.Copy(known, agents)
		maps.Copy(known, relatives)
	}
	unglue := func(words []string, loose bool) (parts []string) {
		for _, word := range words {
			parts = append(parts, known.unglue(word, loose)...)
		}
		return parts
	}
	d.eachColumn(func(c *column) { c.words = unglue(c.words, loose) })
	maps.Copy(known, fillers)
	for i, t := range d.tables {
		d.tables[i].words = unglue(t.words, loose)
	}
}

func (d *dialect) eachColumn(visit func(*column)) {
	for _, t := range d.tables {
		for i := range t.columns {
			visit(&t.columns[i])
		}
	}
}

func (c *column) takeMarker(markers map[string]bool) {
	var kept []string
	for i, word := range c.words {
		strong, isMarker := markers[word]
		// A leading num, as in num_items, makes a count. So does the seq of line_seq_no.
		isCount := i == 0 && (word == "num" || word == "number") || word == "seq"
		if !isMarker || isCount && i+1 < len(c.words) {
			kept = append(kept, word)
		} else if c.marker == "" || strong {
			c.marker, c.markerFirst = word, i == 0 && word != "fk" && word != "pk"
		}
	}
	c.words = kept
}

// takeGluedMarker reads custkey and idclient. Unless that is the schema's habit the rest must name a table,
// so that paid and identity stay whole.
func (c *column) takeGluedMarker(marker string, known vocabulary, habit bool) {
	if c.marker != "" || len(c.words) == 0 {
		return
	}
	last := len(c.words) - 1
	if rest, ok := strings.CutSuffix(c.words[last], marker); ok && rest != "" && (known[singular(rest)] || habit) && !known[c.words[last]] {
		c.words[last], c.marker = singular(rest), marker
	} else if rest, ok := strings.CutPrefix(c.words[0], marker); ok && known[rest] {
		c.words[0], c.marker, c.markerFirst = rest, marker, true
	}
}
