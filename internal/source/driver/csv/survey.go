package csv

import (
	"bytes"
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

// A memory is where the first pass over one file is kept. The zero value keeps nothing.
type memory struct {
	in   *driver.Input
	file *delimited.File
	key  string
}

// memoryOf is for a file that has not had its first pass.
func memoryOf(in *driver.Input, file *delimited.File) memory {
	if in.Memory == nil || !file.CanRecall() {
		return memory{}
	}
	return memory{in, file, fmt.Sprintf("first pass %s %s %q %q", in.Settings, in.Piece().Reading, readCSV(in, file), file.Sheet.Names())}
}

// recall is nil unless an earlier run has made the pass.
func (m memory) recall() *driver.Part {
	var pass firstPass
	if m.in == nil || gob.NewDecoder(bytes.NewReader(m.in.Memory.Recall(m.in.Piece().Stamps, m.key))).Decode(&pass) != nil {
		return nil
	}
	m.file.Recall(pass.Findings)
	return m.in.Surveyed(m.file.Sheet, pass.Tallies)
}

func (m memory) keep(part *driver.Part) {
	var stored bytes.Buffer
	if m.in != nil && gob.NewEncoder(&stored).Encode(firstPass{part.Tallies(), m.file.Findings()}) == nil {
		m.in.Memory.Keep(m.in.Piece().Stamps, m.key, stored.Bytes())
	}
}
