//go:build unix

package tests

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

var consoleBlock = regexp.MustCompile("(?s)```console\n.*?```")

// TestManual runs the commands of each page's console blocks in a shell on a terminal, one after the other, in a
// folder that holds a copy of docs/exports. The page must show what they print.
func TestManual(t *testing.T) {
	t.Setenv("PATH", filepath.Dir(commandFile(t))+string(os.PathListSeparator)+os.Getenv("PATH"))
	for _, page := range []string{"README.md", "docs/tutorial.md", "docs/joins.md"} {
		t.Run(filepath.Base(page), func(t *testing.T) {
			folder := t.TempDir()
			fatalIf(t, os.CopyFS(filepath.Join(folder, "exports"), os.DirFS(filepath.Join(root, "docs", "exports"))))
			text := readFile(t, root, page)
			if !consoleBlock.MatchString(text) {
				t.Fatal("the page has no console block")
			}
			expectFile(t, filepath.Join(root, page), consoleBlock.ReplaceAllStringFunc(text, func(block string) string {
				shown := "```console\n"
				for line := range strings.Lines(block) {
					if script, isCommand := strings.CutPrefix(line, "$ "); isCommand {
						shown += line + programOnTerminal(t, folder, 100, false, "sh", "-c", script)
					}
				}
				return shown + "```"
			}))
		})
	}
}
