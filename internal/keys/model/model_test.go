package model

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/gbkmv/gbkmv/internal/keys/features"
)

// steps is the whole numbers from first to last, a step apart.
type steps struct{ first, last, step int64 }

func (s steps) Min() int64 { return s.first }
func (s steps) Max() int64 { return s.last }

func (s steps) Rank(v int64) int64 {
	if v < s.first {
		return 0
	}
	return (min(v, s.last)-s.first)/s.step + 1
}

func (s steps) Runs() int64 {
	if s.step == 1 {
		return 1
	}
	return s.Rank(s.last)
}

// A sketch builds a schema from tables of integers.
type sketch struct {
	tables     []features.Table
	candidates []features.Candidate
}

type column struct {
	name   string
	values steps
}

// table adds a table whose first column is its key if it has a value for each row. Its name may start with a folder.
func (s *sketch) table(name string, rows int64, columns ...column) {
	t := features.Table{Name: name, Rows: rows}
	if folder, bare, ok := strings.Cut(name, "/"); ok {
		t.Folder, t.Name = folder, bare
	}
	for _, c := range columns {
		distinct := c.values.Rank(c.values.last)
		t.Columns = append(t.Columns, features.Column{
			Name: c.name, Type: "BIGINT", Kind: features.Integer, Distinct: distinct, Unique: distinct == rows, Integers: c.values,
		})
	}
	t.Columns = append(t.Columns, features.Column{Name: "note"})
	if t.Columns[0].Unique {
		t.Primary = []int{0}
	}
	s.tables = append(s.tables, t)
}

// offer adds the candidate from one column to the first of another table, with no orphan.
func (s *sketch) offer(from, column, to int) *features.Candidate {
	child, parent := s.tables[from].Columns[column], s.tables[to].Columns[0]
	s.candidates = append(s.candidates, features.Candidate{
		From: from, FromColumns: []int{column}, To: to, ToColumns: []int{0},
		Distinct: child.Distinct, Shared: child.Distinct, ToDistinct: parent.Distinct, Unique: child.Unique,
	})
	return &s.candidates[len(s.candidates)-1]
}

func (s *sketch) judge(seed uint64) []Verdict {
	schema := features.New(s.tables)
	schema.LearnKeys()
	for _, i := range rand.New(rand.NewPCG(seed, 0)).Perm(len(s.candidates)) {
		schema.Add(&s.candidates[i])
	}
	return Judge(schema)
}

func (s *sketch) chosen(verdicts []Verdict) (keys []string) {
	for _, v := range verdicts {
		if from, to := s.tables[v.From], s.tables[v.To]; v.Chosen {
			keys = append(keys, from.Folder+from.Name+" "+to.Folder+to.Name)
		}
	}
	return keys
}

func shop() *sketch {
	s := &sketch{}
	s.table("customers", 200, column{"id", steps{1, 200, 1}})
	s.table("orders", 900, column{"id", steps{1, 900, 1}}, column{"customer_id", steps{1, 199, 2}}, column{"quantity", steps{1, 9, 1}})
	return s
}

func TestTheEmbeddedModelReadsBackAsItWasWritten(t *testing.T) {
	if Embedded().String() != embedded {
		t.Error("model.txt is not what training writes: it was edited, or the features have changed since")
	}
}

func TestBrokenModelsAreRefused(t *testing.T) {
	for _, text := range []string{
		"", "weight bias 1 0 0", "stage\nweight no_such_feature 1 0 0", "stage\nweight bias 1", "stage\ntree name<=0.5 1", "stage\ncutoff x",
	} {
		if _, err := Parse(text); err == nil {
			t.Errorf("%q was read as a model", text)
		}
	}
}

func TestTreesAddTheLeafThatTheFeaturesLeadTo(t *testing.T) {
	m, err := Parse("stage\nweight bias 1 0 0\ntree name<=0.5 -1 fit<=0 2 4")
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct{ name, fit, want float32 }{{0.5, 1, 0}, {0.6, 0, 3}, {0.6, 1, 5}} {
		vector := features.Vector{{ID: 0, X: 1}, {ID: uint16(feature("fit")), X: c.fit}, {ID: uint16(feature("name")), X: c.name}}
		if got := m.Stages[0].LogOdds(vector); got != float64(c.want) {
			t.Errorf("name %v and fit %v give %v, want %v", c.name, c.fit, got, c.want)
		}
	}
}

