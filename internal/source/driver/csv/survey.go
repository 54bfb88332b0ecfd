package csv

import (
	"bytes"
	"context"
	"encoding/gob"
	"fmt"

	"github.com/gbkmv/gbkmv/internal/source/driver"
	"github.com/gbkmv/gbkmv/internal/source/grid"
	"github.com/gbkmv/gbkmv/internal/source/grid/delimited"
)

// A firstPass is all that the first pass over a file finds out.
type firstPass struct {
	Tallies  []grid.Tally
	Findings delimited.Findings
}

// survey makes the first pass over a file, unless an earlier run has made it.
func survey(ctx context.Context, in *driver.Input, file *delimited.File) (*driver.Part, error) {
	if in.Memory == nil || !file.CanRecall() {
		return in.Survey(ctx, file.Sheet)
	}
	piece := in.Piece()
	key := fmt.Sprintf("first pass %s %s %q %q", in.Settings, piece.Reading, readCSV(in, file), file.Sheet.Names())
	var pass firstPass
	if gob.NewDecoder(bytes.NewReader(in.Memory.Recall(piece.Stamps, key))).Decode(&pass) == nil {
		file.Recall(pass.Findings)
		return in.Surveyed(file.Sheet, pass.Tallies), nil
	}
	part, err := in.Survey(ctx, file.Sheet)
	var stored bytes.Buffer
	if err == nil && gob.NewEncoder(&stored).Encode(firstPass{part.Tallies(), file.Findings()}) == nil {
		in.Memory.Keep(piece.Stamps, key, stored.Bytes())
	}
	return part, err
}
