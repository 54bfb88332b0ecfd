package udf

import (
	"fmt"

	"github.com/gbkmv/gbkmv/discover"
	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
	"github.com/gbkmv/gbkmv/internal/frontend"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

// profileFields are the columns of a profile, less the first, which names the table.
var profileFields = resultFields(frontend.NewResult[discover.Profile]("sketch").Columns[1:])

type profileState struct {
	sizing    sizing
	fields    []column.Field
	profilers []column.Profiler // nil until the first row
}

func (s *profileState) start(next sizing, fields []column.Field) error {
	if s.profilers != nil {
		return s.sizing.agree(next)
	}
	empty, err := next.builder()
	if err != nil {
		return err
	}
	s.sizing, s.fields, s.profilers = next, fields, make([]column.Profiler, len(fields))
	for i := range s.profilers {
		s.profilers[i].Builder = *empty
	}
	return nil
}

func (s *profileState) Update(b *capi.Batch, args []column.Vector) error {
	row := &args[0]
	if row.Type.Kind != column.Struct {
		return fmt.Errorf("the argument must be a row, such as a table's name, but is %s; "+
			"if a column has the table's name, pass struct_pack(*COLUMNS(*))", row.Type.Name)
	}
	next, err := runSizing(b, args)
	if err == nil {
		err = s.start(next, row.Type.Fields)
	}
	if err != nil {
		return err
	}
	for i := range s.profilers {
		values := row.Field(i)
		s.profilers[i].Add(&b.Hasher, &values)
	}
	return nil
}

func (s *profileState) Merge(state capi.State) error {
	other := state.(*profileState)
	err := s.start(other.sizing, other.fields)
	for i := 0; err == nil && i < len(s.profilers); i++ {
		err = s.profilers[i].Merge(&other.profilers[i])
	}
	return err
}

func (s *profileState) Result() (any, error) {
	columns := make([]any, len(s.profilers))
	for i, f := range s.fields {
		p := s.profilers[i].Profile(f.Name, f.Type.Name)
		columns[i] = append(p.Cells(), p.Sketch.Bytes())
	}
	return columns, nil
}
