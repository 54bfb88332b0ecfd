package main

import (
	"strings"

	"github.com/gbkmv/gbkmv/bench/internal/measure"
)

// commandsOn returns the jobs as whole commands, each of which starts a process and a database. So does the floor.
func commandsOn(folder string) (floor measure.Job, jobs []measure.Job) {
	program := measure.Command()
	command := func(words ...string) measure.Job {
		return measure.Job{Name: "gbkmv " + strings.Join(words, " "), Run: func() { measure.Run(program, append(words, folder)...) }}
	}
	// The other commands make this setting too, since it is quicker on local files.
	script := "SET async_threads = 0; " + measure.FloorScript(measure.Tables(folder)...)
	floor = measure.Job{Name: "floor: gbkmv sql, hashing every column", Run: func() { measure.Run(program, "sql", "-c", script) }}
	return floor, []measure.Job{
		command("profile"),
		command("inds"),
		command("inds", "--threshold", "0.9"),
		command("inds", "--max-columns", "3"),
		command("fks"),
	}
}
