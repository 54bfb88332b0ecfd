package saved

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// Parse reads a result that is text: CSV with any usual delimiter, JSON in any of its three shapes, or the HTML report.
func Parse(content []byte) (*File, error) {
	text := decoded(content)
	trimmed := bytes.TrimSpace(text)
	if _, data, isReport := bytes.Cut(trimmed, []byte(reportData)); isReport && trimmed[0] == '<' {
		trimmed, _, _ = bytes.Cut(data, []byte("</script>"))
	}
	if bytes.HasPrefix(trimmed, []byte("{")) || bytes.HasPrefix(trimmed, []byte("[")) {
		return parseJSON(trimmed)
	}
	return parseCSV(text)
}

// reportData stands before the schema that a report holds.
const reportData = `<script type="application/json" id="schema">`

// decoded follows a byte-order mark, which spreadsheets write.
func decoded(content []byte) []byte {
	text, _, err := transform.Bytes(unicode.BOMOverride(transform.Nop), content)
	if err != nil {
		return content
	}
	return text
}

// checkHeadings also tidies them.
func checkHeadings(headings []string) error {
	for i := range headings {
		headings[i] = strings.ToLower(strings.TrimSpace(headings[i]))
	}
	for _, name := range neededHeadings {
		if !slices.Contains(headings, name) {
			return fmt.Errorf("expected keys as gbkmv fks writes them in CSV, TSV, JSON, Parquet, Arrow or HTML, but there is no heading %s", name)
		}
	}
	return nil
}

func parseCSV(text []byte) (*File, error) {
	reader := csv.NewReader(bytes.NewReader(text))
	reader.FieldsPerRecord = -1
	first, _, _ := bytes.Cut(text, []byte("\n"))
	if at := bytes.IndexAny(first, ",;\t|"); at >= 0 {
		reader.Comma = rune(first[at])
	}
	headings, _ := reader.Read() // whatever went wrong, the complaint about the headings is the useful one
	if err := checkHeadings(headings); err != nil {
		return nil, err
	}
	file := &File{}
	for {
		record, err := reader.Read()
		if errors.Is(err, io.EOF) {
			return file, nil
		} else if err != nil {
			return nil, err
		}
		if strings.Join(record, "") == "" {
			continue
		}
		if err := file.addRecord(headings, record); err != nil {
			line, _ := reader.FieldPos(0)
			return nil, fmt.Errorf("line %d: %w", line, err)
		}
	}
}

// addRecord lets a line end before a last column of decisions, as the lines do to which nobody has added one.
func (f *File) addRecord(headings, record []string) error {
	if len(record) != len(headings) && (len(record) != len(headings)-1 || headings[len(record)] != "decision") {
		return fmt.Errorf("%w: it has %d, and there are %d headings", csv.ErrFieldCount, len(record), len(headings))
	}
	r := row{}
	for i, cell := range record {
		r[headings[i]] = cell
	}
	return f.add(r)
}

// parseJSON reads a whole schema, an array of rows, or a row on each line.
func parseJSON(text []byte) (*File, error) {
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.UseNumber()
	var values []any
	for {
		var value any
		if err := decoder.Decode(&value); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, fmt.Errorf("expected JSON as gbkmv fks writes it: %w", err)
		}
		if items, isArray := value.([]any); isArray {
			values = append(values, items...)
		} else {
			values = append(values, value)
		}
	}
	file := &File{}
	for i, value := range values {
		object, _ := value.(map[string]any)
		if _, isSchema := object["foreign_keys"]; isSchema {
			return parseSchema(text)
		}
		if _, ok := object[neededHeadings[0]]; !ok {
			return nil, checkHeadings(nil)
		}
		if err := file.add(object); err != nil {
			return nil, fmt.Errorf("row %d: %w", i+1, err)
		}
	}
	return file, nil
}

// parseSchema reads what --format json writes, in which a few fields have other names than the columns.
func parseSchema(text []byte) (*File, error) {
	var document struct {
		Version     int
		Tables      []Table
		ForeignKeys []row `json:"foreign_keys"`
	}
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.UseNumber()
	if err := decoder.Decode(&document); err != nil {
		return nil, fmt.Errorf("expected JSON as gbkmv fks writes it: %w", err)
	} else if document.Version > 1 {
		return nil, fmt.Errorf("the result has version %d, which needs a later release of gbkmv", document.Version)
	}
	file := &File{Relations: map[string]string{}, Tables: document.Tables}
	for _, table := range document.Tables {
		file.Relations[table.Name] = table.Relation
	}
	for i, r := range document.ForeignKeys {
		if r == nil {
			return nil, fmt.Errorf("key %d is null", i+1)
		}
		query := r.text("join_sql")
		r["join_sql"] = r["join_condition"]
		r["is_chosen"] = r["chosen"]
		if err := file.add(r); err != nil {
			return nil, fmt.Errorf("key %d: %w", i+1, err)
		}
		file.Keys[i].Query = query
		file.Keys[i].Nullable = r["nullable"] == true
		file.Keys[i].OneToOne = r["one_to_one"] == true
	}
	return file, nil
}
