package main

import (
	"path/filepath"
	"strings"

	"github.com/gbkmv/gbkmv/bench/internal/measure"
	"github.com/gbkmv/gbkmv/internal/source/quote"
)

// commandsOn returns the jobs as whole commands, each of which starts a process and a database. So does the floor.
func commandsOn(folder string) (floor measure.Job, jobs []measure.Job) {
	program := measure.Command()
	command := func(words ...string) measure.Job {
		return measure.Job{Name: "gbkmv " + strings.Join(words, " "), Run: func() { measure.Run(program, append(words, folder)...) }}
	}
	statements := []string{"SET async_threads = 0"} // as the other commands do, since it is quicker on local files
	for _, file := range measure.Must(filepath.Glob(filepath.Join(folder, "*.*"))) {
		statements = append(statements, "SELECT bit_xor(hash(*COLUMNS(*))) FROM "+quote.String(file))
	}
	floor = measure.Job{Name: "floor: gbkmv sql, hashing every column", Run: func() {
		measure.Run(program, "sql", "-c", strings.Join(statements, ";"))
	}}
	return floor, []measure.Job{
		command("profile"),
		command("inds"),
		command("inds", "--threshold", "0.9"),
		command("inds", "--max-columns", "3"),
		command("fks"),
	}
}
