package source

import (
	"context"
	"errors"
)

type arrowPart struct{}

type arrowFiles struct {
	reader
	parts []*arrowPart
}

func (s *Set) readArrow(context.Context, *file) error { return errors.New("cannot be read yet") }

func (s *Set) arrowTable(context.Context, []*arrowPart, [][]partition) (*Table, error) {
	return nil, errors.New("cannot be read yet")
}
