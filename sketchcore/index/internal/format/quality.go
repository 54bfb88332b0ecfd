package format

// Quality is the accuracy that a build measured, as the public package describes it.
type Quality struct {
	Queries                                   int64
	Precision, Recall, F1, JoinF1, SelfRecall float64
	Unseen                                    [QueryKinds]Unseen
}

// Unseen is the accuracy on one kind of query that had no part in choosing the buffer.
type Unseen struct {
	Queries          int64
	F1               float64
	InclusionQueries int64
	InclusionF1      float64
}

// The kinds of unseen query that a build measures.
const (
	AllQueries = iota
	ShortQueries
	RareQueries
	QueryKinds
)
