package source

import (
	"bytes"
	"errors"
	"path/filepath"
	"regexp"
	"strings"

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

const convertIt = ", which gbkmv does not read; convert it to Parquet or CSV"

// signatures say what a file is that no driver claims, and the way round, by the bytes at an offset.
var signatures = []struct {
	offset int
	magic  string
	what   string
}{
	{0, "version https://git-lfs", "a Git LFS pointer, not the data; run git lfs pull"},
	{0, "\xD0\xCF\x11\xE0", "an old Excel file, or a workbook with a password; save it as plain xlsx or as CSV"},
	{0, "\xFD7zXZ\x00", "compressed with xz, which gbkmv does not read; unpack it, or use gzip or zstd"},
	{0, "\x04\x22\x4D\x18", "compressed with LZ4, which gbkmv does not read; unpack it, or use gzip or zstd"},
	{0, "\xFF\x06\x00\x00sNaPpY", "compressed with Snappy, which gbkmv does not read; unpack it, or use gzip or zstd"},
	{0, "7z\xBC\xAF", "a 7z archive, which gbkmv does not read; unpack it, or use zip"},
	{0, "Rar!\x1A\x07", "a RAR archive, which gbkmv does not read; unpack it, or use zip"},
	{257, "ustar", "a tar archive, which gbkmv does not read; unpack it, or use zip"},
	{0, "FEA1", "a Feather 1 file, which gbkmv does not read; write it again as Feather 2, as pyarrow.feather.write_feather does, or as Parquet"},
	{0, "PGDMP\x01", "a dump of PostgreSQL; load it into a server with pg_restore, and name that by its postgres:// URL"},
	{0, "Obj\x01", "an Avro file" + convertIt},
	{0, "ORC", "an ORC file" + convertIt},
	{0, "\x89HDF\r\n", "an HDF5 file" + convertIt},
	{0, "\x93NUMPY", "a NumPy array" + convertIt},
	{0, "<stata_dta>", "a Stata file" + convertIt},
	{0, "$FL2@(#)", "an SPSS file" + convertIt},
	{0, "$FL3@(#)", "an SPSS file" + convertIt},
	{12, "\xC2\xEA\x81\x60\xB3\x14\x11\xCF", "a SAS file" + convertIt},
	{0, "HEADER RECORD*******LIB", "a SAS transport file" + convertIt},
	{0, "RDX2\n", "a file of R's" + convertIt},
	{0, "RDX3\n", "a file of R's" + convertIt},
	{0, "X\n\x00\x00\x00", "a file of R's" + convertIt},
	{0, "\x80\x04\x95", "a Python pickle" + convertIt},
	{0, "\x80\x05\x95", "a Python pickle" + convertIt},
	{4, "Standard Jet DB", "an Access database" + convertIt},
	{4, "Standard ACE DB", "an Access database" + convertIt},
	{0, "%PDF-", "a PDF document, not a table"},
}

// refuseBinary names a file that no driver claims, if its first bytes or its extension say what it is.
func refuseBinary(head []byte, named *locate.Format) error {
	if bytes.HasPrefix(head, []byte("SQLite format 3\x00")) {
		return driver.ErrNotStandalone
	}
	// A header such as ORCID begins with a signature too, but no control character follows it.
	isBinary := bytes.ContainsFunc(head, func(r rune) bool { return r < '\t' })
	for _, s := range signatures {
		if bytes.HasPrefix(head[min(s.offset, len(head)):], []byte(s.magic)) && (isBinary || len(s.magic) > 7 || s.magic[0] == '%' || s.magic[0] > '~') {
			return errors.New("is " + s.what)
		}
	}
	if named == unsupported {
		return errors.New("is in a format" + strings.Replace(convertIt, ", which", " that", 1))
	}
	return nil
}

var (
	startsAsPage = regexp.MustCompile(`(?i)^\s*<(!doctype html|html[\s>]|\?xml )`)
	// sqlComments matches the comments and psql commands above a script's first statement.
	sqlComments = regexp.MustCompile(`^(\s+|--[^\n]*|#[^\n]*|\\[a-z]+[^\n]*|/\*[^!](?s:.*?)\*/)*`)
	// startsAsScript asks for more than a first word, which a header could have too.
	startsAsScript = regexp.MustCompile(`(?i)^(/\*!\d{5}|` +
		`(create|drop|alter)\s+((or\s+replace|temp|temporary|unlogged|unique|virtual)\s+)*(table|database|schema|view|index|sequence|type|extension|role|user)\s+[^\s,;|]+[^,;\t|\n]*(;\s*\n|\(|\s+as\s|\n\s*(\(|go\b))|` +
		`(insert|replace)\s+(\w+\s+)?into\s+[^,;\t|]*(\(|values)|copy\s[^;]*\sfrom\s+stdin|` +
		`(begin(\s+transaction)?|start\s+transaction|use\s+\S+|set\s+names\s+\S+|(set|pragma)\s+[\w.@]+\s*=[^;\n]*);\s*\n|(use\s+\[.*\]|set\s+\w+\s+(on|off))\s*\ngo\b)`)
)

// refuseText names text that is no table.
func refuseText(head []byte, path string) error {
	switch {
	case startsAsPage.Match(head):
		return errors.New("is HTML or XML, not a table; a download may have saved an error page")
	case startsAsScript.Match(head[len(sqlComments.Find(head)):]), strings.EqualFold(filepath.Ext(path), ".sql"):
		return errors.New("is a SQL script, not a table; load it into the database that wrote it, as in sqlite3 new.db < script.sql or psql -f script.sql, and name that database")
	}
	return nil
}
