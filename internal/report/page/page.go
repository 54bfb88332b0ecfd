// Package page writes a schema as one HTML file, with a diagram to explore.
//
// The page is the folder assets: plain JavaScript with no build step, around the model that the format json writes, and
// laid out by dagre. Names and values reach it only as text nodes, and its content security policy allows no request
// and no other script. python/tests/test_report*.py drive it in browsers, and keep a picture of each test in the folder
// that GBKMV_SCREENSHOTS names.
package page

import (
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/discover"
	"github.com/gbkmv/gbkmv/internal/frontend"
	"github.com/gbkmv/gbkmv/internal/report/schema"
)

//go:embed assets third_party/dagre/LICENSE third_party/dagre/dagre.min.js
var files embed.FS

// scripts are in the order in which they need each other: the model, the diagram, the side panel, and the controls.
var scripts = []string{
	"dom.js", "model.js", "warehouse.js", "decisions.js", "areas.js", "scope.js", "search.js", "review.js",
	"layout.js", "viewport.js", "card.js", "diagram.js",
	"sql.js", "widgets.js", "lists.js", "keydetails.js", "tabledetails.js", "panel.js",
	"trail.js", "actions.js", "main.js",
}

// joinFiles joins embedded files. Browsers hash a script after turning CRLF
// into LF, so a checkout with Windows line ends must not reach the page.
func joinFiles(folder string, names ...string) string {
	var text strings.Builder
	for _, name := range names {
		content, err := files.ReadFile(folder + "/" + name)
		if err != nil {
			panic(err) // the names are constants, and the tests read them all
		}
		text.Write(content)
	}
	return strings.ReplaceAll(text.String(), "\r\n", "\n")
}

// Write writes a page that needs no other file. Users' text enters it only
// as JSON with < escaped, and the scripts show it only through text nodes. As a
// second defence, the page's policy runs these scripts alone and allows no request.
func Write(w io.Writer, found *discover.Schema) error { return write(w, found, false) }

// WriteVerbatim is Write for a page that does not escape formulas in the CSV that it saves.
func WriteVerbatim(w io.Writer, found *discover.Schema) error { return write(w, found, true) }

func write(w io.Writer, found *discover.Schema, verbatim bool) error {
	document := schema.NewDocument(found)
	for i := range document.Tables {
		document.Tables[i].Relation = "" // which is long, and which the page does not use
	}
	data, err := json.Marshal(struct {
		schema.Document
		Verbatim bool      `json:"verbatim,omitempty"`
		Saved    savedRows `json:"saved"`
	}{document, verbatim, savedRowsOf(found.ForeignKeys)})
	if err != nil {
		return err
	}
	library, _, _ := strings.Cut(joinFiles("third_party/dagre", "dagre.min.js"), "/*! For license")
	library = "/* dagre and graphlib\n\n" + joinFiles("third_party/dagre", "LICENSE") + "*/\n" + library
	script := "\"use strict\";\n" + joinFiles("assets", scripts...)
	style := joinFiles("assets", "page.css", "diagram.css", "panel.css")
	policy := fmt.Sprintf("default-src 'none'; base-uri 'none'; img-src data:; style-src %s; script-src %s %s",
		policyHash(style), policyHash(library), policyHash(script))

	_, err = strings.NewReplacer(
		"{{policy}}", policy,
		"{{style}}", "<style>"+style+"</style>",
		"{{scripts}}", `<script type="application/json" id="schema">`+string(data)+"</script>\n"+
			"<script>"+library+"</script>\n<script>"+script+"</script>",
	).WriteString(w, joinFiles("assets", "page.html"))
	return err
}

// savedRows are the keys as the command would save them, a row for each. The page saves these with the reader's
// decisions, so its CSV has whatever columns --keys and --check need.
type savedRows struct {
	Columns []string `json:"columns"`
	Rows    [][]any  `json:"rows"`
}

func savedRowsOf(keys []discover.ForeignKey) savedRows {
	result := frontend.NewResult[discover.ForeignKey]()
	saved := savedRows{Columns: result.Names(), Rows: make([][]any, len(keys))}
	for i := range keys {
		saved.Rows[i] = slices.Clone(result.Row(&keys[i]))
	}
	return saved
}

func policyHash(source string) string {
	sum := sha256.Sum256([]byte(source))
	return "'sha256-" + base64.StdEncoding.EncodeToString(sum[:]) + "'"
}
