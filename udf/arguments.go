package udf

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
	"github.com/gbkmv/gbkmv/internal/value/column"
	"github.com/gbkmv/gbkmv/sketchcore"
)

// A blobCache spares a join from parsing each sketch once for every pair, and a
// scan from parsing its plan for every row.
type blobCache struct {
	entries map[[8]byte]parsedBlob // by the last bytes, which hold the checksum
	bytes   int
}

type parsedBlob struct {
	data  []byte
	value any
}

const (
	cacheBytes  = 64 << 20 // of BLOBs, for each thread
	cacheLength = 128      // shorter ones are quicker to parse than to keep
)

func parseCached[T any](b *capi.Batch, data []byte, parse func([]byte) (T, error)) (T, error) {
	if len(data) < cacheLength {
		return parse(data)
	}
	cache, _ := b.Cache.(*blobCache)
	if cache == nil || cache.bytes > cacheBytes {
		cache = &blobCache{entries: map[[8]byte]parsedBlob{}}
		b.Cache = cache
	}
	key := [8]byte(data[len(data)-8:])
	entry := cache.entries[key]
	if value, ok := entry.value.(T); ok && bytes.Equal(entry.data, data) {
		return value, nil
	}
	value, err := parse(data)
	if err == nil {
		cache.entries[key], cache.bytes = parsedBlob{bytes.Clone(data), value}, cache.bytes+len(data)
	}
	return value, err
}

func sketchAt(b *capi.Batch, v *column.Vector, row int) (*sketchcore.Sketch, error) {
	return parseCached(b, v.Raw(row), sketchcore.ParseSketch)
}

// A sizing is the optional argument "k or plan".
type sizing struct {
	k    int64
	plan *sketchcore.Plan
}

// lastPlan is a Batch's Memo. A constant argument has the same memory in every
// row, which makes comparing it free.
type lastPlan struct {
	data []byte
	plan *sketchcore.Plan
}

// sizingAt reads args[1], if there is one.
func sizingAt(b *capi.Batch, args []column.Vector, row int) (sizing, error) {
	switch {
	case len(args) == 1:
		return sizing{k: sketchcore.DefaultK}, nil
	case args[1].IsNull(row):
		return sizing{}, errors.New("k or the plan is NULL")
	case args[1].Type.Kind == column.Integer:
		return sizing{k: args[1].Int(row)}, nil
	}
	data := args[1].Raw(row)
	if last, ok := b.Memo.(*lastPlan); ok && bytes.Equal(last.data, data) {
		return sizing{plan: last.plan}, nil
	}
	plan, err := parseCached(b, data, sketchcore.ParsePlan)
	if err != nil {
		return sizing{}, err
	}
	b.Memo = &lastPlan{data, plan}
	return sizing{plan: plan}, nil
}

func (s sizing) builder() (*sketchcore.Builder, error) {
	if s.plan != nil {
		return s.plan.NewBuilder(), nil
	}
	return sketchcore.NewBuilder(int(s.k))
}

// check fails for a k that is out of range.
func (s sizing) check() error {
	if s.plan != nil {
		return nil
	}
	_, err := sketchcore.NewBuilder(int(s.k))
	return err
}

// agree fails unless other is the same, as it must be throughout a group.
func (s sizing) agree(other sizing) error {
	switch {
	case s.k != other.k:
		return fmt.Errorf("k must be the same in every row of a group, but is both %d and %d", s.k, other.k)
	case s.plan != other.plan && s.plan.ID() != other.plan.ID():
		return errors.New("the plan must be the same in every row of a group")
	}
	return nil
}

// runSizing reads the sizing of a run of an aggregate's rows.
func runSizing(b *capi.Batch, args []column.Vector) (sizing, error) {
	first, err := sizingAt(b, args, 0)
	for row := 1; err == nil && len(args) > 1 && row < args[1].Len; row++ {
		var next sizing
		next, err = sizingAt(b, args, row)
		if err == nil {
			err = first.agree(next)
		}
	}
	return first, err
}

// budgetAt reads a budget, which is a number or text.
func budgetAt(v *column.Vector, row int) (sketchcore.Budget, error) {
	return sketchcore.ParseBudget(v.Text(row))
}

func checkThreshold(threshold float64) error {
	if !(threshold >= 0 && threshold <= 1) {
		return fmt.Errorf("threshold must be from 0 to 1, not %v", threshold)
	}
	return nil
}

// orNull gives NULL for an estimate without evidence.
func orNull(estimate float64, known bool) any {
	if !known {
		return nil
	}
	return estimate
}
