package count

import (
	"bytes"
	"encoding/gob"
	"fmt"
	"slices"
	"sync"

	"github.com/RoaringBitmap/roaring/v2/roaring64"

	"github.com/gbkmv/gbkmv/internal/catalog"
	"github.com/gbkmv/gbkmv/sketchcore"
)

// A finding is a part as values. Which field is set depends on the kind of its task.
type finding struct {
	facts    *catalog.Table // for a profile, of one column
	sketch   *sketchcore.Sketch
	integers *roaring64.Bitmap
	rows     [][]uint64
	hashes   []uint64
	cells    [][]string
	counts   Counts
}

// lists is the stored form of the findings that have none of their own.
type lists struct {
	Rows   [][]uint64
	Hashes []uint64
	Cells  [][]string
	Counts Counts
}

func (f *finding) bytes() ([]byte, error) {
	switch {
	case f.facts != nil:
		return f.facts.Bytes()
	case f.sketch != nil:
		return f.sketch.Bytes(), nil
	case f.integers != nil:
		return f.integers.MarshalBinary()
	}
	var part bytes.Buffer
	err := gob.NewEncoder(&part).Encode(lists{f.rows, f.hashes, f.cells, f.counts})
	return part.Bytes(), err
}

func (k TaskKind) parse(part []byte) (f finding, err error) {
	switch k {
	case factsTask, profileTask:
		f.facts, err = catalog.Parse(part)
	case sketchTask:
		f.sketch, err = sketchcore.ParseSketch(part)
	case integersTask:
		f.integers = roaring64.New()
		err = f.integers.UnmarshalBinary(part)
	default:
		var l lists
		err = gob.NewDecoder(bytes.NewReader(part)).Decode(&l)
		f = finding{rows: l.Rows, hashes: l.Hashes, cells: l.Cells, counts: l.Counts}
	}
	return f, err
}

// A Fold merges the parts of one task. It is safe for concurrent use.
type Fold struct {
	Task *Task

	mutex sync.Mutex
	held  []finding
	bytes int // of the parts since the last merge
}

// Folds reports whether a Fold takes the task's parts.
func (t *Task) Folds() bool { return t.Kind != outlineTask && t.Kind != tuplesTask }

// Add takes in a part.
func (f *Fold) Add(part []byte) error {
	const mostHeld, mostBytes = 32, 64 << 20
	found, err := f.Task.Kind.parse(part)
	if err != nil {
		return fmt.Errorf("a piece of a table has sent damaged counts: %w", err)
	}
	f.mutex.Lock()
	defer f.mutex.Unlock()
	f.held = append(f.held, found)
	f.bytes += len(part)
	if len(f.held) >= mostHeld || f.bytes > mostBytes {
		f.bytes = 0
		return f.merge()
	}
	return nil
}

// Bytes returns one part in place of all that were added, which must be at least one.
func (f *Fold) Bytes() ([]byte, error) {
	if err := f.merge(); err != nil {
		return nil, err
	}
	return f.held[0].bytes()
}

// merge leaves one finding in place of several.
func (f *Fold) merge() (err error) {
	if len(f.held) < 2 {
		return nil
	}
	all := f.held[0]
	switch f.Task.Kind {
	case factsTask, profileTask:
		pieces := make([]*catalog.Table, len(f.held))
		for i := range pieces {
			pieces[i] = f.held[i].facts
		}
		all.facts, err = catalog.MergePieces(f.Task.Detail, pieces...)
	case sampleTask:
		sampler := catalog.NewSamplerBy(f.Task.Size, len(all.rows))
		for _, found := range f.held {
			sampler.AddRows(found.rows)
		}
		all.rows = sampler.Rows()
	case sketchTask:
		all.sketch, err = mergeSketches(f.Task.Size, f.held)
	default:
		for _, found := range f.held[1:] {
			all.add(f.Task.Kind, &found)
		}
	}
	f.held = []finding{all}
	return err
}

func mergeSketches(size int, all []finding) (*sketchcore.Sketch, error) {
	builder, err := sketchcore.NewBuilder(size)
	for i := 0; err == nil && i < len(all); i++ {
		err = builder.Merge(all[i].sketch)
	}
	if err != nil {
		return nil, err
	}
	return builder.Sketch(), nil
}

func (f *finding) add(kind TaskKind, other *finding) {
	switch kind {
	case integersTask:
		f.integers.Or(other.integers)
	case countsTask:
		f.counts.Distinct += other.counts.Distinct
		f.counts.Rows += other.counts.Rows
		f.counts.Duplicates += other.counts.Duplicates
		f.counts.Markers = slices.Sorted(slices.Values(append(f.counts.Markers, other.counts.Markers...)))
	case probeTask:
		f.hashes = slices.Compact(slices.Sorted(slices.Values(append(f.hashes, other.hashes...))))
	case translationTask:
		for i, hash := range other.hashes {
			f.hashes[i] = max(f.hashes[i], hash)
		}
	default: // a lookup
		for i, cells := range other.cells {
			if len(cells) > 0 && (len(f.cells[i]) == 0 || slices.Compare(cells, f.cells[i]) < 0) {
				f.cells[i] = cells
			}
		}
	}
}
