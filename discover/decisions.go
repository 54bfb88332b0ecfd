package discover

import (
	"context"
	"fmt"
	"slices"

	"github.com/gbkmv/gbkmv/internal/engine"
	"github.com/gbkmv/gbkmv/internal/keys"
	"github.com/gbkmv/gbkmv/internal/saved"
	"github.com/gbkmv/gbkmv/internal/side"
)

// A review is saved keys, found again in today's tables.
type review struct {
	accepted, rejected []side.Key
	// standing has the keys that were accepted, or chosen and not rejected, by the child's table.
	standing map[string][]side.Key
	warnings []Warning
}

// newReview leaves out, with a warning, each decision that no longer fits the tables.
func newReview(file *saved.File, name string, tables *saved.Resolver) (*review, error) {
	r := &review{}
	if file == nil {
		return r, nil
	}
	r.standing = map[string][]side.Key{}
	for i := range file.Keys {
		row := &file.Keys[i]
		key, err := tables.Resolve(row)
		if err != nil {
			if row.Decision != "" {
				r.warnings = append(r.warnings, Warning{Kind: savedKeyWarning, Message: fmt.Sprintf("%s was %s, but %v", row, row.Decision, err)})
			}
			continue
		}
		if row.Stands() {
			r.standing[key.From.Table] = append(r.standing[key.From.Table], key)
		}
		if row.Decision == Accepted {
			r.accepted = append(r.accepted, key)
		} else if row.Decision == Rejected && !keys.IsAmong(key, r.rejected) {
			r.rejected = append(r.rejected, key)
		}
	}
	for _, key := range r.accepted {
		if keys.IsAmong(key, r.rejected) {
			return nil, fmt.Errorf("%s: %s is both accepted and rejected", name, key)
		}
	}
	return r, nil
}

// mark says of each key whether it was accepted, or is new.
func (r *review) mark(found []ForeignKey) {
	for i := range found {
		key := &found[i]
		if key.Chosen && keys.IsAmong(key.sides, r.accepted) {
			key.Decision = Accepted
		}
		key.IsNew = r.standing != nil && key.Chosen && !keys.IsAmong(key.sides, r.standing[key.FromTable])
	}
}

// addRejected counts the rejected keys, and lists each as a runner-up after the others of its child.
func (r *review) addRejected(ctx context.Context, scanned *engine.Scanned, found []ForeignKey) ([]ForeignKey, error) {
	overlaps, err := scanned.Recount(ctx, r.rejected)
	if err != nil {
		return nil, err
	}
	found = slices.DeleteFunc(found, func(key ForeignKey) bool { return keys.IsAmong(key.sides, r.rejected) }) // those between copies
	for i, overlap := range overlaps {
		key := recounted(scanned, r.rejected[i], overlap)
		key.Decision = Rejected
		key.Reason = "not chosen: rejected in the saved keys"
		at := len(found)
		for j := range found {
			if found[j].FromTable == key.FromTable && slices.Equal(found[j].FromColumns, key.FromColumns) {
				at = j + 1
			}
		}
		found = slices.Insert(found, at, key)
	}
	return found, nil
}
