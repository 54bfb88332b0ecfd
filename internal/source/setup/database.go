// Package setup prepares the DuckDB that reads the sources. It runs the user's own statements, installs an extension
// only after saying so, and keeps secrets out of DuckDB's errors.
package setup

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/gbkmv/gbkmv/internal/message"
	"github.com/gbkmv/gbkmv/internal/source/locate"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

// A Database is a DuckDB whose errors are fit to show.
type Database struct {
	DB locate.Database
	// MayInstall says that a missing extension is installed, unless Offline forbids it.
	MayInstall, Offline bool
	// NoValues takes what may be a cell's value out of errors.
	NoValues bool
	// Announce hears of an extension before it is downloaded.
	Announce func(extension string)
	Spelling message.Spelling

	secrets *regexp.Regexp // nil if there are none

	started  sync.Once
	startErr error

	mu    sync.Mutex
	tried map[string]error // the outcome of each installation
}

// stopInstalling makes DuckDB report a missing extension, where it would download it without a word.
const stopInstalling = "SET GLOBAL autoinstall_known_extensions = false"

// start comes before the first query. It waits for that, since most sets of text files have none.
func (d *Database) start(ctx context.Context) error {
	d.started.Do(func() {
		if d.MayInstall {
			_, d.startErr = d.DB.Query(context.WithoutCancel(ctx), stopInstalling)
		}
	})
	return d.startErr
}

var missingExtension = regexp.MustCompile(`Install it first using "INSTALL (\w+)"`)

// Query implements locate.Database. A statement that lacks an extension is run again once that is installed.
func (d *Database) Query(ctx context.Context, sql string) ([][]any, error) {
	err := d.start(ctx)
	if err != nil {
		return nil, err
	}
	installed := map[string]bool{}
	for {
		rows, err := d.DB.Query(ctx, sql)
		if err == nil {
			return rows, nil
		}
		match := missingExtension.FindStringSubmatch(err.Error())
		if match == nil || !d.MayInstall || installed[match[1]] {
			return nil, d.Clean(err)
		}
		installed[match[1]] = true
		if err := d.install(ctx, match[1], "INSTALL "+match[1]); err != nil {
			return nil, err
		}
	}
}

// Scan implements locate.Database. Whatever extension it needs was loaded when its table was described.
func (d *Database) Scan(ctx context.Context, sql string, newSink func() func([]column.Vector) error) error {
	err := d.start(ctx)
	if err != nil {
		return err
	}
	return d.Clean(d.DB.Scan(ctx, sql, newSink))
}

// install runs a statement that downloads an extension, once however many sources need it.
func (d *Database) install(ctx context.Context, extension, statement string) error {
	if d.Offline {
		return fmt.Errorf("needs DuckDB's %s extension, and %s forbids installing it; install it where DuckDB keeps its extensions",
			extension, d.Spelling.Of("Offline"))
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	if err, tried := d.tried[statement]; tried {
		return err
	}
	d.Announce(extension)
	_, err := d.DB.Query(ctx, statement)
	if err != nil && ctx.Err() == nil {
		cause, _, _ := strings.Cut(d.Clean(err).Error(), "\n")
		err = fmt.Errorf("needs DuckDB's %s extension, which cannot be installed (%s); install it where DuckDB keeps its extensions, or work from local files",
			extension, cause)
	}
	if d.tried == nil {
		d.tried = map[string]error{}
	}
	d.tried[statement] = err
	return err
}

var (
	anyURL = regexp.MustCompile(`[A-Za-z][A-Za-z0-9+]+://[^\s'"]+`)
	// DuckDB quotes the value at fault, or a whole line of a file, in errors of these classes.
	aboutValue = regexp.MustCompile(`(Conversion|Invalid Input|Out of Range) Error`)
)

// Clean takes from an error the statement that it quotes, and any secret. An error that needs no change is kept.
func (d *Database) Clean(err error) error {
	if err == nil {
		return nil
	}
	text := locate.Brief(err).Error()
	if strings.HasPrefix(text, "HTTP Error") {
		text = onOneLine(text)
	}
	text = locate.HideSecrets(text, anyURL.FindAllString(text, -1))
	if d.secrets != nil {
		text = d.secrets.ReplaceAllLiteralString(text, "***")
	}
	if class := aboutValue.FindString(text); class != "" && d.NoValues && !locate.IsUnsupported(err) {
		text = fmt.Sprintf("%s, whose text may quote a cell; it is shown without %s", class, d.Spelling.Of("NoValues"))
	}
	if text == err.Error() {
		return err
	}
	return errors.New(text)
}

// onOneLine joins the lines of a server's refusal, whose advice DuckDB gives twice.
func onOneLine(text string) string {
	var lines []string
	for line := range strings.Lines(text) {
		line = strings.Trim(line, "*. \n")
		if line != "" && !slices.Contains(lines, line) {
			lines = append(lines, line)
		}
	}
	return strings.Join(lines, "; ")
}
