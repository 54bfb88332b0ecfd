package main

import (
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/gbkmv/gbkmv/bench/internal/measure"
	"github.com/gbkmv/gbkmv/internal/keys/schemagen"
)

// compareTimes runs the command on a lake of generated databases, in which nearly every column is of small integers.
func compareTimes(columns int) {
	const columnsOfDatabase = 380 // about, in 100 tables
	lake, command := filepath.Join(measure.Folder(), fmt.Sprint("joins-lake-", columns)), measure.Command()
	var key schemagen.Key
	for seed := max(1, columns/columnsOfDatabase); seed > 0; seed-- {
		made, folder := schemagen.New(uint64(seed), 100), filepath.Join(lake, fmt.Sprint("db", seed))
		key = made.Keys[0]
		if os.MkdirAll(lake, 0o777) == nil && os.Mkdir(folder, 0o777) == nil {
			measure.Check(made.Write(folder))
		}
	}
	files := measure.Must(filepath.Glob(filepath.Join(lake, "*", "*.csv")))
	path, query := lake+".gbkmv", filepath.Join(lake, "db1", key.FromTable+".csv:"+key.FromColumns)
	job := func(name string, before func(), arguments ...string) measure.Job {
		return measure.Job{Name: name, Run: func() {
			before()
			measure.Run(command, append(arguments, "--quiet")...)
		}}
	}
	changeOnePercent := func() {
		for i := 0; i < len(files); i += 100 {
			measure.Check(os.Chtimes(files[i], time.Now(), time.Now()))
		}
	}
	measure.SideBySide(3,
		job(fmt.Sprintf("`index`, %d files", len(files)), func() {}, "index", lake, "-o", path, "--budget", "exact"),
		job("`index --refresh`, 1% changed", changeOnePercent, "index", lake, "-o", path, "--refresh"))
	fmt.Println()
	measure.SideBySide(15, job("`search`", func() {}, "search", path, "--column", query), job("`joins`", func() {}, "joins", path, query))
}
