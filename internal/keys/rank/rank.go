// Package rank has the former names of package features, until its callers have moved.
package rank

import "github.com/gbkmv/gbkmv/internal/keys/features"

type (
	Table     = features.Table
	Column    = features.Column
	Candidate = features.Candidate
	Part      = features.Part
	Shape     = features.Shape
	Ranker    = features.Schema
)

const (
	MaxWidth = 3
	Other    = features.Other
	Integer  = features.Integer
	Text     = features.Text
	Temporal = features.Temporal
	Unknown  = features.Unknown
	Tree     = features.Tree
	Tangle   = features.Tangle
)

var (
	New = features.New
)
