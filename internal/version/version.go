// Package version holds the one version number of every artefact.
package version

import (
	_ "embed" // for the file VERSION
	"strings"
)

//go:embed VERSION
var file string

// String is the version, such as "0.1.0".
var String = strings.TrimSpace(file)
