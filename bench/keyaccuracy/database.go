package main

import (
	"cmp"
	"crypto/sha256"
	"encoding/csv"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/gbkmv/gbkmv/internal/keys/schemagen"
)

// An origin says where a database comes from, and so what it is good for.
type origin int

const (
	complete   origin = iota // real, with all its keys known: trained on and scored
	incomplete               // real, with many keys undeclared: trained on
	generated                // made up: trained on
	reserved                 // TPC-H and TPC-DS: only scored
	setAside                 // real, and neither trained on nor looked at: scored only with -set-aside
)

// A database is a folder of tables with known keys.
type database struct {
	name, family, folder string
	// collection is the name of the folder that a real database is in.
	collection string
	origin     origin
	// isCutShort says that some parents have lost most of their rows.
	isCutShort bool
	// fold is the round of validation that leaves the database out, or -1 for none.
	fold int
	keys []schemagen.Key
	// unsupported are declared keys that the data does not bear out. They count neither way.
	unsupported []schemagen.Key
	// undeclared are references that look real, though nobody declared them. They are scored as wrong, and not trained on.
	undeclared []schemagen.Key
	// upstream has, for a database that was given layers, the tables that each was made from.
	upstream map[string][]string
}

// realDatabases reads the databases under root, and their families from the table beside it. Without that table each
// is a family of its own, and all its keys are taken to be known.
func realDatabases(root string) (all []*database, err error) {
	truths, _ := filepath.Glob(filepath.Join(root, "*", "foreign_keys.csv"))
	if len(truths) == 0 {
		return nil, fmt.Errorf("no NAME/foreign_keys.csv under %s: give the folder of the databases with -data", root)
	}
	listed, err := readRecords(filepath.Clean(root)+".tsv", '\t')
	if err != nil && !errors.Is(err, os.ErrNotExist) {
		return nil, err
	}
	for _, truth := range truths {
		name := filepath.Base(filepath.Dir(truth))
		d := &database{name: name, family: name, collection: filepath.Base(root), folder: filepath.Join(filepath.Dir(truth), "tables")}
		for _, record := range listed {
			if record["name"] == name {
				d.family = record["family"]
			}
			if record["name"] == name && record["truth_complete"] != "yes" {
				d.origin = incomplete
			}
		}
		if err := d.readKeys(truth); err != nil {
			return nil, err
		}
		all = append(all, d)
	}
	return all, nil
}

// readRecords reads a delimited file, and gives each line's fields by their headings.
func readRecords(path string, delimiter rune) (records []map[string]string, err error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	reader := csv.NewReader(strings.NewReader(string(text)))
	reader.Comma = delimiter
	lines, err := reader.ReadAll()
	if err != nil || len(lines) == 0 {
		return nil, err
	}
	for _, line := range lines[1:] {
		record := map[string]string{}
		for i, heading := range lines[0] {
			record[heading] = line[i]
		}
		records = append(records, record)
	}
	return records, nil
}

func (d *database) readKeys(path string) error {
	records, err := readRecords(path, ',')
	if err != nil {
		return err
	}
	for _, r := range records {
		if containment, _ := strconv.ParseFloat(r["containment"], 64); containment >= 0.9 {
			d.keys = append(d.keys, keyIn(r))
		} else {
			d.unsupported = append(d.unsupported, keyIn(r))
		}
	}
	records, err = readRecords(filepath.Join(filepath.Dir(path), "undeclared_keys.csv"), ',')
	if errors.Is(err, os.ErrNotExist) {
		return nil
	}
	for _, r := range records {
		d.undeclared = append(d.undeclared, keyIn(r))
	}
	return err
}

func keyIn(record map[string]string) schemagen.Key {
	return schemagen.Key{FromTable: record["from_table"], FromColumns: record["from_columns"], ToTable: record["to_table"], ToColumns: record["to_columns"]}
}

// setThirdAside reserves every third family, in the order of the SHA-256 of their names. So nobody has picked them.
func setThirdAside(databases []*database) {
	var families []string
	for _, d := range databases {
		families = append(families, d.family)
	}
	hash := func(name string) string { return fmt.Sprintf("%x", sha256.Sum256([]byte(name))) }
	slices.SortFunc(families, func(a, b string) int { return cmp.Compare(hash(a), hash(b)) })
	families = slices.Compact(families)
	for _, d := range databases {
		if slices.Index(families, d.family)%3 == 0 {
			d.origin = setAside
		}
	}
}

// isTidy is false of warehouses, of projects and of the models of reports.
func (d *database) isTidy() bool { return d.collection == "" || d.collection == filepath.Base(*data) }

// assignFolds deals whole families out to the folds, the one with most keys first, so that the folds are much alike.
func assignFolds(databases []*database, folds int) {
	keys := map[string]int{}
	var families []string
	for _, d := range databases {
		if d.origin == setAside {
			continue
		}
		if !slices.Contains(families, d.family) {
			families = append(families, d.family)
		}
		keys[d.family] += len(d.keys)
	}
	slices.SortStableFunc(families, func(a, b string) int { return cmp.Compare(keys[b], keys[a]) })
	for _, d := range databases {
		d.fold = slices.Index(families, d.family) % folds
		if d.origin == setAside {
			d.fold = -1
		}
	}
}

// madeDatabase writes a made-up database. The kinds take turns, and later ones are larger.
func madeDatabase(work string, number int) (*database, error) {
	name := fmt.Sprint("made_up_", number)
	var made *schemagen.Database
	switch seed := uint64(number); {
	case 2*number >= 5**tidyMade:
		made = schemagen.Tenants(seed)
	case number >= 2**tidyMade:
		made = schemagen.Fixtures(seed)
	case number >= *tidyMade:
		made = schemagen.Star(seed)
	case number%4 == 0:
		made = schemagen.New(seed, 6+3*number)
	case number%4 == 1:
		made = schemagen.Export(seed, 4+number)
	default:
		made = schemagen.Design(seed, 10+number, number%4 == 3)
	}
	d := &database{name: name, folder: filepath.Join(work, name), origin: generated, fold: -1, keys: made.Keys, isCutShort: number < *tidyMade && number%4 == 1}
	if err := errors.Join(os.RemoveAll(d.folder), os.MkdirAll(d.folder, 0o755)); err != nil {
		return nil, err
	}
	return d, made.Write(d.folder)
}

// files lists the database's tables.
func (d *database) files() []string {
	files, _ := filepath.Glob(filepath.Join(d.folder, "*.*"))
	deeper, _ := filepath.Glob(filepath.Join(d.folder, "*", "*.*"))
	return append(files, deeper...)
}

// tableAt names the table in one of the database's files, with its folder if it has one.
func (d *database) tableAt(file string) string {
	within, _ := filepath.Rel(d.folder, file)
	return strings.TrimSuffix(within, filepath.Ext(within))
}

func tableOf(file string) string { return strings.TrimSuffix(filepath.Base(file), filepath.Ext(file)) }

// spell gives a key one spelling, whatever the order of its pairs of columns.
func spell(k schemagen.Key) string {
	pairs, to := strings.Split(k.FromColumns, "+"), strings.Split(k.ToColumns, "+")
	for i := range pairs {
		pairs[i] += "=" + to[i]
	}
	slices.Sort(pairs)
	return fmt.Sprintf("%s -> %s (%s)", k.FromTable, k.ToTable, strings.Join(pairs, ", "))
}
