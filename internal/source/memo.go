package source

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/cespare/xxhash/v2"

	"github.com/gbkmv/gbkmv/internal/source/driver"
	"github.com/gbkmv/gbkmv/internal/source/grid"
	"github.com/gbkmv/gbkmv/internal/source/locate"
)

// A memo is what a later Open needs in order to pass over a table whose files have not changed, and still name the
// other tables as if it had read them all. Indexes store it, so fields may be added but not changed.
type memo struct {
	// Unit is the file, or the folder of part files, that the table came from. A unit is read whole or not at all.
	Unit string `json:"u"`
	// Stamp is a hash of the sizes and times of the unit's files, and of the options. It is 0 where those cannot tell
	// whether the table has changed, as for a server.
	Stamp  uint64 `json:"s"`
	Tables int    `json:"n"` // in the unit

	Given        string   `json:"g,omitempty"`
	Path         string   `json:"p"`
	Extension    string   `json:"x,omitempty"`
	Schema       string   `json:"c,omitempty"`
	Inner        string   `json:"i,omitempty"`
	NamedForFile bool     `json:"f,omitempty"`
	PartNames    []string `json:"a,omitempty"`
	// Columns are those before Include and Exclude, and are kept only if either is given.
	Columns []string `json:"l,omitempty"`
	// DoubtedHeader says that a warning was given about the header, which the file's neighbours may have settled.
	DoubtedHeader bool `json:"h,omitempty"`
}

// Memo returns the text that stands for the table in Options.Memos.
func (t *Table) Memo() string {
	text, _ := json.Marshal(t.memo) // strings and numbers
	return string(text)
}

// Identity is the same for one table of one file or folder, however it was named and whatever was opened with it.
func (t *Table) Identity() string {
	return strings.Join([]string{t.label.path + t.label.extension, t.label.schema, t.label.inner}, "\x00")
}

// unitOf groups the files that may be parts of one table.
func unitOf(in *driver.Input) string {
	return cmp.Or(in.Placement().Table, locate.WithoutSecrets(in.Location))
}

// A recollection is the outcome of holding the files that were found against Options.Memos.
type recollection struct {
	stamps    map[string]uint64 // of each unit that was found
	unchanged []*Table
	partial   map[string]bool // the folders in which some files are passed over
}

// recollect returns the inputs that have to be read. It does nothing unless Options.Memos is set.
func (s *Set) recollect(inputs []*driver.Input) []*driver.Input {
	if s.opts.Memos == nil {
		return inputs
	}
	r := &s.recalled
	r.stamps, r.partial = s.stamps(inputs), map[string]bool{}
	memos := r.current(s.opts.Memos)
	return slices.DeleteFunc(inputs, func(in *driver.Input) bool {
		unit := unitOf(in)
		known, isUnchanged := memos[unit]
		if !isUnchanged {
			return false
		}
		for _, m := range known {
			r.unchanged = append(r.unchanged, s.placeholder(m))
		}
		memos[unit] = nil // a unit may have many files, and its tables count once
		r.partial[filepath.Dir(in.Location)] = true
		return true
	})
}

// current returns the memos of the units that need not be read.
func (r *recollection) current(texts []string) map[string][]memo {
	type folder struct {
		tables, doubted int
		hasChanged      bool
	}
	memos, folders := map[string][]memo{}, map[string]*folder{}
	folderOf := func(unit string) *folder {
		path := filepath.Dir(unit)
		folders[path] = cmp.Or(folders[path], &folder{})
		return folders[path]
	}
	for _, text := range texts {
		var m memo
		if json.Unmarshal([]byte(text), &m) != nil {
			continue // its table is read again
		}
		memos[m.Unit] = append(memos[m.Unit], m)
		folderOf(m.Unit).tables++
		if m.DoubtedHeader {
			folderOf(m.Unit).doubted++
		}
	}
	for unit, known := range memos {
		if known[0].Stamp == 0 || known[0].Stamp != r.stamps[unit] || known[0].Tables != len(known) {
			delete(memos, unit)
			folderOf(unit).hasChanged = true
		}
	}
	for unit := range r.stamps {
		folderOf(unit).hasChanged = folderOf(unit).hasChanged || memos[unit] == nil
	}
	// Where most files of a folder have no header, that decides for the rest. So a change there may affect them all.
	for unit := range memos {
		if f := folderOf(unit); f.hasChanged && 3*f.doubted > f.tables {
			delete(memos, unit)
		}
	}
	return memos
}

