package report

import (
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"io"
	"strings"

	"github.com/gbkmv/gbkmv/discover"
)

//go:embed page/*.html page/*.css page/*.js page/third_party/dagre/LICENSE page/third_party/dagre/dagre.min.js
var page embed.FS

// pageFiles joins embedded files. Browsers hash a script after turning CRLF
// into LF, so a checkout with Windows line ends must not reach the page.
func pageFiles(names ...string) string {
	var text strings.Builder
	for _, name := range names {
		content, err := page.ReadFile("page/" + name)
		if err != nil {
			panic(err) // the names are constants, and the tests read them all
		}
		text.Write(content)
	}
	return strings.ReplaceAll(text.String(), "\r\n", "\n")
}

// writeHTML writes a page that needs no other file. Users' text enters it only
// as JSON with < escaped, and the scripts show it only through text nodes. As a
// second defence, the page's policy runs these scripts alone and allows no request.
func writeHTML(w io.Writer, schema *discover.Schema) error {
	data, err := json.Marshal(newJSONSchema(schema))
	if err != nil {
		return err
	}
	library, _, _ := strings.Cut(pageFiles("third_party/dagre/dagre.min.js"), "/*! For license")
	library = "/* dagre and graphlib\n\n" + pageFiles("third_party/dagre/LICENSE") + "*/\n" + library
	script := "\"use strict\";\n" + pageFiles("dom.js", "model.js", "areas.js", "layout.js", "viewport.js",
		"card.js", "diagram.js", "sql.js", "widgets.js", "panel.js", "main.js")
	style := pageFiles("page.css", "diagram.css", "panel.css")
	policy := fmt.Sprintf("default-src 'none'; base-uri 'none'; img-src data:; style-src %s; script-src %s %s",
		policyHash(style), policyHash(library), policyHash(script))

	_, err = strings.NewReplacer(
		"{{policy}}", policy,
		"{{style}}", "<style>"+style+"</style>",
		"{{scripts}}", `<script type="application/json" id="schema">`+string(data)+"</script>\n"+
			"<script>"+library+"</script>\n<script>"+script+"</script>",
	).WriteString(w, pageFiles("page.html"))
	return err
}

func policyHash(source string) string {
	sum := sha256.Sum256([]byte(source))
	return "'sha256-" + base64.StdEncoding.EncodeToString(sum[:]) + "'"
}
