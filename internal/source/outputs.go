package source

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/gbkmv/gbkmv/internal/source/driver"
	"github.com/gbkmv/gbkmv/internal/source/grid"
	"github.com/gbkmv/gbkmv/internal/source/locate"
)

// An Output is a file that the caller will replace with its result.
type Output struct {
	Path string
	// IsResult says that the file holds an earlier result now. That is passed over where it lies among other sources.
	IsResult bool
}

// guarded is the output of a command that runs the user's SQL, whose functions cannot be told of it in any other way.
var guarded []Output

// Guard adds an output to those of every source that the process opens. It must be called before the first is.
func Guard(output Output) { guarded = append(guarded, output) }

// RefuseGuarded fails if a file or folder that is about to be read is, or holds, an output that was given to Guard.
func RefuseGuarded(path string) error {
	info, err := os.Stat(path)
	return refuseOutputs(guarded, []*locate.File{{Path: path, Location: path, IsFolder: err == nil && info.IsDir()}})
}

// isSource reports whether the output exists, and is the given file or lies in the given folder, by any name or link.
func (o Output) isSource(file *locate.File) bool {
	path, err := filepath.EvalSymlinks(o.Path)
	if err != nil {
		return false
	}
	source, err := os.Stat(file.Location)
	if err != nil || file.IsStream || file.Location == locate.Stdin {
		return false
	}
	path, err = filepath.Abs(path)
	for ; err == nil && path != filepath.Dir(path); path = filepath.Dir(path) {
		info, err := os.Stat(path)
		if err == nil && os.SameFile(info, source) {
			return !file.IsFolder || !o.IsResult
		}
		if !file.IsFolder {
			break
		}
	}
	return false
}

// refuseOutputs fails if an output would replace one of the user's files, even one that the options leave out.
func refuseOutputs(outputs []Output, files []*locate.File) error {
	for _, output := range outputs {
		at := slices.IndexFunc(files, output.isSource)
		if at >= 0 && (!output.IsResult || len(files) == 1) {
			return fmt.Errorf("the output %s would replace the source %s; write it to another file", output.Path, files[at].Path)
		}
	}
	return nil
}

// withoutResults drops the earlier results, so that the same command gives the same answer twice.
func (s *Set) withoutResults(inputs []*driver.Input) []*driver.Input {
	return slices.DeleteFunc(inputs, func(in *driver.Input) bool {
		isResult := slices.ContainsFunc(s.opts.Outputs, func(o Output) bool { return o.IsResult && o.isSource(in.File) })
		if isResult && in.Named {
			s.warn(in.Path, grid.AboutPassedOver, "was passed over: it is an earlier result, which this one replaces")
		}
		return isResult
	})
}
