package unpack

import (
	"archive/zip"
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

// maxMembers bounds the files of one archive, each of which takes a file on the disk however small it is.
const maxMembers = 100_000

// IsZip reports whether a file that begins with head is a zip archive, of which an xlsx workbook is one.
func IsZip(head []byte) bool {
	return bytes.HasPrefix(head, []byte("PK\x03\x04")) || bytes.HasPrefix(head, []byte("PK\x05\x06"))
}

// A Zip is an open archive.
type Zip struct {
	*zip.ReadCloser
	// Size is that of the file.
	Size int64
}

// OpenZip opens an archive, and gives its members forward slashes where their writer used backslashes.
func OpenZip(file string) (*Zip, error) {
	info, err := os.Stat(file)
	if err != nil {
		return nil, err
	}
	archive, err := zip.OpenReader(file)
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return nil, fmt.Errorf("is not a whole zip archive or xlsx workbook: %w", err)
	}
	for _, member := range archive.File {
		member.Name = strings.TrimLeft(strings.ReplaceAll(member.Name, `\`, "/"), "/")
	}
	return &Zip{archive, info.Size()}, nil
}

// Expanded is the size of all members. The zip reader holds each to the size that it declares.
func (z *Zip) Expanded() (size int64) {
	for _, member := range z.File {
		size += int64(min(member.UncompressedSize64, 1<<40))
	}
	return size
}

// Files lists the members that are files, and not folders or links.
func (z *Zip) Files() []*zip.File {
	return slices.DeleteFunc(slices.Clone(z.File), func(member *zip.File) bool {
		return !member.Mode().IsRegular() || member.Name == "" || strings.HasSuffix(member.Name, "/")
	})
}

// Extract writes the archive's files under a folder. One that cannot be extracted is passed to fail, and left out.
func (z *Zip) Extract(ctx context.Context, folder string, fail func(name string, err error)) error {
	files, expanded := z.Files(), z.Expanded()
	if len(files) > maxMembers {
		return fmt.Errorf("holds more than the limit of %d files; unpack it first", maxMembers)
	}
	if err := CheckSize(z.Size, expanded); err != nil {
		return err
	}
	root, err := os.OpenRoot(folder)
	if err != nil {
		return err
	}
	defer root.Close()
	for _, member := range files {
		name := filepath.FromSlash(nameOf(member))
		if err := extract(ctx, root, name, member); err != nil {
			fail(nameOf(member), err)
		} else {
			// What a member holds compressed counts against the archive's limit too, or the two ratios would multiply.
			expanded += innerSize(ctx, filepath.Join(folder, name))
		}
		if err := cmp.Or(ctx.Err(), CheckSize(z.Size, expanded)); err != nil {
			return err
		}
	}
	return nil
}

// nameOf returns a member's name in UTF-8. The format's other encoding is that of the IBM PC.
func nameOf(member *zip.File) string {
	if utf8.ValidString(member.Name) {
		return member.Name
	}
	name, _ := charmap.CodePage437.NewDecoder().String(member.Name) // every byte has a character
	return name
}

func extract(ctx context.Context, root *os.Root, name string, member *zip.File) error {
	const encrypted = 1 // a bit of the flags
	switch {
	case !filepath.IsLocal(name):
		return errors.New("has a path that leads out of the archive; unpack it yourself")
	case member.Flags&encrypted != 0:
		return errors.New("is encrypted; unpack the archive with its password")
	}
	content, err := member.Open()
	if errors.Is(err, zip.ErrAlgorithm) {
		return fmt.Errorf("is compressed by zip's method %d, and gbkmv reads only Deflate; unpack the archive", member.Method)
	} else if err != nil {
		return err
	}
	defer content.Close()
	if err := root.MkdirAll(filepath.Dir(name), 0o700); err != nil {
		return err
	}
	file, err := root.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if errors.Is(err, fs.ErrExist) {
		return errors.New("is in the archive twice; only the first was read")
	} else if err != nil {
		return err
	}
	_, err = Copy(ctx, file, content)
	if err := errors.Join(err, file.Close()); err != nil {
		return errors.Join(fmt.Errorf("cannot be unpacked: %w", err), root.Remove(name))
	}
	return nil
}

// innerSize is what a file expands to if it is itself compressed, as far as the limit lets that be read, or else 0.
func innerSize(ctx context.Context, path string) int64 {
	if inner, err := OpenZip(path); err == nil {
		defer inner.Close()
		return inner.Expanded()
	}
	file, err := os.Open(path)
	if err != nil {
		return 0
	}
	content, err := Open(file)
	if err != nil {
		return 0
	}
	defer content.Close()
	if content.(*reader).codec == "" {
		return 0
	}
	size, _ := Copy(ctx, io.Discard, content) // its reader will report any damage
	return size
}

// Copy is io.Copy that stops when its context does.
func Copy(ctx context.Context, to io.Writer, from io.Reader) (size int64, err error) {
	for err == nil {
		var n int64
		n, err = io.CopyN(to, from, 4<<20)
		size, err = size+n, cmp.Or(err, ctx.Err())
	}
	if err == io.EOF { //nolint:errorlint // a wrapped one is a file that ends too soon
		return size, nil
	}
	return size, err
}
