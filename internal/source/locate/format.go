package locate

import (
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// A Format says how one kind of source is recognised. Each field but the name may be left out.
type Format struct {
	// Name is for messages, such as "Parquet".
	Name string
	// Extensions, in lower case and with the dot, are those of the files that are taken from a folder.
	Extensions []string
	// Magic knows a binary file by its first 512 bytes, whatever its extension.
	Magic func(head []byte) bool
	// Text knows a file of text by its first 16 KiB, decoded, whatever its extension. Every text format has one.
	Text func(head []byte) bool
	// Folder claims a whole folder, local or remote, as one table. Nothing under it is then looked at. It asks what
	// the folder has by patterns of one or two steps, such as "metadata/*.json".
	Folder func(has func(pattern string) bool) bool
	// File claims a file that the user named, by its base name. The file is not opened before the driver has it.
	File func(name string) bool
	// Schemes are those of the URLs of its servers, such as "postgres".
	Schemes []string

	// Single says that a source is always one table, named for its path, so that it can be excluded unread.
	Single bool
	// Remote says that DuckDB reads it from a URL, so that it need not be downloaded.
	Remote bool
	// Database says that a program may hold it open under a lock, which a glance at it from that process would drop.
	Database bool
	// CodecFirst says that writers put the codec before the extension, as in part-0.snappy.parquet.
	CodecFirst bool
}

var formats []*Format

// Register makes a format known. It is called while the program starts.
func Register(format *Format) { formats = append(formats, format) }

// FormatWhere returns the first of the known formats that matches, or nil.
func FormatWhere(matches func(*Format) bool) *Format {
	if i := slices.IndexFunc(formats, matches); i >= 0 {
		return formats[i]
	}
	return nil
}

// FormatByMagic returns the binary format of a file that begins with head, or nil.
func FormatByMagic(head []byte) *Format {
	return FormatWhere(func(f *Format) bool { return f.Magic != nil && f.Magic(head) })
}

// Codecs that cannot be read are listed too, so that such a file is reported and not passed over.
var codecs = map[string]bool{
	".gz": true, ".gzip": true, ".zst": true, ".zstd": true, ".snappy": true, ".bz2": true,
	".xz": true, ".lz4": true, ".zip": true, ".7z": true,
}

var (
	tableLike = regexp.MustCompile(`(?i)\.(txt|dat|7z|tar|tgz|gz|zst|bz2|xz|dbf|dta|sav|sas7bdat|mdb|accdb)$`)
	anyText   = regexp.MustCompile(`(?i)\.(txt|dat)(\.(gz|zst|bz2))?$`)
	paperwork = regexp.MustCompile(`(?i)^(licen[cs]e|copying|notice|changelog|requirements)[^a-z]`)
	remarks   = regexp.MustCompile(`(?i)^notes?[^a-z]`)
)

// mayBeTable reports whether a file of no known format has a name that tables often have.
func mayBeTable(name string) bool {
	return tableLike.MatchString(name) && !paperwork.MatchString(name) && !remarks.MatchString(name)
}

// isOpenName reports whether a file has a name that tables of text share with other files.
func isOpenName(path string) bool {
	return anyText.MatchString(path) && !paperwork.MatchString(filepath.Base(path))
}

// SplitExtension cuts the format's and the codec's extensions from a path. The format is nil if they name none.
func SplitExtension(path string) (stem, extension string, format *Format) {
	stem = path
	cut := func(known func(ext string) bool) {
		ext := filepath.Ext(stem)
		if ext != filepath.Base(stem) && known(strings.ToLower(ext)) {
			stem = strings.TrimSuffix(stem, ext)
		}
	}
	isCodec := func(ext string) bool { return codecs[ext] }
	archive := strings.EqualFold(filepath.Ext(path), ".zip")
	cut(isCodec)
	cut(func(ext string) bool {
		format = FormatWhere(func(f *Format) bool { return slices.Contains(f.Extensions, ext) })
		return format != nil || ext == ".txt" || ext == ".dat"
	})
	if format != nil && format.CodecFirst {
		cut(isCodec)
	}
	if archive {
		format = FormatWhere(func(f *Format) bool { return slices.Contains(f.Extensions, ".zip") })
	}
	return stem, path[len(stem):], format
}

// isData reports whether a file that was met in a folder is taken for a table.
func isData(path string) bool {
	_, _, format := SplitExtension(path)
	return format != nil || isBarePart(filepath.Base(path))
}
