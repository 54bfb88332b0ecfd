package source

import (
	"path/filepath"
	"regexp"
	"strings"
)

type format int

const (
	unknownFormat format = iota
	parquetFormat
	delimitedFormat
	jsonFormat
	arrowFormat
	xlsxFormat
	databaseFormat
	postgresFormat
	// foreignFormat is a table in a form that is not read. It is reported, since passing over it would hide data.
	foreignFormat
)

var formats = map[string]format{
	".parquet": parquetFormat, ".parq": parquetFormat, ".pq": parquetFormat,
	".csv": delimitedFormat, ".tsv": delimitedFormat, ".tab": delimitedFormat, ".psv": delimitedFormat,
	".tbl":  delimitedFormat,
	".json": jsonFormat, ".jsonl": jsonFormat, ".ndjson": jsonFormat,
	".arrow": arrowFormat, ".arrows": arrowFormat, ".feather": arrowFormat, ".ipc": arrowFormat,
	".xlsx": xlsxFormat, ".xlsm": xlsxFormat,
	".duckdb": databaseFormat, ".ddb": databaseFormat, ".db": databaseFormat,
	".sqlite": databaseFormat, ".sqlite3": databaseFormat, ".db3": databaseFormat,
	".xls": foreignFormat, ".xlsb": foreignFormat, ".ods": foreignFormat, ".orc": foreignFormat, ".avro": foreignFormat,
}

// Writers put the codec after a text format's extension, and before Parquet's.
// Those that cannot be read are listed too, so that such a file is reported and not passed over.
var codecs = map[string]bool{
	".gz": true, ".gzip": true, ".zst": true, ".zstd": true, ".snappy": true, ".bz2": true,
	".xz": true, ".lz4": true, ".zip": true, ".7z": true,
}

var (
	tableLike = regexp.MustCompile(`(?i)\.(txt|dat|zip|7z|tar|tgz|gz|zst|bz2|xz|dbf|dta|sav|sas7bdat|mdb|accdb)$`)
	paperwork = regexp.MustCompile(`(?i)^(licen[cs]e|copying|notice|changelog|requirements|notes?)[^a-z]`)
)

// mayBeTable reports whether a file of no known format has a name that tables often have.
func mayBeTable(name string) bool { return tableLike.MatchString(name) && !paperwork.MatchString(name) }

// splitExtension cuts the format's and the codec's extensions from a path.
func splitExtension(path string) (stem, extension string, f format) {
	stem = path
	cut := func(known func(ext string) bool) {
		ext := filepath.Ext(stem)
		if ext != filepath.Base(stem) && known(strings.ToLower(ext)) {
			stem = strings.TrimSuffix(stem, ext)
		}
	}
	isCodec := func(ext string) bool { return codecs[ext] }
	cut(isCodec)
	cut(func(ext string) bool {
		f = formats[ext]
		return f != unknownFormat || ext == ".txt" || ext == ".dat"
	})
	if f == parquetFormat {
		cut(isCodec)
	}
	return stem, path[len(stem):], f
}