// Tables that share one key, with the same values, are all candidates for each other's parent.
func TestTwinsFormNoCycleInAnyOrder(t *testing.T) {
	s, ids := &sketch{}, steps{100, 8997, 7}
	for _, name := range []string{"passports", "members", "member_photos", "logins"} {
		s.table(name, ids.Rank(ids.last), column{"member_id", ids})
	}
	for pair := range 16 {
		if pair/4 != pair%4 {
			s.offer(pair/4, 0, pair%4)
		}
	}
	first := s.judge(0)
	for seed := range uint64(5) {
		if !slices.EqualFunc(s.judge(seed), first, func(a, b Verdict) bool { return a.To == b.To && a.Score == b.Score }) {
			t.Error("the order of the candidates changed the verdicts")
		}
	}
	if got, want := s.chosen(first), []string{"passports members", "member_photos members", "logins members"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestAKeyStaysInItsFolderWhereItHasAParentThere(t *testing.T) {
	s := &sketch{}
	for _, folder := range []string{"a/", "b/"} {
		s.table(folder+"customers", 200, column{"id", steps{1, 200, 1}})
		s.table(folder+"orders", 900, column{"id", steps{1, 900, 1}}, column{"customer_id", steps{1, 199, 2}})
	}
	s.table("c/invoices", 500, column{"id", steps{1, 500, 1}}, column{"product_id", steps{1, 80, 1}})
	s.table("d/products", 80, column{"id", steps{1, 80, 1}})
	for _, pair := range [][2]int{{1, 0}, {1, 2}, {3, 0}, {3, 2}, {4, 5}} {
		s.offer(pair[0], 1, pair[1])
	}
	if got, want := s.chosen(s.judge(0)), []string{"aorders acustomers", "borders bcustomers", "cinvoices dproducts"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestADeclaredKeyIsCertainAndLeavesNothingToItsRivals(t *testing.T) {
	s := shop()
	s.offer(1, 1, 0)
	s.offer(1, 1, 1).Declared = true
	s.offer(1, 2, 0).Declared = true
	verdicts := s.judge(0)
	if len(verdicts) != 2 || slices.ContainsFunc(verdicts, func(v Verdict) bool { return !v.Declared || !v.Chosen || v.Score != 1 }) {
		t.Errorf("got %+v", verdicts)
	}
}

func TestReasonsNameTheDirt(t *testing.T) {
	for want, spoil := range map[string]func(c *features.Candidate){
		"against: 30 values are orphans":   func(c *features.Candidate) { c.Shared -= 30 },
		"-1 means no parent":               func(c *features.Candidate) { c.NoParent = []string{"-1"} },
		"matches without the prefix CUST-": func(c *features.Candidate) { c.Reading = "without the prefix CUST-" },
		"2 of the parent's keys repeat in identical rows, so a join will multiply rows": func(c *features.Candidate) {
			c.Duplicates, c.ExtraRows, c.Repetition = 2, 2, features.Copies
		},
	} {
		s := shop()
		spoil(s.offer(1, 1, 0))
		if v := s.judge(0); len(v) != 1 || !v[0].Chosen || !strings.Contains(v[0].Reason(), want) {
			t.Errorf("want a chosen key with %q, got %+v", want, v)
		}
	}
}

func TestADirectReferenceIsKeptAndNamesTheKeyThatImpliesIt(t *testing.T) {
	s := &sketch{}
	parts, lines := column{"part_id", steps{1, 500, 1}}, column{"batch_no", steps{1, 6, 1}}
	s.table("parts", 500, parts)
	s.table("batches", 1500, parts, lines)
	s.table("sales", 9000, column{"id", steps{1, 9000, 1}}, parts, lines)
	s.tables[1].Primary = []int{0, 1}
	s.offer(1, 0, 0)
	s.offer(2, 1, 0)
	s.candidates = append(s.candidates, features.Candidate{
		From: 2, FromColumns: []int{1, 2}, To: 1, ToColumns: []int{0, 1}, Distinct: 1490, Shared: 1490, ToDistinct: 1500, Chance: 0.5, PartsFit: 2,
	})
	verdicts := s.judge(0)
	if got, want := s.chosen(verdicts), []string{"batches parts", "sales parts", "sales batches"}; !slices.Equal(got, want) {
		t.Fatalf("got %q, want %q", got, want)
	}
	if verdicts[0].ImpliedBy != nil || verdicts[1].ImpliedBy != &verdicts[2].Candidate || verdicts[2].ImpliedBy != nil {
		t.Errorf("only the second key follows from another, the third; got %+v", verdicts)
	}
	if verdicts[1].Score >= verdicts[0].Score {
		t.Errorf("the implied key scores %v, and the one that stands alone %v", verdicts[1].Score, verdicts[0].Score)
	}
}

// A few batch codes occur for two parts, so the code alone is nearly a key.
func TestAColumnThatNearlyIdentifiesYieldsToTheWholeKey(t *testing.T) {
	s := &sketch{}
	batch, part := column{"batch_code", steps{1000, 9990, 10}}, column{"part_id", steps{1, 50, 1}}
	s.table("batches", 920, batch, part)
	s.table("sales", 9000, column{"id", steps{1, 9000, 1}}, batch, part)
	s.tables[0].Primary, s.tables[0].Columns[0].NearlyUnique = []int{0, 1}, true
	alone := s.offer(1, 1, 0)
	alone.Duplicates, alone.ExtraRows = 20, 20
	s.candidates = append(s.candidates, features.Candidate{
		From: 1, FromColumns: []int{1, 2}, To: 0, ToColumns: []int{0, 1}, Distinct: 915, Shared: 915, ToDistinct: 920, Chance: 0.02, PartsFit: 3,
	})
	verdicts := slices.DeleteFunc(s.judge(0), func(v Verdict) bool { return !v.Chosen })
	if len(verdicts) != 1 || !verdicts[0].IsComposite() {
		t.Errorf("want only the key of two columns, got %+v", verdicts)
	}
}

func TestTheCutoffWithoutNamesFallsWhereLittleIsSure(t *testing.T) {
	groups := func(count int, scores ...float64) (all [][]features.Guess) {
		for range count {
			var group []features.Guess
			for _, score := range scores {
				own := features.Vector{{ID: uint16(feature("nameless")), X: 1}}
				group = append(group, features.Guess{Evidence: &features.Evidence{Candidate: new(features.Candidate)}, Own: own, Score: score})
			}
			all = append(all, group)
		}
		return all
	}
	for _, c := range []struct {
		name        string
		groups      [][]features.Guess
		least, most float64
	}{
		{"sure keys", groups(20, 0.99), 0.49, 0.5},
		{"one doubtful candidate", groups(1, 0.3), 0.45, 0.5},
		{"keys with three equal parents", groups(100, 0.33, 0.33, 0.33), 0.16, 0.2},
		{"keys with ten equal parents", groups(100, slices.Repeat([]float64{0.1}, 10)...), lowestCutoff, lowestCutoff},
	} {
		if got := namelessCutoff(c.groups); got < c.least || got > c.most {
			t.Errorf("%s give %.3f, want %v to %v", c.name, got, c.least, c.most)
		}
	}
}

func TestAChildsScoresNeverExceedOneWhateverTheCounts(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 300 {
		s := shop()
		for to := range 2 {
			c := s.offer(1, 1, to)
			c.Distinct, c.ToDistinct = 1+random.Int64N(1<<random.IntN(50)), 1+random.Int64N(1<<random.IntN(50))
			c.Shared, c.Duplicates = 1+random.Int64N(c.Distinct), random.Int64N(3)
		}
		total := 0.0
		for _, v := range s.judge(0) {
			total += v.Score
		}
		if math.IsNaN(total) || total > 1+1e-9 {
			t.Fatalf("the scores of %+v add up to %v", s.candidates, total)
		}
	}
}