// alignable leaves out the files whose neighbours were passed over. A few files cannot speak for their folder.
func (r *recollection) alignable(inputs []*driver.Input) []*driver.Input {
	if len(r.partial) == 0 {
		return inputs
	}
	return slices.DeleteFunc(slices.Clone(inputs), func(in *driver.Input) bool {
		return r.partial[filepath.Dir(in.Location)] && !in.Placement().Certain
	})
}

func (s *Set) stamps(inputs []*driver.Input) map[string]uint64 {
	o := &s.opts
	options, _ := json.Marshal([]any{o.Names, o.Include, o.Exclude, o.Delimiter, o.Quote, o.Header, o.Encoding, o.Decimal, o.DateOrder, o.Skip, o.Nulls, o.Views, o.RowNames})
	if o.HeaderRows != nil || o.Footer != nil { // without them, the stamps in older indexes stay good
		later, _ := json.Marshal([]*int{o.HeaderRows, o.Footer})
		options = append(options, later...)
	}
	tablesIn := map[string]int{}
	for _, in := range inputs {
		if in.Placement().Table == "" {
			tablesIn[filepath.Dir(in.Location)]++
		}
	}
	stamps := map[string]uint64{}
	for _, in := range inputs {
		unit := unitOf(in)
		before, seen := stamps[unit]
		state, isKnown := stateOf(in)
		if !isKnown || seen && before == 0 {
			stamps[unit] = 0
			continue
		}
		// Numbered files are one table only if they were not named one by one, and no other table lies beside them.
		stamps[unit] = xxhash.Sum64String(fmt.Sprint(before, string(options), state, in.Named && unit != in.Location, tablesIn[unit] > 0)) | 1
	}
	return stamps
}

// stateOf lists the names, sizes and times of a source's files, with the logs that a database keeps beside itself.
func stateOf(in *driver.Input) (state string, isKnown bool) {
	path, err := filepath.EvalSymlinks(in.Location)
	if err != nil || in.IsStream || in.Content != nil || locate.IsURL(in.Location) {
		return "", false
	}
	var text strings.Builder
	for _, root := range []string{path, path + "-wal", path + ".wal"} {
		err := filepath.WalkDir(root, func(file string, _ fs.DirEntry, err error) error {
			if err != nil {
				return err
			}
			info, err := os.Stat(file)
			if err == nil && !info.IsDir() {
				fmt.Fprintln(&text, file, info.Size(), info.ModTime().UnixNano())
			}
			return err
		})
		if err != nil && root == path {
			return "", false
		}
	}
	return text.String(), true
}

// placeholder makes a table that takes part in filtering and naming, but cannot be read.
func (s *Set) placeholder(m memo) *Table {
	t := &Table{
		Path: m.Path + m.Extension, IsUnchanged: true, set: s, content: &driver.Table{}, partNames: m.PartNames, memo: m,
		label: label{given: m.Given, path: m.Path, extension: m.Extension, schema: m.Schema, inner: m.Inner, namedForFile: m.NamedForFile},
	}
	for _, name := range m.Columns {
		t.Columns = append(t.Columns, Column{Name: name})
	}
	return t
}

// memorize writes the memo of each table that was read, and adds the unchanged ones to the set.
func (s *Set) memorize(inputs []*driver.Input) {
	if s.opts.Memos == nil {
		return
	}
	doubted := map[string]bool{}
	for _, in := range inputs {
		unit := unitOf(in)
		if len(in.Failed) > 0 || in.ReadsElsewhere {
			s.recalled.stamps[unit] = 0 // so that it is tried, and reported, again
		}
		doubted[unit] = doubted[unit] || slices.ContainsFunc(in.Notes, func(n grid.Note) bool { return n.Kind == grid.AboutHeader })
	}
	for _, t := range s.Tables {
		l, unit := t.label, t.memo.Unit
		t.memo = memo{
			Unit: unit, Stamp: s.recalled.stamps[unit], DoubtedHeader: doubted[unit], PartNames: t.partNames,
			Given: l.given, Path: l.path, Extension: l.extension, Schema: l.schema, Inner: l.inner, NamedForFile: l.namedForFile,
		}
		for i := 0; len(s.opts.Include)+len(s.opts.Exclude) > 0 && i < len(t.Columns); i++ {
			t.memo.Columns = append(t.memo.Columns, t.Columns[i].Name)
		}
	}
	s.Tables = append(s.Tables, s.recalled.unchanged...)
}

// countUnits ends the memos, once it is known which tables are kept.
func (s *Set) countUnits() {
	tables := map[string]int{}
	for _, t := range s.Tables {
		tables[t.memo.Unit]++
	}
	for _, t := range s.Tables {
		t.memo.Tables = tables[t.memo.Unit]
	}
}
