package source

import (
	"errors"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/source/driver"
)

var errTwoMetadataFolders = errors.New("is an Iceberg table with metadata in two folders; name the current metadata file as the source")

// withoutOwned drops the files and folders that a search came upon, and that hold the data of a table which was read
// through its metadata.
func withoutOwned(inputs []*driver.Input) []*driver.Input {
	owners := map[string]*driver.Input{}
	for _, in := range inputs {
		first := owners[in.Owns]
		switch {
		case in.Owns == "":
		case first == nil:
			owners[in.Owns] = in
		case !first.Named || !in.Named: // the user may well name two versions of one table
			first.Tables = nil
			in.Tables = nil
			in.Failed = append(in.Failed, Failure{Path: in.Path, Err: errTwoMetadataFolders})
		}
	}
	if len(owners) == 0 {
		return inputs
	}
	return slices.DeleteFunc(inputs, func(in *driver.Input) bool {
		if in.Owns != "" || in.Named && !in.IsFolder {
			return false
		}
		location := filepath.ToSlash(in.Local)
		for root := range owners {
			if location == root && len(in.Tables) == 0 || strings.HasPrefix(location, root+"/data/") {
				return true
			}
		}
		return false
	})
}
