package indexing

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/klauspost/compress/zstd"

	"github.com/gbkmv/gbkmv/sketchcore/index"
)

// A Table is what an index of columns knows of one of its tables, beside the values.
type Table struct {
	Name string
	// Path is the absolute path of the table's file or folder, or its URL without secrets.
	Path string
	// Identity and Memo are those of the source.Table.
	Identity, Memo string
	Rows           int64
	Columns        []Column
}

// A Column is a summary of the record with the same key.
type Column struct {
	Key, Name, Type string
	Position        int64
	// Values counts the cells, or a list's items, that are not NULL.
	Values int64
	// Distinct is 0 for a column too large to count while it was read. The index has its size.
	Distinct int64
	// Integers says that nearly all values are whole numbers, which run from Min to Max.
	Integers bool
	Min, Max int64
	// Length is the mean number of bytes in a text.
	Length int64
	Odd    OddSpellings
}

// The directory is the index's attachment: a byte for its version, and then one zstd frame of the tables. Numbers are
// zigzag varints, and a text is its length and its bytes. The frame holds the number of tables and, for each, the
// fields of Table in their order, with the number of columns before those. A column is the fields of Column in their
// order, with 0 or 1 for Integers, and an empty Key if that is TABLE.COLUMN. Odd is a text and a number,
// and version 1 lacks it.
const directoryVersion = 2

// mostDirectoryBytes is room for some ten million columns. It keeps a damaged file from taking all memory.
const mostDirectoryBytes = 1 << 30

var errDamagedDirectory = errors.New("the index's list of tables is damaged; build it again")

func encodeDirectory(tables []*Table) []byte {
	var plain []byte
	numbers := func(values ...int64) {
		for _, n := range values {
			plain = binary.AppendVarint(plain, n)
		}
	}
	texts := func(values ...string) {
		for _, text := range values {
			numbers(int64(len(text)))
			plain = append(plain, text...)
		}
	}
	numbers(int64(len(tables)))
	for _, t := range tables {
		texts(t.Name, t.Path, t.Identity, t.Memo)
		numbers(t.Rows, int64(len(t.Columns)))
		for _, c := range t.Columns {
			key, integers := c.Key, int64(0)
			if key == t.Name+"."+c.Name {
				key = ""
			}
			if c.Integers {
				integers = 1
			}
			texts(key, c.Name, c.Type)
			numbers(c.Position, c.Values, c.Distinct, integers, c.Min, c.Max, c.Length)
			texts(c.Odd.Bytes)
			numbers(c.Odd.Limit)
		}
	}
	encoder, _ := zstd.NewWriter(nil, zstd.WithEncoderConcurrency(1)) // the option is valid
	defer encoder.Close()
	return encoder.EncodeAll(plain, []byte{directoryVersion})
}

// ReadDirectory returns the tables that an index describes. An index of sets has none, nor has one of format version 1.
func ReadDirectory(ix *index.Index) ([]*Table, error) {
	stored := make([]byte, ix.Attachment().Size())
	if _, err := io.ReadFull(ix.Attachment(), stored); err != nil || len(stored) == 0 {
		return nil, err
	}
	if stored[0] < 1 || stored[0] > directoryVersion {
		return nil, fmt.Errorf("the index's list of tables has version %d, and this gbkmv reads versions up to %d", stored[0], directoryVersion)
	}
	decoder, _ := zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxMemory(mostDirectoryBytes))
	defer decoder.Close()
	plain, err := decoder.DecodeAll(stored[1:], nil)
	if err != nil {
		return nil, errDamagedDirectory
	}
	r := &directoryReader{version: stored[0], bytes: plain, text: string(plain)}
	var tables []*Table
	for left := r.count(); left > 0 && !r.isDamaged; left-- {
		tables = append(tables, r.table())
	}
	if r.isDamaged || r.at != len(plain) {
		return nil, errDamagedDirectory
	}
	return tables, nil
}

// A directoryReader holds the bytes twice, so that every text can be cut from one string.
type directoryReader struct {
	version   byte
	bytes     []byte
	text      string
	keys      strings.Builder // the keys that are not stored, end to end
	at        int
	isDamaged bool
}

func (r *directoryReader) table() *Table {
	t := &Table{Name: r.string(), Path: r.string(), Identity: r.string(), Memo: r.string(), Rows: r.number()}
	columns := r.count()
	t.Columns = make([]Column, 0, min(columns, 1024))
	r.isDamaged = r.isDamaged || columns == 0
	for ; columns > 0 && !r.isDamaged; columns-- {
		c := Column{
			Key: r.string(), Name: r.string(), Type: r.string(), Position: r.number(), Values: r.number(), Distinct: r.number(),
			Integers: r.number() == 1, Min: r.number(), Max: r.number(), Length: r.number(),
		}
		if r.version > 1 {
			c.Odd = OddSpellings{r.string(), r.number()}
			r.isDamaged = r.isDamaged || c.Odd.Limit < 0
		}
		if c.Key == "" {
			start := r.keys.Len()
			r.keys.WriteString(t.Name)
			r.keys.WriteByte('.')
			r.keys.WriteString(c.Name)
			c.Key = r.keys.String()[start:]
		}
		t.Columns = append(t.Columns, c)
	}
	return t
}

func (r *directoryReader) number() int64 {
	n, width := binary.Varint(r.bytes[r.at:])
	r.at, r.isDamaged = r.at+max(width, 0), r.isDamaged || width <= 0
	return n
}

// count reads a number of things that each take at least a byte.
func (r *directoryReader) count() int {
	n := r.number()
	if n < 0 || n > int64(len(r.bytes)-r.at) {
		r.isDamaged = true
		return 0
	}
	return int(n)
}

func (r *directoryReader) string() string {
	length := r.count()
	r.at += length
	return r.text[r.at-length : r.at]
}
