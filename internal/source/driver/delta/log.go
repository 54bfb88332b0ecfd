package delta

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
)

var (
	commitName = regexp.MustCompile(`^(\d{20})\.json$`)
	// A checkpoint is one file, or part P of N, or a file with a UUID in its name that may refer to others.
	checkpointName = regexp.MustCompile(`^(\d{20})\.checkpoint\.(?:parquet|\d{10}\.(\d{10})\.parquet|[0-9a-fA-F-]{36}\.(?:json|parquet))$`)
)

// chooseFiles picks from the names in a log's folder those that make up its latest version: the parts of the last
// complete checkpoint, if there is one, and the commits after it, in order.
func chooseFiles(names []string) (checkpoint, commits []string, err error) {
	type split struct{ version, parts int64 }
	parts := map[split][]string{}
	byVersion := map[int64]string{}
	last, latest := int64(-1), int64(-1) // the versions of the checkpoint and of the table
	for _, name := range slices.Sorted(slices.Values(names)) {
		if match := commitName.FindStringSubmatch(name); match != nil {
			byVersion[number(match[1])] = name
		}
		match := checkpointName.FindStringSubmatch(name)
		if match == nil {
			continue
		}
		s := split{number(match[1]), number(match[2])}
		latest = max(latest, s.version)
		parts[s] = append(parts[s], name)
		if s.parts == 0 {
			checkpoint, last = []string{name}, s.version
		} else if int64(len(parts[s])) == s.parts {
			checkpoint, last = parts[s], s.version
		}
	}
	for version := range byVersion {
		latest = max(latest, version)
	}
	if latest < 0 {
		return nil, nil, errors.New("is a Delta table whose log has no commit")
	}
	for version := last; version < latest; version++ {
		name, ok := byVersion[version+1]
		if !ok {
			return nil, nil, fmt.Errorf("is a Delta table whose log lacks version %d of %d, so its current rows cannot be told", version+1, latest)
		}
		commits = append(commits, name)
	}
	return checkpoint, commits, nil
}

// number is 0 for no digits, and the greatest int64 for too many.
func number(digits string) int64 {
	n, _ := strconv.ParseInt(digits, 10, 64)
	return n
}
