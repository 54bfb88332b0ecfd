package iceberg

import (
	"context"
	"os"
	"path"
	"path/filepath"
	"strings"

	"github.com/gbkmv/gbkmv/internal/source/driver"
	"github.com/gbkmv/gbkmv/internal/source/driver/lakehouse"
	"github.com/gbkmv/gbkmv/internal/source/locate"
)

const (
	hintFile      = "version-hint.text"
	metadataFiles = "*.metadata.json*"
	anyUUID       = "????????-????-????-????-????????????"
)

// holdsMetadata reports whether a folder, or with a prefix one of its subfolders, has the metadata of a table. Other
// programs write files with the same suffix, so that alone is not enough.
func holdsMetadata(has func(string) bool, prefix string) bool {
	return has(prefix+metadataFiles) && (has(prefix+"snap-*.avro") || has(prefix+hintFile+"*") ||
		has(prefix+"*"+anyUUID+metadataFiles) && prefix != "" || has(prefix+"v[0-9]"+metadataFiles) && prefix != "")
}

// openVersion reads the metadata file that the user named, or the current one of a folder.
func openVersion(ctx context.Context, store *lakehouse.Store) (*version, error) {
	if !store.IsFolder {
		v := newVersion(store.Root)
		store.Root = folderOf(store.Root)
		return v, v.read(ctx, store)
	}
	// A table may have gone on in another folder than "metadata".
	var locations []string
	for _, pattern := range []string{"*/" + metadataFiles, "*/" + hintFile + "*", metadataFiles, hintFile + "*"} {
		found, err := store.Glob(ctx, pattern)
		if err != nil {
			return nil, err
		}
		locations = append(locations, found...)
	}
	hint := ""
	for _, location := range locations {
		if path.Base(location) != hintFile {
			continue
		}
		text, err := store.Read(ctx, location)
		if err != nil {
			return nil, err
		}
		if name := strings.TrimSpace(string(text)); name != "" {
			hint = nameOf(name)
		}
	}
	return currentVersion(ctx, store, locations, hint)
}

// folderOf is path.Dir, but leaves the two slashes of a URL.
func folderOf(location string) string { return location[:max(0, strings.LastIndexByte(location, '/'))] }

// tidy spells a folder or file in the metadata in one way, so that t/a lies under ./t.
func tidy(written string) string {
	written = lakehouse.Plain(written)
	if locate.IsURL(written) || written == "" {
		return strings.TrimRight(written, "/")
	}
	return path.Clean(written)
}

// settle finds where the table's folder is now, given where its metadata file is.
func (t *table) settle(in *driver.Input, location string) {
	t.metadataFolder = folderOf(location)
	t.writtenMetadata = tidy(t.Properties["write.metadata.path"])
	root := folderOf(t.metadataFolder)
	switch {
	case t.writtenMetadata != "":
		root = t.rootFromElsewhere(in)
	case path.Base(t.metadataFolder) != "metadata" && !in.IsFolder:
		root = t.metadataFolder // a copy of the file, in the table's own folder
	}
	t.store = lakehouse.NewStore(in, root)
	in.Owns = t.store.Root
	// The table is named for its own folder, whichever file or folder led to it.
	in.Location = t.store.Root
	in.IsFolder = true
	if !locate.IsURL(root) {
		in.Location = filepath.FromSlash(root)
	}
}

// rootFromElsewhere takes the table's folder to have moved together with that of its metadata, unless it is not there.
func (t *table) rootFromElsewhere(in *driver.Input) string {
	written := tidy(t.Location)
	above := t.writtenMetadata
	root := t.metadataFolder
	for above != "" && !strings.HasPrefix(written+"/", above+"/") {
		above = folderOf(above)
		root = folderOf(root)
	}
	root += "/" + strings.TrimPrefix(strings.TrimPrefix(written, above), "/")
	if locate.IsURL(root) || in.Allow(root) != nil {
		return root
	}
	if _, err := os.Stat(root); err != nil && lakehouse.IsAbsolute(written) && !locate.IsURL(written) {
		return written
	}
	return root
}

// locate finds a file that the metadata names. Paths there are absolute, so those under the folder where the table was
// written are taken to be under the folder where it is now.
func (t *table) locate(written string) string {
	written = tidy(written)
	if below, ok := strings.CutPrefix(written, t.writtenMetadata+"/"); ok && t.writtenMetadata != "" {
		return t.metadataFolder + "/" + strings.TrimLeft(below, "/")
	}
	if below, ok := strings.CutPrefix(written, tidy(t.Location)+"/"); ok {
		return t.store.Root + "/" + strings.TrimLeft(below, "/")
	}
	if tidy(t.Location) == "." && !lakehouse.IsAbsolute(written) {
		return t.store.Root + "/" + written
	}
	return written
}
