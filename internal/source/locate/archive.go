package locate

import (
	"archive/zip"
	"context"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/source/grid"
	"github.com/gbkmv/gbkmv/internal/source/locate/unpack"
)

// HoldsData reports whether any of an archive's members has a name that a table in a folder would have.
func HoldsData(archive *unpack.Zip) bool {
	return slices.ContainsFunc(archive.Files(), func(member *zip.File) bool {
		return isData(member.Name) && !isPassedOverIn(member.Name, "")
	})
}

// MayHoldData is HoldsData, but counts the members whose content must decide.
func MayHoldData(archive *unpack.Zip) bool { return slices.ContainsFunc(archive.Files(), mayBeData) }

func mayBeData(member *zip.File) bool {
	return (isData(member.Name) || isOpenName(member.Name)) && !isPassedOverIn(member.Name, "")
}

// IsUnpacked reports whether the archive's tables lie beside it too, or in a folder of its name, with the same sizes.
func (f *File) IsUnpacked(archive *unpack.Zip, allow func(path string) error) bool {
	for _, folder := range []string{filepath.Dir(f.Location), strings.TrimSuffix(f.Location, filepath.Ext(f.Location))} {
		isMissing := func(member *zip.File) bool {
			if !mayBeData(member) {
				return false
			}
			path := filepath.Join(folder, member.Name)
			if allow(path) != nil {
				return true
			}
			info, err := os.Stat(path)
			return err != nil || uint64(info.Size()) != member.UncompressedSize64
		}
		if !slices.ContainsFunc(archive.Files(), isMissing) {
			return true
		}
	}
	return false
}

// Members finds the tables in the folder to which an archive was extracted, and gives them paths inside the archive.
// If none has a table's extension and there is just one file, that is the table.
func (f *File) Members(ctx context.Context, folder string, opts Options) ([]*File, error) {
	inside := func(path string) string { return f.Path + filepath.ToSlash(strings.TrimPrefix(path, folder)) }
	inner := newFinder(Options{
		Allow:   func(string) error { return nil },
		IsTable: opts.IsTable,
		Fail:    func(path string, err error) error { return opts.Fail(inside(path), err) },
		Warn:    func(path string, kind grid.NoteKind, text string) { opts.Warn(inside(path), kind, text) },
	})
	inner.source = f.Source
	if err := inner.walk(ctx, folder, folder, nil); err != nil {
		return nil, err
	}
	if len(inner.files) == 0 && len(inner.unknown) == 1 {
		inner.add(&File{Path: inner.unknown[0], root: folder})
	}
	inner.warnOfUnknown("unpack the archive and name it as a source")
	for _, member := range inner.files {
		if info, err := os.Stat(member.Local); err == nil && !member.IsFolder {
			member.Size = info.Size()
		}
		member.Path, member.Archive = inside(member.Local), WithoutSecrets(f.Location)
		member.inArchive = filepath.ToSlash(strings.TrimPrefix(member.Local, folder))
		// A table that is a folder names its own files by their real paths.
		if !member.IsFolder {
			member.Location, member.root = member.Archive+member.inArchive, member.Archive
		}
	}
	return inner.files, nil
}
