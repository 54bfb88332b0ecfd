package csv

import (
	"context"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/source/driver"
	"github.com/gbkmv/gbkmv/internal/source/grid"
	"github.com/gbkmv/gbkmv/internal/source/grid/delimited"
)

// A neighbour is a file of delimited text that has been read once.
type neighbour struct {
	*delimited.File
	input *driver.Input
}

// AlignHeaders settles which files have a header where one file of text alone cannot show it, but its neighbours can.
// Spark and many database dumps write none, and split leaves it in the first part only.
func AlignHeaders(ctx context.Context, inputs []*driver.Input) error {
	type key struct {
		place string // the table of parts, or else the folder
		width int    // of parts
	}
	var order []key
	groups := map[key][]neighbour{}
	for _, in := range inputs {
		if in.Driver != (text{}) || len(in.Tables) != 1 || in.Layout.Header != nil {
			continue
		}
		file := in.Tables[0].Private.(*delimited.File)
		k := key{place: filepath.Dir(in.Location)}
		if p := in.Placement(); p.Certain {
			k = key{p.Table, len(file.Sheet.Headers)}
		}
		groups[k] = append(groups[k], neighbour{file, in})
		if len(groups[k]) == 2 {
			order = append(order, k)
		}
	}
	for _, k := range order {
		find := headerlessNeighbours
		if k.width > 0 {
			find = headerlessParts
		}
		parts, names := find(groups[k])
		if err := readWithoutHeader(ctx, parts, names); err != nil {
			return err
		}
	}
	return nil
}

// headerlessNeighbours picks the files whose header is only presumed, in a folder where most have none.
func headerlessNeighbours(files []neighbour) (picked []neighbour, names []string) {
	for _, part := range files {
		if part.Header == delimited.Proved {
			return nil, nil
		} else if part.Header != delimited.NoHeader {
			picked = append(picked, part)
		}
	}
	if 2*len(picked) >= len(files) {
		return nil, nil
	}
	return picked, nil
}

// headerlessParts picks the parts of a table that have no header, and gives the names from one that has, if any.
func headerlessParts(parts []neighbour) (picked []neighbour, names []string) {
	uses := map[string]int{}
	for _, part := range parts {
		for _, header := range part.Sheet.Headers {
			uses[strings.ToLower(header.Name)]++
		}
	}
	// A name that most parts have is no chance, unless it is also a value.
	hasNames := func(part neighbour) bool {
		common := slices.DeleteFunc(part.Sheet.Names(), func(name string) bool { return 2*uses[strings.ToLower(name)] <= len(parts) })
		switch part.Header {
		case delimited.Presumed:
			return len(common) > 0
		case delimited.Doubtful:
			return len(common) == len(part.Sheet.Headers)
		}
		return part.Header == delimited.Proved
	}
	if i := slices.IndexFunc(parts, hasNames); i >= 0 {
		names = parts[i].Sheet.Names()
	}
	return slices.DeleteFunc(slices.Clone(parts), hasNames), names
}

func readWithoutHeader(ctx context.Context, parts []neighbour, names []string) error {
	for i, part := range parts {
		in := part.input
		layout := in.Layout
		layout.Header, layout.Names = new(false), names
		in.Tables, in.Notes = nil, nil
		if i == 0 || !in.Placement().Certain {
			in.Notef(grid.AboutHeader, "was read as having no header, going by the files beside it; if it has one, give %s", in.Spelling.Of("Header", true))
		}
		if err := read(ctx, in, layout); err != nil && in.Fail(ctx, driver.Entry{}, err) != nil {
			return ctx.Err()
		}
	}
	return nil
}
