package discover

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/gbkmv/gbkmv/internal/side"
)

// A SavedKey is a line of an earlier result. Several columns are joined with +.
type SavedKey struct {
	FromTable, FromColumns, ToTable, ToColumns string
	// Orphans is how many the key may have. Where the file does not say it is -1, and the key must keep its Containment.
	Orphans     int64
	Containment float64
	// Duplicates is how many of the parent's values may occur more than once.
	Duplicates int64
	// Match is that of the ForeignKey.
	Match string
	// Score is 1, and JoinCondition empty, where the file does not say. Check uses neither.
	Score         float64
	JoinCondition string
}

var savedHeadings = []string{"from_table", "from_columns", "to_table", "to_columns"}

// ReadKeys reads foreign keys saved as CSV, and leaves out runners-up. Columns are found by their headings, and only
// the first four are needed, so the file may have been written by hand or been through a spreadsheet.
func ReadKeys(r io.Reader) ([]SavedKey, error) {
	text, err := io.ReadAll(transform.NewReader(r, unicode.BOMOverride(transform.Nop)))
	if err != nil {
		return nil, err
	}
	reader := csv.NewReader(bytes.NewReader(text))
	first, _, _ := bytes.Cut(text, []byte("\n"))
	if at := bytes.IndexAny(first, ",;\t"); at >= 0 {
		reader.Comma = rune(first[at])
	}
	header, _ := reader.Read() // whatever went wrong, the complaint below is the useful one
	for i := range header {
		header[i] = strings.ToLower(strings.TrimSpace(header[i]))
	}
	for _, name := range savedHeadings {
		if !slices.Contains(header, name) {
			return nil, fmt.Errorf("expected CSV as gbkmv fks writes it, but the first line has no heading %s", name)
		}
	}
	var saved []SavedKey
	for {
		record, err := reader.Read()
		if errors.Is(err, io.EOF) {
			return saved, nil
		} else if err != nil {
			return nil, err
		}
		cell := func(name string) string {
			if at := slices.Index(header, name); at >= 0 {
				return record[at]
			}
			return ""
		}
		if strings.EqualFold(cell("is_chosen"), "false") || strings.Join(record, "") == "" {
			continue
		}
		key, err := parseKey(cell)
		if err != nil {
			line, _ := reader.FieldPos(0)
			return nil, fmt.Errorf("line %d: %w", line, err)
		}
		saved = append(saved, key)
	}
}

func parseKey(cell func(heading string) string) (key SavedKey, err error) {
	for _, name := range savedHeadings {
		if cell(name) == "" {
			return key, fmt.Errorf("%s is empty", name)
		}
	}
	key = SavedKey{FromTable: cell("from_table"), FromColumns: cell("from_columns"), ToTable: cell("to_table"), ToColumns: cell("to_columns")}
	key.Match = strings.TrimSpace(cell("match_rule"))
	key.JoinCondition = strings.TrimSpace(cell("join_sql"))
	key.Score = 1
	if score, err := strconv.ParseFloat(strings.Replace(strings.TrimSpace(cell("score")), ",", ".", 1), 64); err == nil && score >= 0 && score <= 1 {
		key.Score = score
	}
	if _, err := side.ParseRule(key.Match); err != nil {
		return key, err
	}
	if text := strings.TrimSpace(cell("duplicates")); text != "" {
		key.Duplicates, err = strconv.ParseInt(text, 10, 64)
		if err != nil || key.Duplicates < 0 {
			return key, fmt.Errorf("duplicates must be a count, not %q", text)
		}
	}
	if text := strings.TrimSpace(cell("orphans")); text != "" {
		key.Orphans, err = strconv.ParseInt(text, 10, 64)
		if err != nil || key.Orphans < 0 {
			return key, fmt.Errorf("orphans must be a count, not %q", text)
		}
	} else if text := strings.Replace(strings.TrimSpace(cell("containment")), ",", ".", 1); text != "" {
		key.Containment, err = strconv.ParseFloat(text, 64)
		if err != nil || !(key.Containment >= 0 && key.Containment <= 1) {
			return key, fmt.Errorf("containment must be from 0 to 1, not %q", text)
		}
		if key.Containment < 1 {
			// The figure may have been rounded up, by as much as half of its last digit.
			_, digits, _ := strings.Cut(text, ".")
			key.Orphans = -1
			key.Containment = key.Containment - 0.5*math.Pow10(-min(max(len(digits), 3), 12))
		}
	}
	return key, nil
}
