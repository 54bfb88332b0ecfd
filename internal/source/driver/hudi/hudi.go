// Package hudi recognises an Apache Hudi table in order to refuse it. Its folder keeps old versions of rows beside the
// current ones, so reading its Parquet files would give a wrong answer.
package hudi

import (
	"context"
	"errors"

	"github.com/gbkmv/gbkmv/internal/source/driver"
)

func init() { driver.Register(hudi{}) }

type hudi struct{}

func (hudi) Format() driver.Format {
	return driver.Format{
		Name: "Hudi", Single: true,
		Folder: func(has func(string) bool) bool { return has(".hoodie") },
	}
}

func (hudi) Read(context.Context, *driver.Input) error {
	return errors.New("is a Hudi table, which gbkmv does not read; write its current rows out as Parquet, Delta or Iceberg")
}
