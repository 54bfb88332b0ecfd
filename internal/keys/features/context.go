package features

import "math"

// graphFeatures place a candidate among the references that the last stage found elsewhere.
var graphFeatures = []feature{
	{"key_referred", Either, func(v *view) float64 { return some(v.otherReferences()) }},
	{"key_is_hub", For, func(v *view) float64 { return 2 * magnitude(v.otherReferences()) }},
	{"key_share_of_references", For, func(v *view) float64 { return ratio(v.otherReferences(), v.others[anyReference]+2) }},
	{"best_claim_on_key", For, func(v *view) float64 {
		return indicator(v.From != v.To) * ratio(v.score, v.tally.referred[v.Parent()]+0.05)
	}},
	{"key_bypassed", Against, func(v *view) float64 {
		primary := ColumnsOf(v.To, v.to.Primary...)
		return indicator(!v.toPrimary()) * some(v.tally.referred[primary]-v.own(func(g *Guess) bool { return g.Parent() == primary }))
	}},
	{"alternate_key_referred", For, func(v *view) float64 { return indicator(!v.toPrimary()) * some(v.otherReferences()/2) }},
	{"parent_isolated", For, func(v *view) float64 { return 1 - some(v.tally.incoming[v.To]+v.tally.outgoing[v.To]-v.ownToParent()) }},
	{"parent_refers_elsewhere", Either, func(v *view) float64 { return 2 * magnitude(v.tally.outgoing[v.To]) }},
	{"child_isolated", For, func(v *view) float64 { return 1 - some(v.tally.incoming[v.From]+v.tally.outgoing[v.From]-v.ownTotal()) }},
	{"only_claim_on_parent", For, func(v *view) float64 {
		return indicator(v.From != v.To && v.toPrimary()) * math.Exp(-3*max(0, v.tally.incoming[v.To]+v.tally.outgoing[v.To]-v.ownToParent()))
	}},
	{"child_table_refers_elsewhere", Either, func(v *view) float64 { return some(v.tally.outgoing[v.From] - v.ownTotal()) }},
	{"child_is_referred", Either, func(v *view) float64 { return some(v.tally.referred[v.Child()] - v.reverse()) }},
	{"child_more_referred", Against, func(v *view) float64 {
		return indicator(v.isOwnKey()) * math.Tanh((v.tally.referred[v.Child()]-v.reverse()-v.otherReferences())/2)
	}},
	{"tables_joined_already", Either, func(v *view) float64 { return some(v.tally.between[[2]int{v.From, v.To}] - v.ownToParent()) }},
	{"tables_joined_already_unnamed", Against, func(v *view) float64 {
		return some(v.tally.between[[2]int{v.From, v.To}]-v.ownToParent()) * v.unnamed()
	}},
	{"table_names_unjoined_parent", For, func(v *view) float64 {
		return indicator(v.From != v.To) * v.names.Kinship(v.From, v.To) * (1 - some(v.tally.between[[2]int{v.From, v.To}]-v.ownToParent()))
	}},
	{"parent_refers_back", Against, func(v *view) float64 {
		return indicator(v.From != v.To) * some(v.tally.between[[2]int{v.To, v.From}]-v.reverse())
	}},
	{"reverse_likelier", Against, func(v *view) float64 { return max(0, v.reverse()-v.score) }},
	{"key_refers_on", Either, func(v *view) float64 { return some(v.tally.refers[v.Parent()] - v.reverse()) }},
	{"key_refers_to_rival", Either, func(v *view) float64 {
		return some(v.amongRivals(func(rival Columns) [2]Columns { return [2]Columns{v.Parent(), rival} }))
	}},
	{"rival_refers_to_key", Either, func(v *view) float64 {
		return some(v.amongRivals(func(rival Columns) [2]Columns { return [2]Columns{rival, v.Parent()} }))
	}},
	{"reached_through_another", Either, func(v *view) float64 {
		return v.mostOfTable(func(g *Guess) float64 {
			return indicator(g.To != v.To && g.To != v.From) * some(v.tally.between[[2]int{g.To, v.To}])
		})
	}},
	{"shares_a_parent", Either, func(v *view) float64 {
		return v.mostOfTable(func(g *Guess) float64 {
			return indicator(g.To != v.To && v.From != v.To) * some(v.tally.between[[2]int{v.To, g.To}])
		})
	}},
	{"in_wider_reference", Against, func(v *view) float64 {
		return v.mayYield() * v.mostOfTable(func(g *Guess) float64 { return indicator(v.isPartOf(g)) })
	}},
	{"implied_by_wider", Against, func(v *view) float64 {
		return v.mayYield() * v.mostOfTable(func(g *Guess) float64 {
			if !v.isPartOf(g) {
				return 0
			}
			return some(v.tally.edges[[2]Columns{ColumnsOf(g.To, g.Carry(v.FromColumns)...), v.Parent()}])
		})
	}},
	{"calendar_of_referred_table", Against, func(v *view) float64 { return indicator(isToCalendar(v)) * some(v.tally.incoming[v.From]) }},
	{"calendar_of_referring_table", For, func(v *view) float64 {
		return indicator(isToCalendar(v)) * some(v.tally.outgoing[v.From]-v.tally.between[[2]int{v.From, v.To}])
	}},
	{"calendar_joined_already", Either, func(v *view) float64 {
		return indicator(isToCalendar(v)) * some(v.tally.between[[2]int{v.From, v.To}]-v.ownToParent())
	}},
	{"folders_joined", For, func(v *view) float64 {
		toFolder := v.own(func(g *Guess) bool { return v.folders[g.To] == v.folders[v.To] })
		return v.otherFolder() * ratio(v.tally.crossing[[2]int{v.folders[v.From], v.folders[v.To]}]-toFolder, v.others[anyReference]+0.5)
	}},
	{"folder_keeps_to_itself", Against, func(v *view) float64 {
		folder := v.folders[v.From]
		inside := v.tally.crossing[[2]int{folder, folder}] - v.own(func(g *Guess) bool { return v.folders[g.To] == folder })
		return v.otherFolder() * ratio(inside, v.others[anyReference]+1)
	}},
}

