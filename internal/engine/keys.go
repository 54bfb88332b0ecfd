package engine

import (
	"context"
	"slices"

	"github.com/gbkmv/gbkmv/internal/catalog"
	"github.com/gbkmv/gbkmv/internal/count"
	"github.com/gbkmv/gbkmv/internal/entity"
	"github.com/gbkmv/gbkmv/internal/inclusion"
	"github.com/gbkmv/gbkmv/internal/keys"
	"github.com/gbkmv/gbkmv/internal/keys/survey"
	"github.com/gbkmv/gbkmv/internal/keys/unique"
	"github.com/gbkmv/gbkmv/internal/side"
)

// ForKeys is the detail of the facts that a search for keys starts from.
var ForKeys = catalog.Detail{Comparable: true, Examples: true, Sample: true, Fields: true, SparesIdle: true}

// A Search is what is known of some tables, and who answers questions about them. That is all that the stages need.
type Search struct{ inclusion.Finder }

// Keys are the unique keys of some tables, and the counted candidates for references to them.
type Keys struct {
	*keys.Counted
	singles  *keys.Singles
	rejected []side.Key
	// Judge sets these.
	ruling    *keys.Ruling
	deletions []keys.Note
}

// Notes explains what is missing from the references that Judge has given, or less than it seems.
func (k *Keys) Notes(references []keys.Reference, thresholdName string) []keys.Note {
	return slices.Concat(keys.Notes(k.singles, references, thresholdName), k.ruling.Notes(thresholdName), k.deletions)
}

// FindKeys runs the stages up to the judging. Each round of questions scans a table at most once, and only if the
// table has a question that its facts do not answer.
func (s *Search) FindKeys(ctx context.Context, opts survey.Options, evidence keys.Evidence) (*Keys, error) {
	opts.Threads = s.Threads
	entities, err := s.findEntities(ctx)
	if err != nil {
		return nil, err
	}
	tables, err := survey.Of(ctx, s.Tables.All, entities, opts)
	if err != nil {
		return nil, err
	}
	uniques, err := s.uniqueKeys(ctx, tables)
	if err != nil {
		return nil, err
	}
	singles, err := keys.ProposeSingles(ctx, keys.NewGround(tables, uniques))
	if err != nil {
		return nil, err
	}
	candidates, err := s.singles(ctx, singles)
	if err != nil {
		return nil, err
	}
	if err := s.addComposites(ctx, singles, candidates); err != nil {
		return nil, err
	}
	if err := s.addTyped(ctx, singles.Ground, candidates); err != nil {
		return nil, err
	}
	keys.AddEvidence(singles.Ground, candidates, evidence)
	counting := keys.Count(singles.Ground, candidates)
	answers, err := s.Counter.Answer(ctx, counting.Questions)
	if err != nil {
		return nil, err
	}
	counted, err := counting.Counted(ctx, answers)
	return &Keys{Counted: counted, singles: singles, rejected: evidence.Rejected}, err
}

// findEntities first adds a whole for each table in parts that can be referred to.
func (s *Search) findEntities(ctx context.Context) (*entity.Map, error) {
	parts := entity.FindParts(s.Tables.All)
	for _, p := range parts {
		if !p.HasKey {
			continue
		}
		names := make([]string, len(p.Tables))
		for i, t := range p.Tables {
			names[i] = s.Tables.All[t].Name
		}
		if err := s.Unite(ctx, side.Whole(names), p.Name); err != nil {
			return nil, err
		}
	}
	return entity.Find(ctx, s.Tables.All, parts, s.Threads)
}

// Unite adds a table in parts to those that are known, under a name for messages.
func (s *Search) Unite(ctx context.Context, whole, bareName string) error {
	answers, err := s.Counter.Answer(ctx, count.Questions{Step: "Sampling", Wholes: []string{whole}})
	if err != nil {
		return err
	}
	facts := *answers.Wholes[0]
	facts.BareName = bareName
	s.Tables.Add(&facts)
	return nil
}

// Judge chooses the references, once. With the runners-up it also lists the keys between copies, which takes a count.
func (s *Search) Judge(ctx context.Context, found *Keys, withRunnersUp bool) ([]keys.Reference, error) {
	references := keys.Judge(found.Counted, withRunnersUp)
	found.Release()
	references, err := s.addLinks(ctx, found, references, withRunnersUp)
	if err != nil {
		return nil, err
	}
	deletions := keys.AskDeletions(found.Ground, references)
	answers, err := s.Counter.Answer(ctx, deletions.Questions)
	if err != nil {
		return nil, err
	}
	found.deletions = deletions.Learn(answers)
	if !withRunnersUp {
		return references, nil
	}
	lineage := keys.AskLineage(found.Ground, references)
	answers, err = s.Counter.Answer(ctx, lineage.Questions)
	if err != nil {
		return nil, err
	}
	return lineage.AddTo(references, answers), nil
}

