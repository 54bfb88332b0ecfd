package main

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/gbkmv/gbkmv/internal/keys/schemagen"
)

// The kinds of copy that are neither a style nor a dirt.
const (
	asDeclared    = "as declared"
	together      = "in one tree"
	scattered     = "in three folders"
	fewTables     = "a few tables"
	unrelated     = "unrelated tables"
	tablesMissing = "a third of the tables missing"
	// Modules are only trained on.
	module         = "one module"
	namelessModule = "one module without names"
)

// A recipe says how to make one copy of some databases.
type recipe struct {
	kind    string
	members []*database
	// weight is how much the copy counts in training, where a database as declared counts 1.
	weight   float64
	style    *style
	dirt     *dirt
	layering *layering
	// keep is how many tables to take of each member, or 0 for all. Folders is how many folders to deal the tables
	// into, or 0 to leave them where they are.
	keep, folders int
	seed          uint64
}

func (r *recipe) name() string {
	if len(r.members) > 1 {
		return fmt.Sprintf("fold_%d_%d/%s", r.members[0].fold, r.seed, r.kind)
	}
	if r.isModule() || r.kind == modelled {
		return fmt.Sprintf("%s/%s %d", r.members[0].name, r.kind, r.seed)
	}
	return r.members[0].name + "/" + r.kind
}

func (r *recipe) isModule() bool { return r.kind == module || r.kind == namelessModule }

// threshold is the default, but for tables that were cut short, whose user would lower it.
func (r *recipe) threshold() float64 {
	if r.kind == cutShortDirt || r.members[0].isCutShort {
		return 0.1
	}
	return 0.5
}

// recipes lists the copies to train on and to score.
func recipes(databases []*database) (all []recipe) {
	for i, d := range databases {
		one := []*database{d}
		all = append(all, recipe{kind: asDeclared, members: one, weight: 1})
		if d.collection == "projects" { // made-up ones must not outweigh the real warehouses
			all[len(all)-1].weight = 0.5
		}
		// Without names, the copies in a warehouse cannot be told apart.
		if !d.isTidy() {
			continue
		}
		all = append(all, recipe{kind: nameless.name, members: one, weight: 0.7, style: &nameless})
		if d.origin == reserved {
			continue
		}
		if d.origin == complete && len(d.files()) <= largestSpoiled/2 {
			for _, l := range []*layering{&layerings[i%len(layerings)], &namelessLayering} {
				all = append(all, recipe{kind: l.name, members: one, weight: 0.25, layering: l})
			}
			for _, turn := range []int{i, i + len(modellings)/2} {
				if !d.hasDimensions() {
					all = append(all, recipe{kind: modelled, members: one, weight: 0.25, layering: &modellings[turn%len(modellings)], seed: uint64(turn % len(modellings))})
				}
			}
		}
		for _, turn := range []int{i, i + len(styles)/2} {
			s := &styles[turn%len(styles)]
			all = append(all, recipe{kind: s.name, members: one, weight: 0.2, style: s})
		}
		if d.origin != generated {
			all = append(all, moduleRecipes(d)...)
		}
		if tables := len(d.files()); d.origin == complete && tables <= largestSpoiled/2 {
			all = append(all, recipe{kind: tablesMissing, members: one, weight: 0.2, keep: (2*tables + 2) / 3, seed: uint64(i)})
		}
		if d.origin == complete {
			all = append(all, dirtyRecipes(d, i)...)
			all = append(all, recipe{kind: scattered, members: one, weight: 0.05, folders: 3, seed: uint64(i)},
				recipe{kind: fewTables, members: one, weight: 0.1, keep: 3, seed: uint64(i)})
		}
	}
	for fold := range *folds {
		members := slices.DeleteFunc(slices.Clone(databases), func(d *database) bool {
			return d.fold != fold || d.origin != complete || !d.isTidy() || len(d.files()) > largestSpoiled
		})
		if len(members) < 2 {
			continue
		}
		all = append(all, recipe{kind: together, members: members, weight: 0.15 * float64(len(members))})
		for seed := range uint64(4) {
			all = append(all, recipe{kind: unrelated, members: members, weight: 0.15, keep: 1, folders: 1, seed: seed})
		}
	}
	return all
}

// largestSpoiled is the most tables of a database that takes part in the rarer copies, which would mostly cost time.
const largestSpoiled = 70

// moduleRecipes cuts small databases out of a large one. Most databases are small, and there are too few to learn from.
func moduleRecipes(d *database) (all []recipe) {
	const fewestTables, tablesForEach, most = 28, 10, 12
	tables, one := len(d.files()), []*database{d}
	for i := 0; tables >= fewestTables && i < min(most, tables/tablesForEach); i++ {
		r := recipe{kind: module, members: one, weight: 0.2, keep: 6 + 5*i%11, seed: uint64(i)}
		all = append(all, r)
		r.kind, r.style, r.weight = namelessModule, &nameless, 0.3
		all = append(all, r)
	}
	return all
}

// connected picks about count tables that keys join, with the parents of each, from a random start.
func connected(keys []schemagen.Key, count int, random *rand.Rand) map[string]bool {
	keys = slices.Clone(keys)
	random.Shuffle(len(keys), func(i, j int) { keys[i], keys[j] = keys[j], keys[i] })
	taken := map[string]bool{}
	for len(taken) < count {
		at := slices.IndexFunc(keys, func(k schemagen.Key) bool { return taken[k.FromTable] && !taken[k.ToTable] })
		if at < 0 {
			at = slices.IndexFunc(keys, func(k schemagen.Key) bool { return !taken[k.FromTable] && taken[k.ToTable] })
		}
		if at < 0 {
			at = slices.IndexFunc(keys, func(k schemagen.Key) bool { return !taken[k.FromTable] })
		}
		if at < 0 {
			break
		}
		taken[keys[at].FromTable], taken[keys[at].ToTable] = true, true
	}
	return taken
}

func dirtyRecipes(d *database, turn int) (all []recipe) {
	for i := range commonDirt {
		all = append(all, recipe{kind: commonDirt[i].name, members: []*database{d}, weight: 0.2, dirt: &commonDirt[i]})
	}
	for _, turn := range []int{turn, turn + len(rarerDirt)/2} {
		if dirt := &rarerDirt[turn%len(rarerDirt)]; len(d.files()) <= largestSpoiled/2 {
			all = append(all, recipe{kind: dirt.name, members: []*database{d}, weight: 0.1, dirt: dirt})
		}
	}
	return all
}

// files lists the tables that the copy takes of one member. Of a few tables, two are joined by a key.
func (r *recipe) files(d *database) []string {
	files := d.files()
	if r.keep == 0 {
		return files
	}
	random := rand.New(rand.NewPCG(r.seed, uint64(len(files))))
	if r.isModule() {
		taken := connected(d.keys, r.keep, random)
		return slices.DeleteFunc(files, func(file string) bool { return !taken[tableOf(file)] })
	}
	random.Shuffle(len(files), func(i, j int) { files[i], files[j] = files[j], files[i] })
	if r.keep > 1 && len(d.keys) > 0 {
		key := d.keys[random.IntN(len(d.keys))]
		for to, table := range []string{key.FromTable, key.ToTable} {
			if at := slices.IndexFunc(files, func(file string) bool { return tableOf(file) == table }); at >= to {
				files[to], files[at] = files[at], files[to]
			}
		}
	}
	return files[:min(len(files), r.keep)]
}