// otherReferences is the expected number of other columns, outside the parent's table, that refer to its key.
func (v *view) otherReferences() float64 {
	return v.tally.referred[v.Parent()] - v.score*indicator(v.From != v.To)
}

// reverse is the probability that the parent's key refers to the child.
func (v *view) reverse() float64 { return v.tally.edges[[2]Columns{v.Parent(), v.Child()}] }

func (v *view) amongRivals(edge func(rival Columns) [2]Columns) (sum float64) {
	for i := range v.group {
		if v.group[i].Evidence != v.Evidence {
			sum += v.tally.edges[edge(v.parents[i])]
		}
	}
	return sum
}

// mostOfTable is the greatest of a measure, times its probability, over the references from the table's other children.
func (v *view) mostOfTable(of func(g *Guess) float64) (most float64) {
	const enough = 64 // a table with a thousand likely references must not cost a million steps
	likely := v.tally.likely[v.From]
	own := v.Child()
	for i := range likely[:min(len(likely), enough)] {
		if g := &likely[i]; g.Score > most && g.Child() != own {
			most = max(most, g.Score*of(g))
		}
	}
	return most
}

// mayYield is 1 for a reference that a wider one can replace.
func (v *view) mayYield() float64 { return indicator(!v.IsDirect(v.Evidence)) }

func (v *view) isPartOf(g *Guess) bool {
	return len(g.FromColumns) > len(v.FromColumns) && Within(v.FromColumns, g.FromColumns)
}

// habitFeatures weigh a trait by how usual it is among the layer's other references. The more of them are named after
// their parent, the more it counts against one that is not. The more of them have orphans, the less orphans count.
// A date is named for its event, whatever the habit.
var habitFeatures = []feature{
	{"unnamed_against_habit", Against, func(v *view) float64 {
		return indicator(!isToCalendar(v)) * v.unnamed() * v.habit(namedReference, 0.8*indicator(!v.names.IsBlank(v.at)))
	}},
	{"unmarked_against_habit", Against, func(v *view) float64 {
		return indicator(v.said.marked == 0 && !isToCalendar(v)) * -math.Log(1.02-v.habit(markedReference, 0.5*indicator(!v.names.IsBlank(v.at)))) / 2
	}},
	{"retyped_by_habit", For, func(v *view) float64 { return v.byHabit(retypedReference) }},
	{"orphans_by_habit", For, func(v *view) float64 { return v.byHabit(orphanedReference) }},
	{"duplicates_by_habit", For, func(v *view) float64 { return v.byHabit(duplicatedReference) }},
	{"respelled_by_habit", For, func(v *view) float64 { return v.byHabit(respelledReference) }},
	{"no_parent_marker_by_habit", For, func(v *view) float64 { return v.byHabit(noParentReference) }},
	{"alternate_key_by_habit", For, func(v *view) float64 { return v.byHabit(alternateReference) }},
	{"text_by_habit", For, func(v *view) float64 { return v.byHabit(textReference) }},
	{"integer_against_habit", Against, func(v *view) float64 { return indicator(v.child.Integers != nil) * v.habit(textReference, 0) }},
	{"subtype_by_habit", For, func(v *view) float64 { return v.byHabit(subtypeReference) }},
	{"references_per_table", Either, func(v *view) float64 {
		return min(2, v.others[anyReference]/float64(v.layerSizes[v.layers[v.From]])) / 2
	}},
}

