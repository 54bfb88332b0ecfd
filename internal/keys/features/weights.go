package features

// A signal is one kind of evidence. Most run from 0 to 1.
type signal int

const (
	// The values of a single column.
	single   signal = iota // always 1: the odds of a bare inclusion
	fit                    // the softened evidence of the values
	looser                 // how far that falls short of the best among the column's candidates
	crowd                  // the log of the number of tables, as far as no name picks one of them
	text                   // the values are text
	constant               // the child has one value
	dirty                  // some values are orphans
	orphaned               // their share, in tenths
	outdone                // and a good rival has none
	retyped                // the two types differ

	// The child's place in its table.
	late       // how far along the table it stands
	ownKey     // it is the table's primary key
	ownCounter // it counts the table's rows
	keyPart    // it is part of a composite primary key
	self       // it refers to its own table
	tree       // and makes a hierarchy of it
	tangle     // or makes circles
	mirror     // or holds just the values of the key

	// The parent's key.
	alternate // it is not the primary key
	bypassed  // and other tables refer to the primary key
	copied    // and the child's table refers to another of the parent's keys
	accident  // it may be unique only by accident
	derived   // it refers to another key itself
	junior    // another key has the same values and a better claim to them

	// Names.
	named     // the child's name points to the key
	unnamed   // it does not, in a schema where names usually do
	misnamed  // it points better to another table
	outnamed  // it points to the key, but at least a little better to another table
	marked    // it says that the column is an identifier
	stray     // and points to no table
	unmarked  // it does not, in a schema where references do
	measure   // it says that the column is a quantity
	identity  // it says that the column identifies its own table
	subtype   // but its values were plainly taken from the parent's
	extension // the child's table is named after the parent
	titled    // it has the parent's name in its own, and no other reference joins the two
	namesakes // columns of the same name elsewhere refer to the key

	// Composite references.
	composite          // always 1
	compositeFit       // the softened evidence of the combinations
	compositeParts     // and the mean of that of their parts
	compositeApart     // the log of how many other columns stand between the parts
	compositeNamed     // the names match, part by part
	compositeUnnamed   // they do not, in a schema where names usually do
	compositeScoped    // the key is a bare identifier within a scope, such as a tenant, and the child names both
	compositeAlternate // the key is not the primary key
	compositeLink      // the key has no column of its own, as far as the child leaves it unused
	compositeSibling   // and as far as the child has one row for each of its values
	compositeJunior    // the child has the same combinations and a better claim to them

	signalCount
)

// Signals are the evidence on one candidate.
type Signals [signalCount]float64

// Weights are the log-odds that one unit of each signal adds.
type Weights [signalCount]float64

// DefaultWeights returns the weights that the product uses. They follow what bench/keyaccuracy fits, but are gentler on
// orphans and on differing types: databases that declare their keys have neither, and exports have both.
func DefaultWeights() Weights {
	return Weights{
		single: 0.4, fit: 1.3, looser: -0.8, crowd: -0.4, text: -0.4, constant: 0, retyped: -1.8,
		dirty: -1.5, orphaned: -2, outdone: -3,
		late: -1, ownKey: -2.2, ownCounter: -2.8, keyPart: 0.8, self: -1.5, tree: 4.5, tangle: -2.3, mirror: -4,
		alternate: -4, bypassed: -2.5, copied: -6, accident: -7, derived: -2.5, junior: -3.2,
		named: 4, unnamed: -2, misnamed: -3, outnamed: -0.5, marked: 0.2, stray: 0.7, unmarked: -2.4,
		measure: -2.8, identity: -4.3, subtype: 8, extension: 1.6, titled: 3, namesakes: 1.5,
		composite: -3.4, compositeFit: 1, compositeParts: 0.4, compositeApart: -0.2, compositeNamed: 2.5, compositeUnnamed: -2.7,
		compositeScoped: 2, compositeAlternate: -5.7, compositeLink: -7, compositeSibling: -8.5, compositeJunior: -8,
	}
}

// LogOdds weighs the signals.
func (w *Weights) LogOdds(s *Signals) float64 {
	sum := 0.0
	for i, x := range s {
		sum += w[i] * x
	}
	return sum
}
