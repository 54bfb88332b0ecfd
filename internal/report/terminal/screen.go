// Package terminal shows results and messages to a person. Everything fits the terminal's width, and no name or
// number is cut in two to make it fit. Output to a pipe or a file never passes through here.
package terminal

import (
	"os"
	"strconv"
	"strings"

	"golang.org/x/term"
)

// A Screen is what is known about a terminal.
type Screen struct {
	Width int // in columns
	Color bool
}

const (
	defaultWidth = 80
	// A narrower terminal is treated as if it had this width, and folds the lines itself.
	leastWidth = 30
)

// Of describes the terminal behind a file, if there is one.
func Of(file *os.File) (screen Screen, ok bool) {
	fd := int(file.Fd())
	if !term.IsTerminal(fd) {
		return Screen{}, false
	}
	width, _, err := term.GetSize(fd)
	if err != nil || width <= 0 { // a serial line, or a container that was not told
		width, _ = strconv.Atoi(os.Getenv("COLUMNS"))
	}
	if width <= 0 {
		width = defaultWidth
	}
	color := os.Getenv("NO_COLOR") == "" && os.Getenv("TERM") != "dumb" && enableEscapes(file)
	return Screen{Width: max(width, leastWidth), Color: color}, true
}

// A Style is a parameter of the escape sequence that sets colours. Colour only ever repeats what the text says.
type Style string

// The styles use the terminal's own palette, so they suit a light theme and a dark one.
const (
	Plain   Style = ""
	Strong  Style = "1"
	Faint   Style = "2"
	Bad     Style = "31"
	Good    Style = "32"
	Caution Style = "33"
)

// Paint returns text in a style, or unchanged where colour is off.
func (s Screen) Paint(style Style, text string) string {
	if !s.Color || style == Plain || text == "" {
		return text
	}
	return "\x1b[" + string(style) + "m" + text + "\x1b[0m"
}

// paintLines ends the style with each line, as a pager needs.
func (s Screen) paintLines(style Style, text string) string {
	lines := strings.Split(text, "\n")
	for i, line := range lines {
		lines[i] = s.Paint(style, line)
	}
	return strings.Join(lines, "\n")
}

// Paragraph wraps printable text at its spaces. Each of its lines keeps its indentation, and what is carried over is
// indented by two more.
func (s Screen) Paragraph(text string) string { return s.fold(text, proseWords) }

// SQL is Paragraph for a statement, which still runs when it is copied from the screen.
func (s Screen) SQL(statement string) string { return s.fold(statement, sqlWords) }

func (s Screen) fold(text string, split func(string) []word) string {
	var folded []string
	for line := range strings.SplitSeq(text, "\n") {
		if width(line) <= s.Width {
			folded = append(folded, line)
			continue
		}
		body := strings.TrimLeft(line, " ")
		indent := line[:min(len(line)-len(body), s.Width/2)]
		for _, part := range wrap(split(body), s.Width-len(indent), "  ") {
			folded = append(folded, indent+part)
		}
	}
	return strings.Join(folded, "\n")
}
