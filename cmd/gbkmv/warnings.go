package main

import (
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/gbkmv/gbkmv/discover"
	"github.com/gbkmv/gbkmv/internal/report/terminal"
	"github.com/gbkmv/gbkmv/internal/source"
)

// warn prints a message on standard error, after the command's name.
func warn(message string) {
	say("gbkmv: "+message, func(screen terminal.Screen, text string) string {
		text = screen.Paragraph(text)
		if rest, ok := strings.CutPrefix(text, "gbkmv: warning:"); ok {
			return "gbkmv: " + screen.Paint(terminal.Caution, "warning:") + rest
		}
		return text
	})
}

// say prints text on standard error, through fit if that is a terminal. Names and cells in it are the user's data, so
// their control characters are spelled out rather than obeyed. Any message may quote an argument, such as a URL given
// in place of a file, so its secrets are hidden.
func say(text string, fit func(terminal.Screen, string) string) {
	var safe strings.Builder
	for _, r := range source.HideSecrets(text, os.Args[1:]) {
		if unicode.IsControl(r) && r != '\n' && r != '\t' {
			safe.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		} else {
			safe.WriteRune(r)
		}
	}
	text = safe.String()
	if screen, ok := terminal.Of(os.Stderr); ok {
		text = fit(screen, text)
	}
	status.mutex.Lock()
	defer status.mutex.Unlock()
	status.erase()
	fmt.Fprintln(os.Stderr, text)
}

// A warningLog keeps the warnings about a lake from pushing all else off a terminal: it holds them until a step of the
// work ends, and then sums up each kind. Anywhere else it prints every one as it comes.
type warningLog struct {
	quiet  bool
	kinds  []string // in the order first met
	byKind map[string][]discover.Warning
}

// Up to this many warnings of a kind are all shown, and of more, this many of their files are named.
const fewWarnings = 3

func (l *warningLog) add(w discover.Warning) {
	// A download is announced before it starts, whatever the flags.
	isUrgent := w.Kind == "download"
	if l.quiet && !isUrgent {
		return
	}
	if _, ok := terminal.Of(os.Stderr); !ok || isUrgent {
		tell(levelWarning, w)
		return
	}
	if l.byKind == nil {
		l.byKind = map[string][]discover.Warning{}
	}
	if l.byKind[w.Kind] == nil {
		l.kinds = append(l.kinds, w.Kind)
	}
	l.byKind[w.Kind] = append(l.byKind[w.Kind], w)
}

func (l *warningLog) end() {
	summed := false
	for _, kind := range l.kinds {
		all := l.byKind[kind]
		if len(all) > fewWarnings {
			all[0].Message += "\n  " + sumUp(all[1:])
			all, summed = all[:1], true
		}
		for _, w := range all {
			tell(levelWarning, w)
		}
	}
	if summed {
		warn("to see every warning, add 2> warnings.txt")
	}
	l.kinds, l.byKind = nil, nil
}

// sumUp counts warnings, and names the first few of their files.
func sumUp(warnings []discover.Warning) string {
	var paths []string
	for _, w := range warnings {
		if w.Path != "" && !slices.Contains(paths, w.Path) && len(paths) <= fewWarnings {
			paths = append(paths, w.Path)
		}
	}
	text := fmt.Sprintf("and %d more of this kind", len(warnings))
	if len(paths) > fewWarnings {
		paths[fewWarnings] = "…"
	}
	if paths != nil {
		text += ", in " + strings.Join(paths, ", ")
	}
	return text
}
