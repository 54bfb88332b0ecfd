package json

import (
	"context"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/source/driver"
)

func init() { driver.Register(text{}) }

type text struct{}

var startsWithObject = regexp.MustCompile(`^\s*(\[\s*)?\{\s*("[^"\n]*"\s*:|\})`)

func (text) Format() driver.Format {
	return driver.Format{Name: "JSON", Extensions: []string{".json", ".jsonl", ".ndjson"}, Text: startsWithObject.Match}
}

func (text) Read(ctx context.Context, in *driver.Input) error {
	_, extension := in.Stem()
	extension = strings.ToLower(extension)
	lines := in.Placement().Certain || strings.HasPrefix(extension, ".jsonl") || strings.HasPrefix(extension, ".ndjson")
	arrays, notes, err := readArrays(func() (io.ReadCloser, error) { return in.OpenText(ctx) }, lines, in.Spelling, in.NewSpool)
	if err != nil {
		return err
	}
	in.Notes = slices.Concat(in.Notes, in.EncodingNotes(), notes)
	if len(arrays) == 1 {
		_, err := in.AddSheet(ctx, driver.Entry{}, arrays[0].Sheet, arrays[0].Call)
		return err
	}
	entries := make([]driver.Entry, len(arrays))
	for i, a := range arrays {
		entries[i] = a.Entry
	}
	wanted := map[driver.Entry]bool{}
	for _, entry := range in.Choose(entries) {
		wanted[entry] = true
	}
	for i, entry := range entries {
		if !wanted[entry] {
			continue
		}
		if _, err := in.AddSheet(ctx, entry, arrays[i].Sheet, arrays[i].Call); err != nil && in.Fail(ctx, entry, err) != nil {
			return ctx.Err()
		}
	}
	return nil
}
