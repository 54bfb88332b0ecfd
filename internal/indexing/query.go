package indexing

import (
	"fmt"

	"github.com/gbkmv/gbkmv/internal/value/column"
	"github.com/gbkmv/gbkmv/sketchcore"
	"github.com/gbkmv/gbkmv/sketchcore/index"
)

// A Query is a set of elements, or a sketch of one.
type Query struct {
	Elements []uint64
	Sketch   *sketchcore.Sketch
}

// QueryAt reads row i, a list or a sketch. NULL is the empty query. The result
// lasts until the Hasher is next used.
func QueryAt(h *column.Hasher, v *column.Vector, i int) (q Query, err error) {
	switch {
	case v.IsNull(i):
	case v.Type.Kind == column.List:
		items := v.Items(i)
		q.Elements = h.Elements(&items)
	case v.Type.Kind == column.Blob:
		q.Sketch, err = sketchcore.ParseSketch(v.Raw(i))
	default:
		err = fmt.Errorf("the query must be a list or a sketch, not %s; put a single value in brackets", v.Type.Name)
	}
	return q, err
}

// Search returns the query's matches, best first and then by key.
func (q Query) Search(segments index.Segments, options index.SearchOptions) ([]index.Match, error) {
	if q.Sketch != nil {
		return segments.SearchSketch(q.Sketch, options)
	}
	return segments.Search(q.Elements, options)
}
