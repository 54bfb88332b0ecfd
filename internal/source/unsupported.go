package source

import (
	"bytes"
	"errors"
	"regexp"

	"github.com/gbkmv/gbkmv/internal/source/driver"
	"github.com/gbkmv/gbkmv/internal/source/locate"
)

// unsupported has the extensions of tables in forms that are not read. Such a file is reported, since passing over it
// would hide data.
var unsupported = &locate.Format{Name: "unsupported", Extensions: []string{".xls", ".xlsb", ".ods", ".orc", ".avro"}}

func init() {
	locate.Register(unsupported)
	// SQLite's driver is not in the loadable extension, which must still know to leave its files alone.
	locate.Register(&locate.Format{Name: "SQLite", Extensions: []string{".sqlite", ".sqlite3", ".db3"}, Database: true})
}

// refuseBinary names a file that no driver claims, if its first bytes or its extension say what it is.
func refuseBinary(head []byte, named *locate.Format) error {
	starts := func(magic string) bool { return bytes.HasPrefix(head, []byte(magic)) }
	switch {
	case starts("SQLite format 3\x00"):
		return driver.ErrNotStandalone
	case starts("version https://git-lfs"):
		return errors.New("is a Git LFS pointer, not the data; run git lfs pull")
	case starts("\xD0\xCF\x11\xE0"):
		return errors.New("is an old Excel file, or a workbook with a password; save it as plain xlsx or as CSV")
	case starts("\xFD7zXZ\x00"), starts("\x04\x22\x4D\x18"), starts("7z\xBC\xAF"):
		return errors.New("is compressed in a way that gbkmv does not read; unpack it, or use gzip or zstd")
	case named == unsupported:
		return errors.New("is in a format that gbkmv does not read; convert it to Parquet or CSV")
	}
	return nil
}

var startsAsPage = regexp.MustCompile(`(?i)^\s*<(!doctype html|html[\s>]|\?xml )`)

// refuseText names text that is no table.
func refuseText(head []byte) error {
	if startsAsPage.Match(head) {
		return errors.New("is HTML or XML, not a table; a download may have saved an error page")
	}
	return nil
}
