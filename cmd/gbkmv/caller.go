package main

import (
	"encoding/json"
	"os"

	"github.com/gbkmv/gbkmv/discover"
	"github.com/gbkmv/gbkmv/internal/frontend"
	"github.com/gbkmv/gbkmv/internal/message"
	"github.com/gbkmv/gbkmv/internal/source"
)

// caller is who ran the command. The Python package says so in a variable, which is known before any flag is parsed.
// Messages then name options as Python's keywords, and come as JSON lines.
var caller = frontend.Command

func init() {
	if os.Getenv("GBKMV_CALLER") == string(frontend.Python) {
		caller = frontend.Python
	}
}

// spelling names options as the caller does: those of every source, and those of the given struct.
func spelling(options ...any) message.Spelling {
	return caller.Spelling(append(options, new(discover.Options))...)
}

// A level says what a message means for the result.
type level string

const (
	levelWarning level = "warning" // the result may not be what was meant
	levelUnread  level = "unread"  // a file is missing from the result
	levelError   level = "error"   // there is no result
)

// tell gives the caller a message.
func tell(l level, w discover.Warning) {
	if caller != frontend.Python {
		if l == levelWarning {
			warn("warning: " + w.String())
		} else {
			warn(w.String())
		}
		return
	}
	hide := func(text string) string { return source.HideSecrets(text, os.Args[1:]) }
	line := map[string]string{"level": string(l), "kind": w.Kind, "path": hide(w.Path), "message": hide(w.Message)}
	_ = json.NewEncoder(os.Stderr).Encode(line) // there is nowhere left to complain
}
