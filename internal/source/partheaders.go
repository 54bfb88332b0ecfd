package source

import (
	"context"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/source/delimited"
)

// alignHeaders settles which parts of a table have a header, since one part of text alone often cannot show it. Spark
// writes none unless asked, and split leaves it in the first part only.
func (s *Set) alignHeaders(ctx context.Context, files []*file) error {
	if s.parsing.layout.Header != nil {
		return nil
	}
	type key struct {
		table string
		width int
	}
	var order []key
	groups := map[key][]*sheetPart{}
	for _, f := range files {
		if p, part := f.placement(), f.textPart(); part != nil && p.certain {
			k := key{p.table, len(part.Headers)}
			if groups[k] = append(groups[k], part); len(groups[k]) == 2 {
				order = append(order, k)
			}
		}
	}
	for _, k := range order {
		if err := s.alignGroup(ctx, groups[k]); err != nil {
			return err
		}
	}
	return nil
}

func (f *file) textPart() *sheetPart {
	if len(f.tables) == 1 {
		if r, ok := f.tables[0].reader.(*sheets); ok && r.parts[0].text != nil {
			return r.parts[0]
		}
	}
	return nil
}

// alignGroup reads again the parts whose first row is a header by habit alone, and lends the names of a true header to
// those that have none.
func (s *Set) alignGroup(ctx context.Context, parts []*sheetPart) error {
	uses := map[string]int{}
	for _, part := range parts {
		for _, header := range part.Headers {
			uses[strings.ToLower(header.Name)]++
		}
	}
	// A name that most parts have is no chance, unless it is also a value.
	hasNames := func(part *sheetPart) bool {
		common := slices.DeleteFunc(headerNames(part.Headers), func(name string) bool { return 2*uses[strings.ToLower(name)] <= len(parts) })
		switch part.text.Header {
		case delimited.Presumed:
			return len(common) > 0
		case delimited.Doubtful:
			return len(common) == len(part.Headers)
		}
		return part.text.Header == delimited.Proved
	}
	layout := s.parsing.layout
	layout.Header = new(false)
	if i := slices.IndexFunc(parts, hasNames); i >= 0 {
		layout.Names = headerNames(parts[i].Headers)
	}
	told := false
	for _, part := range slices.DeleteFunc(slices.Clone(parts), hasNames) {
		f := part.file
		f.tables, f.notes = nil, nil
		if !told {
			f.notes, told = []string{"this part, and any like it, was read as having no header; if it has one, give --header yes"}, true
		}
		if err := s.readDelimited(ctx, f, part.text.open, layout); ctx.Err() != nil {
			return ctx.Err()
		} else if err != nil {
			if err := s.fail(f.path, err); err != nil {
				return err
			}
		}
	}
	return nil
}
