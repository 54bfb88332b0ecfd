//go:build unix

package tests

import (
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var (
	consoleBlock = regexp.MustCompile("(?s)```console\n.*?```")
	sqlBlock     = regexp.MustCompile("(?s)(<!-- not run -->\n)?```sql\n(.*?)```")
)

// sqlOf returns a page's SQL as one script. It leaves out the blocks that are marked as not run, and the reference,
// whose examples have a test of their own.
func sqlOf(page string) (script string) {
	page, _, _ = strings.Cut(page, referenceMarker)
	for _, block := range sqlBlock.FindAllStringSubmatch(page, -1) {
		if block[1] == "" {
			script += block[2]
		}
	}
	return script
}

// pages lists the manual's files, relative to the root.
func pages(t *testing.T) []string {
	t.Helper()
	var all []string
	for _, pattern := range []string{"*.md", "docs/*.md", "docs/*/*.md", "bench/*.md", "release/*.md", "sketchcore/*.md", "sketchcore/index/*.md", "internal/duckdb/*.md"} {
		found, err := fs.Glob(os.DirFS(root), pattern)
		fatalIf(t, err)
		all = append(all, found...)
	}
	return all
}

// TestManual runs the commands of each page's console blocks in a shell on a terminal, one after the other. The page
// must show what they print. Its SQL runs next, and must not fail. The folder holds a copy of docs/exports, and what
// testdata/manual/PAGE.sh writes.
func TestManual(t *testing.T) {
	t.Setenv("PATH", filepath.Dir(commandFile(t))+string(os.PathListSeparator)+os.Getenv("PATH"))
	for _, page := range pages(t) {
		text := readFile(t, root, page)
		if !consoleBlock.MatchString(text) && sqlOf(text) == "" {
			continue
		}
		t.Run(filepath.Base(page), func(t *testing.T) {
			t.Parallel()
			folder := t.TempDir()
			fatalIf(t, os.CopyFS(filepath.Join(folder, "exports"), os.DirFS(filepath.Join(root, "docs", "exports"))))
			setUp := filepath.Join(root, "tests", "testdata", "manual", strings.TrimSuffix(filepath.Base(page), "md")+"sh")
			if _, err := os.Stat(setUp); err == nil {
				shell := exec.Command("sh", "-e", setUp)
				shell.Dir = folder
				if output, err := shell.CombinedOutput(); err != nil {
					t.Fatalf("%v: %s", err, output)
				}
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
			if result := command(t, folder, sqlOf(text), "sql", "--offline"); result.status != 0 {
				t.Error(result.stderr)
			}
		})
	}
}

var (
	codeBlock   = regexp.MustCompile("(?s)```.*?```")
	localLink   = regexp.MustCompile(`\]\(([^):#]*)(?:#([^)]*))?\)`)
	heading     = regexp.MustCompile(`(?m)^#+ (.*)`)
	notInAnchor = regexp.MustCompile(`[^\w -]`)
)

func TestEveryLinkLeadsSomewhere(t *testing.T) {
	t.Parallel()
	for _, page := range pages(t) {
		for _, link := range localLink.FindAllStringSubmatch(codeBlock.ReplaceAllString(readFile(t, root, page), ""), -1) {
			target, anchor := page, link[2]
			if link[1] != "" {
				target = filepath.Join(filepath.Dir(page), link[1])
			}
			isNamed := func(found []string) bool {
				return strings.ReplaceAll(notInAnchor.ReplaceAllString(strings.ToLower(found[1]), ""), " ", "-") == anchor
			}
			_, err := os.Stat(filepath.Join(root, target))
			if err != nil || anchor != "" && !slices.ContainsFunc(heading.FindAllStringSubmatch(readFile(t, root, target), -1), isNamed) {
				t.Errorf("%s: %s leads nowhere", page, link[0])
			}
		}
	}
}
