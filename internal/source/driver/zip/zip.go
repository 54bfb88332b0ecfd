// Package zip reads an archive of tables as a folder.
package zip

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"

	"github.com/gbkmv/gbkmv/internal/source/driver"
	"github.com/gbkmv/gbkmv/internal/source/driver/xlsx"
	"github.com/gbkmv/gbkmv/internal/source/grid"
	"github.com/gbkmv/gbkmv/internal/source/locate"
	"github.com/gbkmv/gbkmv/internal/source/locate/unpack"
)

func init() { driver.Register(archive{}) }

type archive struct{}

func (archive) Format() driver.Format {
	return driver.Format{Name: "zip", Extensions: []string{".zip"}, Magic: unpack.IsZip}
}

// documents are the members that mark a zip file as a document in a format that is not read.
var documents = map[string]string{
	"xl/workbook.bin":    "a binary Excel workbook (xlsb); save it as xlsx or CSV",
	"content.xml":        "an OpenDocument file, such as ods; save it as xlsx or CSV",
	"index/document.iwa": "a file of Apple's Numbers or Pages; export it as xlsx or CSV",
	"word/document.xml":  "a Word document, not a table",
}

// Read extracts the archive into the temporary folder, and lists its members to be read in its place. A workbook
// begins with the same bytes, and goes to its own driver.
func (archive) Read(ctx context.Context, in *driver.Input) error {
	z, err := unpack.OpenZip(in.Local)
	if err != nil {
		return locate.WithoutPath(err)
	}
	defer z.Close()
	holdsData := locate.HoldsData(z)
	for _, member := range z.File {
		if what, found := documents[strings.ToLower(member.Name)]; found && !holdsData {
			return errors.New("is " + what)
		}
	}
	switch {
	case xlsx.IsWorkbook(z):
		return xlsx.Read(ctx, in)
	case in.Archive != "":
		return errors.New("is an archive inside an archive; unpack the outer one")
	case !in.Named && !locate.MayHoldData(z) && len(z.Files()) != 1:
		in.Notef(grid.AboutPassedOver, "was passed over: none of its files has the extension of a table")
		return nil
	case !in.Named && locate.MayHoldData(z) && in.IsUnpacked(z, in.Allow):
		in.Notef(grid.AboutPassedOver, "was passed over: its tables lie unpacked beside it")
		return nil
	}
	return extract(ctx, in, z)
}

func extract(ctx context.Context, in *driver.Input, z *unpack.Zip) error {
	scratch, err := in.Temp.CreateFolder()
	if err != nil {
		return err
	}
	// If the archive is one table of the kind that is a folder, the table gets this name.
	stem, _ := in.Stem()
	folder := filepath.Join(scratch, filepath.Base(stem))
	if err := os.MkdirAll(folder, 0o700); err != nil {
		return err
	}
	fail := func(path string, err error) error {
		in.Failed = append(in.Failed, locate.Failure{Path: path, Err: err})
		return nil
	}
	if err := z.Extract(ctx, folder, func(name string, err error) { _ = fail(in.Path+"/"+name, err) }); err != nil {
		return err
	}
	warn := func(path string, kind grid.NoteKind, text string) {
		in.Notef(kind, "%s %s", strings.TrimPrefix(path, in.Path+"/"), text)
	}
	in.Members, err = in.File.Members(ctx, folder, locate.Options{Fail: fail, Warn: warn, IsTable: in.IsTable})
	switch {
	case err != nil || len(in.Members)+len(in.Failed) > 0:
		return err
	case in.Named:
		return errors.New("is a zip archive with no Parquet, CSV, TSV, JSON, Arrow, xlsx or database file")
	}
	in.Notef(grid.AboutPassedOver, "was passed over: none of its files has the extension of a table")
	return nil
}
