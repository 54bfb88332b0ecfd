package index

import (
	"fmt"

	"github.com/gbkmv/gbkmv/sketchcore"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/format"
)

// Info describes an index.
type Info struct {
	Records  int64
	Elements int64  // the sum of the records' sizes
	Removals int64  // the keys that it hides in the [Segments] before it
	KeyType  string // a SQL type
	Layout   Layout
	Exact    bool // every answer is the true one, up to collisions of 64-bit hashes
	Budget   sketchcore.Budget
	Tokens   string // the rule that split the records' text, or "" if they were not built from text
	Grouped  bool   // whether the records have groups

	PlanID          uint64  // equal for indexes that can be merged; exact ones merge with any
	Tau             float64 // the share of the elements outside the buffer that are sampled
	Buffer          int64   // the number of elements in the buffer
	FingerprintBits int
	KeptShare       float64 // of Elements

	Bytes           int64 // of the file; what the next four leave is its header, manifest, checksums and attachment
	ListBytes       int64
	DictionaryBytes int64
	RecordBytes     int64
	SignatureBytes  int64
	ExactBytes      int64 // of an exact index of the same records, or 0 if that is not known

	Quality Quality
	// The accuracy on queries that are like the records but not among them: on all such
	// queries, on those of up to 50 elements, and on those that consist mostly of rare
	// elements, which fewer than 10 records have, as names and other texts do. The last two
	// are those of excerpts of long records, where these fare worse.
	Unseen, UnseenShort, UnseenRare Accuracy
	// What a user should be told about the accuracy of searches and of joins, if anything.
	Warning, JoinWarning string
}

// Quality is the accuracy that a build measured at threshold 0.5, with some of
// its own records as queries, leaving out each one's match with itself. Each
// figure is a mean over the queries for which it is defined. An exact index has
// ones without measuring; if any other has no queries, its quality is unknown.
type Quality struct {
	Queries               int64 // those with a true or a reported match
	Precision, Recall, F1 float64
	JoinF1                float64 // of the same queries in a join
	SelfRecall            float64 // the share of all the queries that did find their own record
}

// An Accuracy is the mean F1 of some queries at threshold 0.5, and at threshold 1,
// which asks for inclusions. Each figure is unknown if it rests on no queries, unless
// the index is exact.
type Accuracy struct {
	Queries          int64 // those with a true or a reported match
	F1               float64
	InclusionQueries int64
	InclusionF1      float64
}

// Figures below these earn a warning.
const (
	poorF1         = 0.8 // or precision, or recall
	poorSelfRecall = 0.5
	enoughQueries  = 50 // of unseen ones, for their figure to earn one
)

// Info describes the index, reading nothing.
func (ix *Index) Info() Info { return describe(&ix.reader.Manifest, ix.fileBytes) }

func describe(m *format.Manifest, fileBytes int64) Info {
	info := Info{
		Records: int64(m.Records()), Elements: m.Elements(), Removals: int64(len(m.Removals)), KeyType: m.KeyType.String(), Layout: Layout(m.Layout),
		Exact: m.Exact(), Budget: m.Budget, Tokens: m.Tokens.String(), Grouped: m.GroupBytes > 0,
		PlanID: m.ID, Tau: m.Tau(), Buffer: m.Buffered, FingerprintBits: int(m.Width), KeptShare: 1,
		Bytes: fileBytes, ListBytes: m.ListBytes, DictionaryBytes: m.RecordBlocks[0] - m.ListBytes,
		RecordBytes: m.RecordBytes(), ExactBytes: m.ExactBytes,
		SignatureBytes: m.SignatureBytes,
		Quality:        Quality{m.Quality.Queries, m.Quality.Precision, m.Quality.Recall, m.Quality.F1, m.Quality.JoinF1, m.Quality.SelfRecall},
		Unseen:         Accuracy(m.Quality.Unseen[format.AllQueries]), UnseenShort: Accuracy(m.Quality.Unseen[format.ShortQueries]),
		UnseenRare: Accuracy(m.Quality.Unseen[format.RareQueries]),
	}
	if !m.Complete() {
		info.KeptShare = float64(m.Postings) / float64(max(1, m.Elements()))
	}
	if m.Exact() {
		info.ExactBytes = fileBytes
	}
	q := m.Quality
	info.Warning = warning(m, fileBytes, min(q.F1, q.Precision, q.Recall), fmt.Sprintf("the accuracy is poor: F1 %.2f (precision %.2f, recall %.2f); raise the budget or set a target F1",
		q.F1, q.Precision, q.Recall))
	if info.Warning == "" && q.Queries > 0 && q.SelfRecall < poorSelfRecall {
		info.Warning = fmt.Sprintf("most records are too thinly indexed to be found: only %.0f%% match their own elements, "+
			"though those that contain other records are found well; raise the budget or the target F1", 100*q.SelfRecall)
	}
	if unseen := info.Unseen; info.Warning == "" && unseen.Queries >= enoughQueries {
		worst := unseen.F1
		text := fmt.Sprintf("the accuracy is poor for queries that are not among the records: F1 %.2f", unseen.F1)
		if unseen.InclusionQueries >= enoughQueries {
			worst, text = min(worst, unseen.InclusionF1), text+fmt.Sprintf(" at threshold 0.5, and %.2f at threshold 1", unseen.InclusionF1)
		}
		info.Warning = warning(m, fileBytes, worst, text+"; raise the budget")
	}
	if short := info.UnseenShort; info.Warning == "" && min(short.Queries, short.InclusionQueries) >= enoughQueries {
		info.Warning = warning(m, fileBytes, min(short.F1, short.InclusionF1), fmt.Sprintf("the accuracy is poor for short queries, such as "+
			"excerpts of long records: F1 %.2f at threshold 0.5, and %.2f at threshold 1; raise the budget", short.F1, short.InclusionF1))
	}
	info.JoinWarning = warning(m, fileBytes, q.JoinF1, fmt.Sprintf("the accuracy of a join is poor: F1 %.2f, against %.2f in a search; "+
		"raise the budget, or search with the records themselves", q.JoinF1, q.F1))
	return info
}

func warning(m *format.Manifest, fileBytes int64, worst float64, ifPoor string) string {
	switch queries := m.Quality.Queries; {
	case m.Complete():
	case queries == 0 && m.Changes > 0:
		return "the accuracy is unknown, because the index has changed too much since it was measured; a build from the data measures it again"
	case queries == 0:
		return "the accuracy is unknown, because no record that was tried has a match among the others"
	case worst < poorF1 && m.ExactBytes > 0:
		return fmt.Sprintf("%s. An exact index takes %d bytes, %.1f times this one", ifPoor, m.ExactBytes, float64(m.ExactBytes)/float64(fileBytes))
	case worst < poorF1:
		return ifPoor
	}
	return ""
}
