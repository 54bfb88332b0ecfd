package discover

import (
	"errors"

	"github.com/gbkmv/gbkmv/internal/message"
	"github.com/gbkmv/gbkmv/internal/source"
)

// A Warning is a guess or a finding that could change how a result should be read.
type Warning struct {
	// Kind is a short word for programs, such as "encoding" or "header". More kinds may be added.
	Kind string
	// Path is the file or table concerned, if there is one.
	Path string
	// Message is for people, and its wording may change.
	Message string
}

// String gives the path and the message.
func (w Warning) String() string {
	if w.Path == "" {
		return w.Message
	}
	return w.Path + ": " + w.Message
}

func (c *Catalog) warn(w Warning) {
	if c.opts.OnWarning != nil {
		c.opts.OnWarning(w)
	}
}

// Progress says how far the work has come.
type Progress struct {
	// Step names the current part of the work, such as "profiling". Done of its Total files, tables or keys are finished.
	Step        string
	Done, Total int
	// Rows counts the rows read in all steps. It keeps growing while one large table is read.
	Rows int64
}

// A ReadError is a file or table that could not be read.
type ReadError struct {
	Path string
	Err  error
}

func (e *ReadError) Error() string { return e.Path + ": " + e.Err.Error() }
func (e *ReadError) Unwrap() error { return e.Err }

// An OptionError is a value that an option cannot take.
type OptionError struct {
	// Option is the name of the field, such as Threshold.
	Option  string
	Message string
}

func (e *OptionError) Error() string { return e.Message }

// typed lets errors.As find this package's error types in an error of the packages beneath it.
func typed(err error) error {
	if invalid, ok := errors.AsType[*message.OptionError](err); ok {
		return typedError{err, &OptionError{invalid.Option, invalid.Error()}}
	}
	if failure, ok := errors.AsType[source.Failure](err); ok {
		return typedError{err, &ReadError{failure.Path, failure.Err}}
	}
	return err
}

// A typedError has the text and the chain of an error, and is also of a public type.
type typedError struct {
	error
	public error
}

func (e typedError) Unwrap() []error { return []error{e.public, e.error} }