func (s *Search) addLinks(ctx context.Context, found *Keys, references []keys.Reference, withRunnersUp bool) ([]keys.Reference, error) {
	links, err := keys.ProposeLinks(ctx, found.singles, references, found.rejected)
	if err != nil {
		return nil, err
	}
	linking, err := links.Linking(ctx)
	if err != nil {
		return nil, err
	}
	chained, err := s.Link(ctx, linking)
	if err != nil {
		return nil, err
	}
	links.AddChained(chained)
	found.ruling = links.Rule()
	answers, err := s.Counter.Answer(ctx, found.ruling.Questions)
	if err != nil {
		return nil, err
	}
	return found.ruling.AddTo(references, answers, withRunnersUp), nil
}

func (s *Search) uniqueKeys(ctx context.Context, tables *survey.Survey) (unique.Keys, error) {
	proposal, err := unique.Propose(ctx, tables)
	if err != nil {
		return nil, err
	}
	for _, round := range []func() *unique.Proof{proposal.Likely, proposal.Remaining} {
		proof := round()
		answers, err := s.Counter.Answer(ctx, proof.Questions)
		if err != nil {
			return nil, err
		}
		proof.Learn(answers)
	}
	return proposal.Keys(), nil
}

func (s *Search) singles(ctx context.Context, singles *keys.Singles) (keys.Candidates, error) {
	if err := s.respell(ctx, singles.Ground, singles.Respelling()); err != nil {
		return nil, err
	}
	open := singles.Open()
	answers, err := s.Counter.Answer(ctx, open.Questions)
	if err != nil {
		return nil, err
	}
	return open.Candidates(ctx, answers)
}

// respell finds the pairs that match better under a reading, and surveys their columns under it.
func (s *Search) respell(ctx context.Context, g *keys.Ground, search inclusion.Respelling) error {
	found, err := s.Respell(ctx, search)
	if err != nil {
		return err
	}
	addition := g.Add(g.NoteRespelled(search, found))
	answers, err := s.Counter.Answer(ctx, addition.Questions)
	if err == nil {
		addition.Learn(answers)
	}
	return err
}

func (s *Search) addComposites(ctx context.Context, singles *keys.Singles, candidates keys.Candidates) error {
	for first := 0; first < len(candidates); first += keys.TablesAtOnce {
		composites, err := keys.ProposeComposites(ctx, singles, candidates, first, min(len(candidates), first+keys.TablesAtOnce))
		if err != nil {
			return err
		}
		answers, err := s.Counter.Answer(ctx, composites.Questions)
		if err != nil {
			return err
		}
		if err := composites.AddTo(ctx, candidates, answers); err != nil {
			return err
		}
	}
	return nil
}

func (s *Search) addTyped(ctx context.Context, g *keys.Ground, candidates keys.Candidates) error {
	typed, err := keys.ProposeTyped(ctx, g, candidates)
	if err != nil {
		return err
	}
	answers, err := s.Counter.Answer(ctx, typed.Questions)
	if err != nil {
		return err
	}
	typed.Learn(answers)
	if err := s.respell(ctx, g, typed.Respelling()); err != nil {
		return err
	}
	return typed.AddTo(ctx, candidates)
}

// CountOrphans counts the rows that hold the orphans of each chosen reference, and if asked looks up a few of them.
func (s *Search) CountOrphans(ctx context.Context, references []keys.Reference, withExamples bool) error {
	orphans := keys.AskOrphans(references)
	answers, err := s.Counter.Answer(ctx, orphans.Questions)
	if err != nil {
		return err
	}
	examples := orphans.Learn(answers)
	if !withExamples {
		return nil
	}
	answers, err = s.Counter.Answer(ctx, examples.Questions)
	if err == nil {
		examples.Learn(answers)
	}
	return err
}

// Recount counts some keys in full, in as few scans as memory allows.
func (s *Search) Recount(ctx context.Context, all []side.Key) ([]count.Overlapped, error) {
	q := count.Questions{Step: "Counting"}
	for _, key := range all {
		q.Unite(key.To.Table)
		q.Overlaps = append(q.Overlaps, count.Overlap{Child: key.From, Parent: key.To, Depth: count.Orphans})
	}
	answers, err := s.Counter.Answer(ctx, q)
	return answers.Overlaps, err
}
