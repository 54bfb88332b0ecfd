package rank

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
	copied    // and the child's table refers to the primary key too
	derived   // it refers to another key itself
	junior    // another key has the same values and a better claim to them

	// Names.
	named     // the child's name points to the key
	unnamed   // it does not, in a schema where names usually do
	misnamed  // it points better to another table
	marked    // it says that the column is an identifier
	stray     // and points to no table
	unmarked  // it does not, in a schema where references do
	measure   // it says that the column is a quantity
	identity  // it says that the column identifies its own table
	extension // the child's table is named after the parent
	namesakes // columns of the same name elsewhere refer to the key

	// Composite references.
	composite          // always 1
	compositeFit       // the softened evidence of the combinations
	compositeNamed     // the names match, part by part
	compositeUnnamed   // they do not, in a schema where names usually do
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

// DefaultWeights returns the weights that the product uses.
func DefaultWeights() Weights {
	return Weights{
		single: 0, fit: 1.2, looser: -0.9, crowd: -0.4, text: 0, constant: -1, dirty: -1.5, orphaned: -2, outdone: -3, retyped: -1.5,
		late: -1, ownKey: -2, ownCounter: -3.5, keyPart: 0.7, self: -1.2, tree: 4, tangle: -2, mirror: -4,
		alternate: -3.5, copied: -4, derived: -2.3, junior: -2.5,
		named: 5, unnamed: -2, misnamed: -3.5, marked: 0.3, stray: 1.3, unmarked: -2.2, measure: -3, identity: -4.5, extension: 2, namesakes: 2,
		composite: -3, compositeFit: 1.1, compositeNamed: 4, compositeUnnamed: -4.5,
		compositeAlternate: -5, compositeLink: -6, compositeSibling: -7.5, compositeJunior: -7,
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
