package source

import (
	"context"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/source/delimited"
	"github.com/gbkmv/gbkmv/internal/source/grid"
)

// alignHeaders settles which files have a header where one file of text alone cannot show it, but its neighbours can.
// Spark and many database dumps write none, and split leaves it in the first part only.
func (s *Set) alignHeaders(ctx context.Context, files []*file) error {
	if s.parsing.layout.Header != nil {
		return nil
	}
	type key struct {
		place string // the table of parts, or else the folder
		width int    // of parts
	}
	var order []key
	groups := map[key][]*sheetPart{}
	for _, f := range files {
		part := f.textPart()
		if part == nil {
			continue
		}
		k := key{place: filepath.Dir(f.location)}
		if p := f.placement(); p.certain {
			k = key{p.table, len(part.Headers)}
		}
		if groups[k] = append(groups[k], part); len(groups[k]) == 2 {
			order = append(order, k)
		}
	}
	for _, k := range order {
		find := headerlessNeighbours
		if k.width > 0 {
			find = headerlessParts
		}
		parts, names := find(groups[k])
		if err := s.readWithoutHeader(ctx, parts, names); err != nil {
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

// headerlessNeighbours picks the files whose header is only presumed, in a folder where most have none.
func headerlessNeighbours(files []*sheetPart) (picked []*sheetPart, names []string) {
	for _, part := range files {
		if part.text.Header == delimited.Proved {
			return nil, nil
		} else if part.text.Header != delimited.NoHeader {
			picked = append(picked, part)
		}
	}
	if 2*len(picked) >= len(files) {
		return nil, nil
	}
	return picked, nil
}

// headerlessParts picks the parts of a table that have no header, and gives the names from one that has, if any.
func headerlessParts(parts []*sheetPart) (picked []*sheetPart, names []string) {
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
	if i := slices.IndexFunc(parts, hasNames); i >= 0 {
		names = headerNames(parts[i].Headers)
	}
	return slices.DeleteFunc(slices.Clone(parts), hasNames), names
}

func (s *Set) readWithoutHeader(ctx context.Context, parts []*sheetPart, names []string) error {
	layout := s.parsing.layout
	layout.Header, layout.Names = new(false), names
	for i, part := range parts {
		f := part.file
		if f.tables, f.notes = nil, nil; i == 0 || !f.placement().certain {
			f.notes = []grid.Note{grid.Notef(grid.AboutHeader,
				"was read as having no header, going by the files beside it; if it has one, give %s", s.opts.Spelling.Of("Header", true))}
		}
		err := s.readDelimited(ctx, f, part.text.open, layout)
		if ctx.Err() != nil {
			return ctx.Err()
		} else if err != nil {
			if err := s.fail(f.path, err); err != nil {
				return err
			}
		}
	}
	return nil
}
