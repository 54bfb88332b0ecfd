package index

import (
	"cmp"
	"context"
	"errors"
	"io"
	"slices"
	"sync"

	"github.com/gbkmv/gbkmv/internal/tokens"
	"github.com/gbkmv/gbkmv/sketchcore"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/format"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/pagefile"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/spill"
)

// A Builder gathers records and writes one index. It is safe for concurrent
// use, and the same records give the same file in whatever order they come.
type Builder struct {
	mu         sync.Mutex
	options    Options
	inherited  *inheritance
	store      *spill.Store
	shards     []*shard
	lastShard  sync.Pool // of the shard that each processor last used, whose memory is in its cache
	keys       keyRegister
	removed    map[format.Key]bool
	attachment []byte
	rule       tokens.Rule
	groups     map[format.Key]uint64 // nil unless the records have groups
	err        error                 // once set, the records are incomplete or spent
}

var errSpent = errors.New("the index builder has been written or closed")

// NewBuilder starts an index. Close the Builder if it may not get written.
func NewBuilder(options Options) (*Builder, error) {
	if err := options.check(); err != nil {
		return nil, err
	}
	b := &Builder{options: options, removed: map[format.Key]bool{}}
	var err error
	b.keys.Type, b.keys.typed, err = options.keyType()
	if err != nil {
		return nil, err
	}
	if err := b.settleMatching(); err != nil {
		return nil, err
	}
	b.inherited, err = inherit(&b.options)
	if err != nil {
		return nil, err
	}
	memory := cmp.Or(options.Memory, 512<<20)
	b.store = spill.NewStore(options.TempDir, memory)
	for range min(int64(options.threads()), 1+max(0, memory)/memoryPerShard) {
		b.shards = append(b.shards, &shard{keys: &b.keys, postings: b.store.NewPostings()})
	}
	return b, nil
}

// settleMatching decides how text is split and whether records have groups. Rank needs an exact index, so with either
// that is the default.
func (b *Builder) settleMatching() (err error) {
	o := &b.options
	b.rule, err = o.rule()
	if err != nil {
		return err
	}
	grouped, err := o.grouped()
	if grouped {
		b.groups = map[format.Key]uint64{}
	}
	isFree := o.budget() == (sketchcore.Budget{}) && o.TargetF1 == 0 && o.Layout == Packed && o.Like == nil && o.Plan == nil
	if err == nil && isFree && (grouped || b.rule.IsSet()) {
		o.Budget, err = sketchcore.ParseBudget("exact")
	}
	return err
}

// Add puts elements in the record with this key. Calls with the same key add to
// one record, and a call with no elements makes an empty one. The record
// replaces any that a base index has under the key.
func (b *Builder) Add(key Key, elements ...uint64) error {
	s := b.claim()
	err := s.add(format.Key(key), elements)
	s.mu.Unlock()
	b.lastShard.Put(s)
	return err
}

// claim returns a shard that is locked for the caller.
func (b *Builder) claim() *shard {
	last, _ := b.lastShard.Get().(*shard)
	if last != nil && last.mu.TryLock() {
		return last
	}
	for _, s := range b.shards {
		if s.mu.TryLock() {
			return s
		}
	}
	s := cmp.Or(last, b.shards[0])
	s.mu.Lock()
	return s
}

// settle waits for the calls of Add that are under way, and takes the shards' postings.
func (b *Builder) settle() (all []*spill.Postings, err error) {
	for _, s := range b.shards {
		postings, failure := s.finish()
		all, err = append(all, postings), cmp.Or(err, failure)
	}
	return all, err
}

// Remove leaves out the record that a base index has under this key, if there
// is one. With no base, the index stores the removal, which hides the key in the
// [Segments] before it. Remove does not undo Add.
func (b *Builder) Remove(key Key) error {
	b.mu.Lock()
	defer b.mu.Unlock()
	switch {
	case b.err != nil:
		return b.err
	case len(b.options.Base) > 0 && format.Key(key).IsText() != (b.keys.Type == format.VarcharKeys):
		return b.keys.Type.Check(format.Key(key))
	}
	b.removed[format.Key(key)] = true
	return nil
}

// Attach stores a copy of data in the index, for [Index.Attachment]. It replaces
// what an earlier call gave. The bytes are the caller's own: they are not charged
// to the budget, and an index does not take over those of its base.
func (b *Builder) Attach(data []byte) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.attachment = slices.Clone(data)
}

// Write builds the index, writes it to w and closes the Builder.
func (b *Builder) Write(ctx context.Context, w io.Writer) (Info, error) {
	return b.write(ctx, func(write func(io.Writer) error) error { return write(w) })
}

// WriteFile is Write to a local file, which may be that of a base index. The
// file is replaced in one step: whatever happens, the path holds the earlier
// contents or the whole new index.
func (b *Builder) WriteFile(ctx context.Context, path string) (Info, error) {
	return b.write(ctx, func(write func(io.Writer) error) error { return pagefile.Replace(path, write) })
}

func (b *Builder) write(ctx context.Context, output func(func(io.Writer) error) error) (Info, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	defer b.close()
	if b.err != nil {
		return Info{}, b.err
	}
	postings, err := b.settle()
	if err != nil {
		return Info{}, err
	}
	if err := b.inheritGroups(); err != nil {
		return Info{}, err
	}
	c, err := b.collect(ctx, postings)
	if err != nil {
		return Info{}, err
	}
	d, err := c.build(ctx, &b.options)
	if err != nil {
		return Info{}, err
	}
	if err := c.Sign(ctx, d.Draft); err != nil {
		return Info{}, err
	}
	if err := b.addMatching(c, d); err != nil {
		return Info{}, err
	}
	d.Removals = c.removals
	if err := d.Seal(b.attachment); err != nil {
		return Info{}, err
	}
	if err := ctx.Err(); err != nil {
		return Info{}, err
	}
	if err := output(func(w io.Writer) error { return pagefile.Write(w, d.Version, d.Tape, d.Length) }); err != nil {
		return Info{}, err
	}
	return describe(&d.Manifest, pagefile.Size(d.Length)), nil
}

// Close discards the Builder's records and its temporary file.
func (b *Builder) Close() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.close()
}

func (b *Builder) close() {
	for _, s := range b.shards {
		s.discard()
	}
	b.store.Close()
	b.keys.KeyTable, b.removed, b.groups, b.err = format.KeyTable{}, nil, nil, errSpent
}
