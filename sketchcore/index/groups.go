package index

import (
	"errors"
	"fmt"
	"slices"

	"github.com/gbkmv/gbkmv/internal/rank"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/format"
)

// NoGroup is the group of a record that no search within a group finds. It stands for SQL's NULL.
const NoGroup uint64 = rank.NoGroup

// SetGroup puts the record with this key in a group, which is known by the hash of a value. It makes the record if Add
// has not. With [Options.Grouped], it must be called for every record that is added.
func (b *Builder) SetGroup(key Key, group uint64) error {
	b.mu.Lock()
	defer b.mu.Unlock()
	earlier, isSet := b.groups[format.Key(key)]
	switch {
	case b.err != nil:
		return b.err
	case b.groups == nil:
		return errors.New("the index has no groups")
	case isSet && earlier != group:
		return fmt.Errorf("the rows with the key %s make one record, but are in different groups", key)
	}
	err := b.Add(key)
	if err == nil {
		b.groups[format.Key(key)] = group
	}
	return err
}

// grouped settles whether the records have groups.
func (o *Options) grouped() (bool, error) {
	grouped := o.Grouped || slices.ContainsFunc(o.Base, func(base *Index) bool { return base.reader.GroupBytes > 0 })
	for _, base := range o.Base {
		if grouped && base.reader.GroupBytes == 0 && base.reader.Records() > 0 {
			return false, base.reader.Named(errors.New("an index without groups cannot go with one that has them"))
		}
	}
	return grouped, nil
}

// inheritGroups adds those of the bases' records. Call it while the keys are only those that were added.
func (b *Builder) inheritGroups() error {
	if b.groups == nil {
		return nil
	}
	if len(b.groups) < b.keys.Len() {
		return errors.New("the index has groups, so every new record needs one; give their column with WITHIN or --within")
	}
	for _, base := range slices.Backward(b.options.baseFiles()) {
		groups, err := base.ReadGroups()
		if err != nil {
			return err
		}
		err = base.EachRecord(func(id uint32, key format.Key, _ *format.RecordBlock) error {
			_, isReplaced := b.groups[key]
			if !isReplaced {
				b.groups[key] = groups[id]
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// addMatching gives a draft the rule for text, and the groups in the order of its records.
func (b *Builder) addMatching(c *job, d *draft) error {
	if b.groups == nil {
		return d.AddMatching(b.rule, nil)
	}
	if !d.Exact() {
		return errors.New("a search within a group needs an exact index, and this budget is too small for one")
	}
	groups := make([]uint64, d.Records())
	for id := range groups {
		groups[id] = b.groups[c.Keys.At(uint32(id))]
	}
	return d.AddMatching(b.rule, groups)
}