// byHabit is 0 for a candidate without the trait. A trait of one reference in four is already a habit, hence the root.
func (v *view) byHabit(trait int) float64 { return v.traits()[trait] * math.Sqrt(v.habit(trait, 0)) }

// namesakeFeatures say what columns like this one refer to: those of the same name, and those beside it.
var namesakeFeatures = []feature{
	{"namesakes_agree", For, func(v *view) float64 { return ratio(v.tally.byName[v.namesake(v.Evidence)]-v.score, v.namesakes()+0.5) }},
	{"namesakes_disagree", Against, func(v *view) float64 {
		name := v.namesake(v.Evidence)
		return ratio(v.tally.byName[name.anyKey()]-v.tally.byName[name]-v.ownTotal()+v.score, v.namesakes()+0.5)
	}},
	{"subject_agrees", For, func(v *view) float64 {
		subject := v.subject(v.Evidence)
		return ratio(v.tally.bySubject[subject]-v.score, v.tally.subjects[subject.anyKey()])
	}},
	{"neighbour_refers", For, func(v *view) float64 {
		return (some(v.tally.refers[ColumnsOf(v.From, v.at.Column-1)]) + some(v.tally.refers[ColumnsOf(v.From, v.at.Column+1)])) / 2
	}},
	{"neighbour_has_same_parent", Either, func(v *view) float64 {
		return some(v.tally.edges[[2]Columns{ColumnsOf(v.From, v.at.Column-1), v.Parent()}] + v.tally.edges[[2]Columns{ColumnsOf(v.From, v.at.Column+1), v.Parent()}])
	}},
	{"key_in_wider_reference", Either, func(v *view) float64 { return some(v.tally.inWider[v.Parent()]) }},
}

// partFeatures say what the columns of a composite reference refer to by themselves. Where each column of a key
// refers elsewhere, its table only records facts about others, and two such tables overlap without either being the parent.
var partFeatures = []feature{
	{"parent_parts_all_borrowed", Against, (*view).borrowed},
	{"borrowed_and_unused", Against, func(v *view) float64 { return v.borrowed() * (1 - v.coverage()) }},
	{"borrowed_and_one_to_one", Against, func(v *view) float64 { return v.borrowed() * ratio(v.Distinct, v.from.Rows-v.child.Nulls) }},
	{"child_parts_all_refer", Either, func(v *view) float64 {
		return v.leastOfParts(func(i int) float64 { return some(v.tally.refers[ColumnsOf(v.From, v.FromColumns[i])]) })
	}},
	{"part_refers_to_parent", Against, func(v *view) float64 {
		return v.mostOfTable(func(g *Guess) float64 {
			return indicator(g.To == v.To && Within(g.FromColumns, v.FromColumns) && !g.Narrows(v.Candidate))
		})
	}},
	{"parts_share_parents", Either, func(v *view) float64 {
		return v.mostOfTable(func(g *Guess) float64 {
			if !Within(g.FromColumns, v.FromColumns) {
				return 0
			}
			return some(v.tally.edges[[2]Columns{ColumnsOf(v.To, v.Carry(g.FromColumns)...), g.Parent()}])
		})
	}},
	{"other_filling_likelier", Against, func(v *view) float64 {
		return v.mostOfTable(func(g *Guess) float64 { return indicator(g.Parent() == v.Parent() && g.Score > v.score) })
	}},
}

// borrowed says how surely the parent's key has no column of its own: each refers elsewhere, or is a time.
func (v *view) borrowed() float64 {
	return v.leastOfParts(func(i int) float64 {
		part := ColumnsOf(v.To, v.ToColumns[i])
		return some(v.tally.refers[part] + v.tally.inWider[part] + indicator(v.column(v.parentAt(i)).Kind == Temporal))
	})
}
