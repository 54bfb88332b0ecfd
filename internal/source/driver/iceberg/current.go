package iceberg

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/gbkmv/gbkmv/internal/source/driver/lakehouse"
	"github.com/gbkmv/gbkmv/internal/source/grid"
)

// Only a catalog knows for certain which metadata file is current. Names do not say: the numbers start again when a
// catalog takes a table over, and some writers give none. But each file logs those before it, and has a time. So the
// current file is the latest of those that no other has logged, and a folder that leaves any doubt is refused.

const nameTheCurrent = "name the current one as the source, as its catalog gives it"

var (
	metadataSuffix = regexp.MustCompile(`(\.gz)?\.metadata\.json(\.gz)?$`)
	// A metadata file is v3.metadata.json where the folder is the catalog, and otherwise 00003-UUID.metadata.json or
	// just UUID.metadata.json.
	metadataName = regexp.MustCompile(`^(?:[0-9a-fA-F-]{36}|v(\d+)|(\d{5,})-.*?)` + metadataSuffix.String())
)

// A version is one metadata file.
type version struct {
	location string
	name     string // without its suffix
	number   int64  // -1 if the name has none
	counted  bool   // the name is v and the number

	*metadata
	earlier []string // the names in its log
}

func newVersion(location string) *version {
	v := &version{location: location, name: nameOf(location), number: -1}
	match := metadataName.FindStringSubmatch(path.Base(location))
	if match != nil && match[1]+match[2] != "" {
		v.number, _ = strconv.ParseInt(match[1]+match[2], 10, 64) // too many digits give the greatest number
		v.counted = match[1] != ""
	}
	return v
}

func nameOf(location string) string { return metadataSuffix.ReplaceAllString(path.Base(location), "") }

func (v *version) read(ctx context.Context, store *lakehouse.Store) (err error) {
	v.metadata, err = readMetadata(ctx, store, v.location)
	for i := 0; err == nil && i < len(v.Log); i++ {
		v.earlier = append(v.earlier, nameOf(v.Log[i].File))
	}
	return err
}

// parent names the file that this one was made from, or is "".
func (v *version) parent() string {
	if len(v.earlier) == 0 {
		return ""
	}
	return v.earlier[len(v.earlier)-1]
}

// sharesScheme reports whether two files are numbered in one series.
func (v *version) sharesScheme(other *version) bool {
	return v.number >= 0 && other.number >= 0 && v.counted == other.counted
}

// isNamedBy reports whether a version hint, which is a number or a name, stands for this file.
func (v *version) isNamedBy(hint string) bool { return v.name == hint || v.name == "v"+hint }

// currentVersion chooses among the metadata files at some locations.
func currentVersion(ctx context.Context, store *lakehouse.Store, locations []string, hint string) (*version, error) {
	var versions []*version
	for _, location := range slices.Sorted(slices.Values(locations)) {
		if metadataSuffix.MatchString(location) && !strings.HasPrefix(path.Base(location), ".") {
			versions = append(versions, newVersion(location))
		}
	}
	ends, err := readEnds(ctx, store, versions)
	if err != nil {
		return nil, err
	}
	latest := slices.MaxFunc(ends, func(a, b *version) int {
		return cmp.Or(cmp.Compare(a.UpdatedAt, b.UpdatedAt), cmp.Compare(a.number, b.number))
	})
	isHinted := func(v *version) bool { return v.isNamedBy(hint) }
	for _, other := range ends {
		switch {
		case other == latest:
		case other.TableUUID != latest.TableUUID && !isHinted(latest):
			return nil, fmt.Errorf("has the metadata files of 2 Iceberg tables, %s and %s; %s", other.name, latest.name, nameTheCurrent)
		case isHinted(latest), !areRivals(other, latest, isHinted(other)):
		case isHinted(other) && other.parent() != "" && other.parent() == latest.parent():
			return other, nil // the other commit failed
		default:
			return nil, fmt.Errorf("is an Iceberg table with two latest metadata files, %s and %s; %s", other.name, latest.name, nameTheCurrent)
		}
	}
	if hint == "" || isHinted(latest) || hint == fmt.Sprint(latest.number) {
		return latest, nil
	}
	number, err := strconv.ParseInt(hint, 10, 64)
	isNumber := err == nil
	isKnown := slices.ContainsFunc(versions, isHinted) || slices.Contains(latest.earlier, hint) || slices.Contains(latest.earlier, "v"+hint)
	if !isKnown && (!isNumber || number > latest.number) {
		return nil, fmt.Errorf("is an Iceberg table whose %s names %.80q, which is missing; the table may have been copied only in part", hintFile, hint)
	}
	// A writer commits first and writes the hint afterwards, and a catalog does not write it at all.
	store.Notef(grid.AboutVersion, "was read at %s, which is later than the %.80q of its %s; to read another version, name its metadata file",
		latest.name, hint, hintFile)
	return latest, nil
}

// areRivals reports whether an earlier file, which the latest has not logged, could be the current one all the same.
func areRivals(earlier, latest *version, isHinted bool) bool {
	switch {
	case earlier.parent() != "" && earlier.parent() == latest.parent():
		return true
	case earlier.sharesScheme(latest):
		return earlier.number >= latest.number
	}
	// Only if the latest has a log can the other have dropped out of it.
	return earlier.UpdatedAt == latest.UpdatedAt || isHinted && len(latest.earlier) == 0
}

// readEnds returns the versions on which nothing is known to be built. It does not read those that a log has named,
// which spares it all but one in a hundred.
func readEnds(ctx context.Context, store *lakehouse.Store, versions []*version) (ends []*version, err error) {
	slices.SortStableFunc(versions, func(a, b *version) int { return cmp.Compare(b.number, a.number) })
	logged := map[string]bool{}
	next := map[string]string{} // for a file, the one that was committed after it
	damaged := map[*version]error{}
	for _, v := range versions {
		if logged[v.name] {
			continue
		}
		if err := v.read(ctx, store); err != nil {
			damaged[v] = err
			continue
		}
		ends = append(ends, v)
		for i, name := range v.earlier {
			logged[name] = true
			if i > 0 {
				next[v.earlier[i-1]] = name
			}
		}
	}
	ends = slices.DeleteFunc(ends, func(v *version) bool {
		hasFailed := next[v.parent()] != "" && next[v.parent()] != v.name
		return logged[v.name] || hasFailed
	})
	for _, v := range versions {
		isLater := func(end *version) bool { return end.sharesScheme(v) && end.number > v.number }
		if damaged[v] != nil && !logged[v.name] && !slices.ContainsFunc(ends, isLater) {
			return nil, damaged[v]
		}
	}
	if len(ends) == 0 {
		return nil, errors.New("is an Iceberg table with no metadata file that could be the current one")
	}
	return ends, ctx.Err()
}
