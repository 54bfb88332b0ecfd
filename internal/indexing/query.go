package indexing

import (
	"errors"
	"fmt"

	"github.com/gbkmv/gbkmv/internal/value/column"
	"github.com/gbkmv/gbkmv/sketchcore"
	"github.com/gbkmv/gbkmv/sketchcore/index"
)

// A Query is a set of elements, a sketch of one, or text for an index that was built from text.
type Query struct {
	Elements []uint64
	Sketch   *sketchcore.Sketch
	Text     *string
}

// QueryAt reads row i, a list, a sketch or text. NULL is the empty query. The result
// lasts until the Hasher is next used.
func QueryAt(h *column.Hasher, v *column.Vector, i int) (q Query, err error) {
	switch {
	case v.IsNull(i):
	case v.Type.Kind == column.List:
		items := v.Items(i)
		q.Elements = h.Elements(&items)
	case v.Type.Kind == column.Blob:
		q.Sketch, err = sketchcore.ParseSketch(v.Raw(i))
	case v.Type.Kind == column.Text:
		q.Text = new(v.Text(i))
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
	elements, err := q.elements(segments)
	if err != nil {
		return nil, err
	}
	return segments.Search(elements, options)
}

func (q Query) elements(segments index.Segments) ([]uint64, error) {
	if q.Text == nil {
		return q.Elements, nil
	}
	elements, err := segments.Tokenize(*q.Text)
	if errors.Is(err, index.ErrNotText) {
		err = fmt.Errorf("%w, so the query must be a list or a sketch, not VARCHAR; put a single value in brackets", err)
	}
	return elements, err
}
