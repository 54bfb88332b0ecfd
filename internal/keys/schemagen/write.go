package schemagen

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// Write saves each table in an existing folder: as CSV, or as lines of JSON if it has lists.
func (d *Database) Write(folder string) error {
	for _, t := range d.tables {
		name, text := t.plural()+".csv", t.csv
		if slices.ContainsFunc(t.columns, func(values []string) bool { return len(values) > 0 && isList(values[0]) }) {
			name, text = t.plural()+".ndjson", t.json
		}
		if err := os.WriteFile(filepath.Join(folder, name), text(), 0o644); err != nil {
			return err
		}
	}
	return nil
}

func (t *table) csv() []byte {
	records := [][]string{t.header}
	for row := range t.rows() {
		record := make([]string, len(t.columns))
		for c, values := range t.columns {
			record[c] = values[row]
		}
		records = append(records, record)
	}
	var text bytes.Buffer
	_ = csv.NewWriter(&text).WriteAll(records) // a buffer takes anything
	return text.Bytes()
}

func (t *table) json() (text []byte) {
	for row := range t.rows() {
		fields := make([]string, len(t.columns))
		for c, values := range t.columns {
			fields[c] = strconv.Quote(t.header[c]) + ":" + jsonOf(values[row])
		}
		text = fmt.Appendf(text, "{%s}\n", strings.Join(fields, ","))
	}
	return text
}

func isList(value string) bool { return strings.HasPrefix(value, "[") }

func jsonOf(value string) string {
	if _, err := strconv.Atoi(value); err == nil || isList(value) {
		return value
	}
	return strconv.Quote(value)
}
