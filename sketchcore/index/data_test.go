package index

import (
	"bytes"
	"cmp"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gbkmv/gbkmv/sketchcore"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/search"
)

// plain is the truth: each record's distinct elements, ascending.
type plain map[Key][]uint64

func hashes(values ...int) []uint64 {
	out := make([]uint64, len(values))
	for i, v := range values {
		out[i] = sketchcore.HashInt(int64(v))
	}
	slices.Sort(out)
	return slices.Compact(out)
}

// A dataShape draws records whose sizes and elements are both log-uniform. A
// third of them are altered copies of an earlier one.
type dataShape struct{ records, least, most, universe int }

var (
	baskets = dataShape{3000, 8, 60, 4000}
	columns = dataShape{250, 20, 5000, 1_000_000}
)

func (s dataShape) draw(seed uint64, firstKey int) plain {
	random := rand.New(rand.NewPCG(seed, 0))
	between := func(low, high int) int {
		return int(float64(low) * math.Pow(float64(high)/float64(low), random.Float64()))
	}
	p := plain{}
	var all [][]int
	for i := range s.records {
		values := make([]int, between(s.least+1, s.most+1)-1)
		for j := range values {
			values[j] = between(3, s.universe+3)
		}
		if i > 0 && random.IntN(3) == 0 {
			copy(values[random.IntN(len(values)/2+1):], all[random.IntN(i)])
		}
		all, p[IntKey(int64(firstKey+i))] = append(all, values), hashes(values...)
	}
	return p
}

func (p plain) keys() []Key { return slices.SortedFunc(maps.Keys(p), Key.Compare) }

func (p plain) elements() (n int64) {
	for _, record := range p {
		n += int64(len(record))
	}
	return n
}

func shared(a, b []uint64) (n int) {
	for len(a) > 0 && len(b) > 0 {
		switch {
		case a[0] < b[0]:
			a = a[1:]
		case a[0] > b[0]:
			b = b[1:]
		default:
			a, b, n = a[1:], b[1:], n+1
		}
	}
	return n
}

func (p plain) search(query []uint64, threshold float64) (matches []Match) {
	for key, record := range p {
		if c := float64(shared(query, record)) / float64(len(query)); c >= threshold {
			matches = append(matches, Match{key, c, c, c, int64(len(record)), true})
		}
	}
	slices.SortFunc(matches, func(a, b Match) int { return cmp.Or(cmp.Compare(b.Containment, a.Containment), a.Key.Compare(b.Key)) })
	return matches
}

// queries returns the keys of about n records.
func (p plain) queries(n int) (keys []Key) {
	for chunk := range slices.Chunk(p.keys(), max(1, len(p)/n)) {
		keys = append(keys, chunk[0])
	}
	return keys
}

// quality scores the answers to some of the records, leaving each one's own out.
func (p plain) quality(n int, answer func(Key) []Match) (precision, recall, f1 float64) {
	var means [3]average
	for _, key := range p.queries(n) {
		truth := map[Key]bool{}
		for _, m := range p.search(p[key], 0.5) {
			truth[m.Key] = true
		}
		delete(truth, key)
		found, right := 0.0, 0.0
		for _, m := range answer(key) {
			if m.Key != key {
				found++
			}
			if truth[m.Key] {
				right++
			}
		}
		means[0].add(right, found)
		means[1].add(right, float64(len(truth)))
		means[2].add(2*right, found+float64(len(truth)))
	}
	return means[0].value(), means[1].value(), means[2].value()
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func budget(text string) Options { return Options{Budget: must(sketchcore.ParseBudget(text))} }

// tryBuild adds the records in the map's random order.
func tryBuild(t testing.TB, p plain, options Options, remove ...Key) ([]byte, error) {
	b, err := NewBuilder(options)
	if err != nil {
		return nil, err
	}
	defer b.Close()
	for key, record := range p {
		if err := b.Add(key, record...); err != nil {
			return nil, err
		}
	}
	for _, key := range remove {
		if err := b.Remove(key); err != nil {
			return nil, err
		}
	}
	var file bytes.Buffer
	_, err = b.Write(t.Context(), &file)
	return file.Bytes(), err
}

func fromBytes(file []byte) (*Index, error) { return Read(bytes.NewReader(file), int64(len(file))) }

func build(t testing.TB, p plain, options Options, remove ...Key) *Index {
	t.Helper()
	file, err := tryBuild(t, p, options, remove...)
	if err != nil {
		t.Fatal(err)
	}
	return must(fromBytes(file))
}

func find(ix *Index, query []uint64, threshold float64) []Match {
	return must(ix.Search(query, SearchOptions{Threshold: threshold}))
}

func joined(t testing.TB, ix *Index, options SearchOptions) map[Key][]Match {
	pairs := map[Key][]Match{}
	for pair, err := range ix.Join(t.Context(), JoinOptions{options, 3}) {
		pairs[pair.Query] = append(pairs[pair.Query], must(pair, err).Match)
	}
	return pairs
}

func checkBudget(t testing.TB, ix *Index) {
	t.Helper()
	if i := ix.Info(); i.Bytes > i.Budget.Bytes(i.Elements)+4*i.Records+16<<10 {
		t.Errorf("%d bytes are over the budget of %v for %d elements in %d records", i.Bytes, i.Budget, i.Elements, i.Records)
	}
}

// An average is of ratios, leaving out those with nothing to divide by.
type average struct{ sum, n float64 }

func (a *average) add(part, whole float64) {
	if whole > 0 {
		a.sum, a.n = a.sum+part/whole, a.n+1
	}
}

func (a *average) value() float64 { return a.sum / max(1, a.n) }

// unsigned returns the index as it would be without its signatures.
func unsigned(ix *Index) *Index {
	file := *ix.reader.File
	file.Density = 0
	return &Index{reader: search.NewReader(&file)}
}

// checkBounds checks what is certain: no element of a record fails its signature, so
// a record that contains the query has an upper bound of 1.
func checkBounds(t testing.TB, p plain, query []uint64, matches []Match) {
	t.Helper()
	for _, m := range matches {
		if shared(query, p[m.Key]) == len(query) && m.Upper < 1-1e-9 {
			t.Fatalf("%+v contains the query", m)
		}
	}
}

// nearCopies returns records without common elements, in families of five that
// share from 30% to all of the shorter one's.
func nearCopies(records, least, most, firstKey int) plain {
	random, p := rand.New(rand.NewPCG(9, uint64(firstKey))), plain{}
	for i := firstKey; i < firstKey+records; i++ {
		values, related := make([]int, least+random.IntN(most-least)), min(1, 0.3+random.Float64())
		for j := range values {
			values[j] = i*most + j
			if random.Float64() < related {
				values[j] = -1 - (i/5*most + j)
			}
		}
		p[IntKey(int64(i))] = hashes(values...)
	}
	return p
}
