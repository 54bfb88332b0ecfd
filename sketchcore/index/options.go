package index

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/gbkmv/gbkmv/internal/threads"
	"github.com/gbkmv/gbkmv/sketchcore"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/format"
)

// A Layout is a way of storing the kept elements.
type Layout uint8

const (
	// Packed stores each kept element once, with a compressed list of its records.
	Packed Layout = iota
	// Paper is GB-KMV as published, for comparison: a bitmap and 32-bit hashes
	// for each record, and the paper's buffer size and estimator.
	Paper
)

func (l Layout) String() string {
	if l == Paper {
		return "paper"
	}
	return "packed"
}

// ParseLayout reads "packed" or "paper".
func ParseLayout(name string) (Layout, error) {
	for _, l := range []Layout{Packed, Paper} {
		if strings.EqualFold(name, l.String()) {
			return l, nil
		}
	}
	return 0, fmt.Errorf("the layout must be 'packed' or 'paper', not %q", name)
}

// Options configure a Builder. The zero Options suit most uses.
type Options struct {
	// Budget limits the file to its own size, plus 16 KiB, plus 4 bytes for each
	// key and the text of text keys. If it is zero, that of Base is kept.
	Budget sketchcore.Budget
	// TargetF1, if not zero, replaces Budget: the index is the smallest found
	// whose measured F1 reaches it.
	TargetF1 float64

	Layout Layout
	// Buffer, with the Paper layout, sets the buffer size in place of the cost
	// model. A buffer of 0 gives G-KMV.
	Buffer *int

	// KeyType names the SQL type of the keys, such as "INTEGER". If it is empty,
	// Base decides, or else the first key: BIGINT or VARCHAR.
	KeyType string

	// Tokens names the rule by which [Builder.AddText] splits text: "mixed", "words" or "ngrams", with a length if wanted,
	// as in "words:2". The index remembers it. If it is empty, that of Base or Like is kept.
	Tokens string
	// Grouped says that each record has a group, as it does if those of Base have: see [Builder.SetGroup]. With Grouped
	// or Tokens, the default budget is an exact index.
	Grouped bool

	// Base holds the [Segments] whose records the new one starts from. Those that are
	// not exact must share a plan. They must stay open until the index is written.
	Base []*Index
	// Like or Plan gives the plan instead of the data. Indexes built with the
	// same one can be merged, and estimate alike. It is followed whatever the
	// size that results, unless Budget is set too.
	Like *Index
	Plan *sketchcore.Plan

	// Memory is the number of bytes of elements held before the rest go to a file
	// in TempDir. The defaults are 512 MiB and the system's temporary folder.
	Memory  int64
	TempDir string
	// Threads is the most that a build uses; by default, one for each CPU, up to 8.
	// It does not change the file.
	Threads int
}

func (o *Options) check() error {
	planned := o.Like != nil || o.Plan != nil
	switch {
	case !(o.TargetF1 >= 0 && o.TargetF1 <= 1):
		return fmt.Errorf("the target F1 must be above 0 and at most 1, not %v", o.TargetF1)
	case o.TargetF1 > 0 && o.Budget != (sketchcore.Budget{}):
		return errors.New("give a budget or a target F1, not both")
	case o.TargetF1 > 0 && (planned || o.Layout == Paper):
		return errors.New("a target F1 chooses its own plan, so it cannot go with a plan or with the paper layout")
	case o.Layout > Paper:
		return fmt.Errorf("there is no layout %d", o.Layout)
	case o.Buffer != nil && (o.Layout != Paper || planned):
		return errors.New("a buffer size needs the paper layout and no plan; the packed layout chooses its own")
	case o.Buffer != nil && *o.Buffer < 0:
		return fmt.Errorf("the buffer size must not be negative, and is %d", *o.Buffer)
	case o.Layout == Paper && o.Budget.IsExact():
		return errors.New("the paper layout keeps 32 bits of each hash, so it cannot be exact")
	case o.Like != nil && o.Plan != nil:
		return errors.New("give a plan or an index to take it from, not both")
	}
	return nil
}

// keyType settles the type of the keys, if anything but the first key does.
func (o *Options) keyType() (t format.KeyType, known bool, err error) {
	var types []format.KeyType
	for _, base := range o.baseFiles() {
		if base.Records() > 0 || len(base.Removals) == 0 { // removals alone suit any type
			types = append(types, base.KeyType)
		}
	}
	if o.KeyType != "" {
		t, err = format.ParseKeyType(o.KeyType)
		if err != nil {
			return 0, false, err
		}
		types = append(types, t)
	}
	if len(types) == 0 {
		return 0, false, nil
	}
	covers := func(a, b format.KeyType) bool {
		return format.KeyTypes[a].Least <= format.KeyTypes[b].Least && format.KeyTypes[a].Most >= format.KeyTypes[b].Most
	}
	t = types[0]
	for _, other := range types[1:] {
		switch {
		case (t == format.VarcharKeys) != (other == format.VarcharKeys):
			return 0, false, fmt.Errorf("one index cannot have both %s and %s keys", t, other)
		case t == format.UbigintKeys || other == format.UbigintKeys:
			t = format.UbigintKeys
		case covers(t, other):
		case covers(other, t):
			t = other
		default:
			t = format.BigintKeys
		}
	}
	return t, true, nil
}

func (o *Options) baseFiles() (files []*format.File) {
	for _, base := range o.Base {
		files = append(files, base.reader.File)
	}
	return files
}

// Each thread has counters for all the records, so more threads would cost much memory.
const mostThreads = 8

func (o *Options) threads() int { return min(cmp.Or(max(o.Threads, 0), threads.Count), mostThreads) }
