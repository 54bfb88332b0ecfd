// Keyaccuracy trains the model that judges foreign keys, and measures it.
//
// It searches each database for candidates once for each copy: as declared, without names, renamed and dirtied.
// With -train it then writes the model that the product embeds. With -leave-out it scores each database by a model
// that saw nothing of its family. With neither it scores the embedded model, which is fair only on other databases.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
	"github.com/gbkmv/gbkmv/internal/keys/model"
	"github.com/gbkmv/gbkmv/internal/threads"
	_ "github.com/gbkmv/gbkmv/udf/embedded"
)

var (
	data       = flag.String("data", "../../shared/data/schemas", "folder of real databases, each NAME/tables and NAME/foreign_keys.csv; empty leaves them out")
	more       = flag.String("more", "warehouses,bi", "folders beside that one, of which a third of the families is set aside")
	projects   = flag.Bool("projects", true, "add the warehouses that are built from the SQL in projects/")
	scoreAside = flag.Bool("set-aside", false, "also score the families that are set aside")
	tidyMade   = flag.Int("made", 20, "number of made-up databases, and of made-up stars; as many small ones are added")
	scale      = flag.Float64("scale", 0.1, "scale of TPC-H and TPC-DS, which are scored and never trained on; 0 leaves them out")
	work       = flag.String("work", filepath.Join(os.TempDir(), "gbkmv-keyaccuracy"), "folder for generated data and extracted candidates")
	cached     = flag.Bool("cached", false, "take the candidates that an earlier run extracted, where there are any")
	keepDirt   = flag.Bool("keep-dirt", false, "take the dirtied copies that an earlier run wrote")
	only       = flag.String("only", "", "use only each DATABASE/COPY that this regular expression matches")
	roles      = flag.Bool("tables", false, "in place of keys, score the grains and the origins of tables")
	mistakesIn = flag.String("mistakes", "", "list the mistakes in each DATABASE/COPY that this regular expression matches")
	trainTo    = flag.String("train", "", "train on all databases, and write the model to this `file`: ../internal/keys/model/model.txt")
	leaveOut   = flag.Bool("leave-out", false, "score each real database by a model trained without its family")
	folds      = flag.Int("folds", 5, "number of models that -leave-out trains")
	penalty    = flag.Float64("penalty", 1.5, "how hard training pulls the weights toward 0")
	trees      = flag.Int("trees", 90, "number of trees in the last stage")
)

func main() {
	flag.Parse()
	if err := run(context.Background()); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context) error {
	listed, err := regexp.Compile(*mistakesIn)
	if err != nil {
		return err
	}
	databases, err := allDatabases(ctx)
	if err != nil {
		return err
	}
	if *roles {
		return printRoles(ctx, databases, listed)
	}
	trials, err := allTrials(ctx, databases)
	if err != nil {
		return err
	}
	whole, outcomes := model.Embedded, map[*trial]*outcome{}
	if *trainTo != "" {
		m := train(slices.DeleteFunc(slices.Clone(trials), func(t *trial) bool { return !t.isTrainedOn() }))
		if err := os.WriteFile(*trainTo, []byte(m.String()), 0o644); err != nil {
			return err
		}
		whole = func() *model.Model { return m }
	}
	if *leaveOut {
		outcomes = validate(trials)
	}
	for _, t := range trials {
		if outcomes[t] == nil && t.origin() == generated && *data != "" {
			continue
		}
		if outcomes[t] == nil {
			outcomes[t] = t.judge(whole())
		}
		if *mistakesIn != "" && listed.MatchString(t.name()) {
			for _, mistake := range t.mistakes(outcomes[t]) {
				fmt.Printf("%s: %s\n", t.kind, mistake)
			}
		}
	}
	printReport(trials, outcomes)
	return nil
}

func allTrials(ctx context.Context, databases []*database) (trials []*trial, err error) {
	wanted, err := regexp.Compile(*only)
	if err != nil {
		return nil, err
	}
	db, err := capi.Open(nil)
	if err != nil {
		return nil, err
	}
	defer db.Close()
	all := slices.DeleteFunc(recipes(databases), func(r recipe) bool { return !wanted.MatchString(r.name()) })
	trials = make([]*trial, len(all))
	// The copies of one database follow each other, and share its files.
	var starts []int
	for i := range all {
		if i == 0 || all[i].members[0] != all[i-1].members[0] {
			starts = append(starts, i)
		}
	}
	starts = append(starts, len(all))
	return trials, threads.Parallel(ctx, len(starts)-1, threads.Count, func(ctx context.Context, job int) error {
		x := &extractor{db: db, written: map[string]bool{}}
		for i := starts[job]; i < starts[job+1]; i++ {
			r := &all[i]
			e, err := x.extractOnce(ctx, r)
			if err != nil {
				return fmt.Errorf("%s: %w", r.name(), err)
			}
			e.dealIntoFolders(r)
			trials[i] = newTrial(r, e)
		}
		return x.close()
	})
}

// extractOnce always reads the extract from its file, so that a run with -cached sees just what the first one did.
func (x *extractor) extractOnce(ctx context.Context, r *recipe) (*extract, error) {
	searched := *r
	if r.kind == scattered {
		searched.kind = asDeclared // folders do not change the candidates of so few tables
	}
	path := filepath.Join(*work, "candidates", searched.name()+".gob")
	if _, err := os.Stat(path); err != nil || !*cached && !x.written[path] {
		x.written[path] = true
		e, err := x.extract(ctx, r)
		if err != nil {
			return nil, err
		}
		if err := e.save(path); err != nil {
			return nil, err
		}
	}
	return loadExtract(path)
}

func allDatabases(ctx context.Context) (all []*database, err error) {
	if *folds < 2 {
		return nil, fmt.Errorf("-folds must be at least 2, and is %d", *folds)
	}
	if *data != "" {
		all, err = realDatabases(*data)
		if err != nil {
			return nil, err
		}
		for name := range strings.SplitSeq(*more, ",") {
			root := filepath.Join(filepath.Dir(*data), name)
			if _, err := os.Stat(root); name == "" || err != nil {
				continue
			}
			others, err := realDatabases(root)
			if err != nil {
				return nil, err
			}
			setThirdAside(others)
			for _, d := range others {
				d.name = name + "-" + d.name
				if d.origin != setAside || *scoreAside {
					all = append(all, d)
				}
			}
		}
	}
	var built []*database
	if *projects {
		if built, err = projectDatabases(ctx, *work, *data, *scoreAside); err != nil {
			return nil, err
		}
	}
	assignFolds(all, *folds)
	assignFolds(built, *folds)
	for number := range 3 * *tidyMade {
		d, err := madeDatabase(*work, number)
		if err != nil {
			return nil, err
		}
		all = append(all, d)
	}
	for _, tpc := range [][2]string{{"tpch", "dbgen"}, {"tpcds", "dsdgen"}} {
		if *scale > 0 {
			d, err := tpcDatabase(ctx, *work, tpc[0], tpc[1], *scale)
			if err != nil {
				return nil, err
			}
			all = append(all, d)
		}
	}
	// A database's place picks its copies, so those that a flag can leave out come last.
	return append(all, built...), nil
}
