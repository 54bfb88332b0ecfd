package index

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"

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
	keys       format.KeyTable
	typed      bool // whether the type of the keys is settled
	removed    map[format.Key]bool
	attachment []byte
	err        error // once set, the records are incomplete or spent
}

// A shard takes the elements from one call of Add at a time, so that calls on
// different threads seldom wait for one another.
type shard struct {
	mu       sync.Mutex
	postings *spill.Postings
	err      error
}

// A shard's buffers take up to 24 MiB beyond the allowance, so there is only one
// more for each so many bytes of that.
const memoryPerShard = 128 << 20

var errSpent = errors.New("the index builder has been written or closed")

// NewBuilder starts an index. Close the Builder if it may not get written.
func NewBuilder(options Options) (*Builder, error) {
	if err := options.check(); err != nil {
		return nil, err
	}
	b := &Builder{options: options, removed: map[format.Key]bool{}}
	var err error
	b.keys.Type, b.typed, err = options.keyType()
	if err != nil {
		return nil, err
	}
	b.inherited, err = inherit(&options)
	if err != nil {
		return nil, err
	}
	memory := cmp.Or(options.Memory, 512<<20)
	b.store = spill.NewStore(options.TempDir, memory)
	for range min(int64(options.threads()), 1+max(0, memory)/memoryPerShard) {
		b.shards = append(b.shards, &shard{postings: b.store.NewPostings()})
	}
	return b, nil
}

// Add puts elements in the record with this key. Calls with the same key add to
// one record, and a call with no elements makes an empty one. The record
// replaces any that a base index has under the key.
func (b *Builder) Add(key Key, elements ...uint64) error {
	id, s, err := b.claim(format.Key(key))
	if err != nil {
		return err
	}
	defer s.mu.Unlock()
	if s.err == nil {
		s.err = s.postings.Add(id, elements...)
	}
	b.lastShard.Put(s)
	return s.err
}

// claim returns the key's number, and a shard that is locked for the caller.
func (b *Builder) claim(key format.Key) (uint32, *shard, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.err != nil {
		return 0, nil, b.err
	}
	id, _, err := b.number(key)
	if err != nil {
		return 0, nil, err
	}
	if last, ok := b.lastShard.Get().(*shard); ok && last.mu.TryLock() {
		return id, last, nil
	}
	for _, s := range b.shards {
		if s.mu.TryLock() {
			return id, s, nil
		}
	}
	s := b.shards[int(id)%len(b.shards)]
	s.mu.Lock()
	return id, s, nil
}

// settle waits for the calls of Add that are under way, and takes the shards' postings.
func (b *Builder) settle() (postings []*spill.Postings, err error) {
	for _, s := range b.shards {
		s.mu.Lock()
		postings, err, s.postings = append(postings, s.postings), cmp.Or(err, s.err), nil
		s.mu.Unlock()
	}
	return postings, err
}

func (b *Builder) number(key format.Key) (id uint32, isNew bool, err error) {
	if !b.typed {
		b.typed = true
		if key.IsText() {
			b.keys.Type = format.VarcharKeys
		}
	}
	if err := b.keys.Type.Check(key); err != nil {
		return 0, false, err
	}
	if b.keys.Len() == format.MaxRecords {
		return 0, false, fmt.Errorf("an index holds at most %d records", format.MaxRecords)
	}
	id, isNew = b.keys.Number(key)
	return id, isNew, nil
}

// Remove leaves out the record that a base index has under this key, if there
// is one. It does not undo Add.
func (b *Builder) Remove(key Key) error {
	b.mu.Lock()
	defer b.mu.Unlock()
	switch {
	case b.err != nil:
		return b.err
	case len(b.options.Base) == 0:
		return errors.New("there is no base index to remove a record from")
	case format.Key(key).IsText() != (b.keys.Type == format.VarcharKeys):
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
	_, _ = b.settle()
	b.store.Close()
	b.shards, b.keys, b.removed, b.err = nil, format.KeyTable{}, nil, errSpent
}
