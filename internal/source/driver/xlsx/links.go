package xlsx

import (
	"net/url"
	"path"
	"strings"

	"github.com/gbkmv/gbkmv/internal/source/locate/unpack"
)

// partKey is the same for the spellings of a part's name, which ignore letter case and may be escaped as in a URL.
func partKey(name string) string {
	if plain, err := url.PathUnescape(name); err == nil {
		name = plain
	}
	return strings.ToLower(name)
}

// A link is a relationship from one part of a package to another.
type link struct {
	ID     string `xml:"Id,attr"`
	Type   string `xml:"Type,attr"`
	Target string `xml:"Target,attr"`
}

// linksOf reads the relationships of a part, or with "" those of the package. Types are cut to their last word, and
// targets start from the package's root.
func (w *Workbook) linksOf(part string) ([]link, error) {
	folder, name := path.Split(part)
	var links struct {
		All []link `xml:"Relationship"`
	}
	err := w.parse(folder+"_rels/"+name+".rels", &links)
	for i := range links.All {
		l := &links.All[i]
		target, isAbsolute := strings.CutPrefix(strings.ReplaceAll(l.Target, `\`, "/"), "/")
		if !isAbsolute {
			target = folder + target
		}
		l.Type, l.Target = path.Base(l.Type), path.Clean(target)
	}
	return links.All, err
}

// mainPart returns the part that lists the sheets, or "" if the archive is no package.
func (w *Workbook) mainPart() string {
	links, _ := w.linksOf("") // some writers leave these out, and use the usual name
	for _, l := range append(links, link{Type: "officeDocument", Target: "xl/workbook.xml"}) {
		if l.Type == "officeDocument" && w.parts[partKey(l.Target)] != nil {
			return l.Target
		}
	}
	return ""
}

// IsWorkbook reports whether an archive is an Office document, as far as its relationships say.
func IsWorkbook(archive *unpack.Zip) bool { return newWorkbook(archive).mainPart() != "" }
