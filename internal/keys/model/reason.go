package model

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/gbkmv/gbkmv/internal/keys/features"
	"github.com/gbkmv/gbkmv/internal/keys/naming"
)

// Reason spells out the evidence for a verdict, then what speaks against it. Each phrase is a fact about the data,
// the names or the chosen keys, and holds whatever weight the model gives it.
func (v *Verdict) Reason() string {
	reason := strings.Join(v.support(), "; ")
	if against := v.doubts(); len(against) > 0 {
		reason += "; against: " + strings.Join(against, ", ")
	}
	if v.Picks != "" {
		reason += "; " + v.duplicates() + ", so the join takes " + v.Picks
	} else if v.Duplicates > 0 {
		reason += "; " + v.duplicates() + ", so a join will multiply rows"
	}
	switch {
	case v.Chosen:
		return reason
	case v.objection == "":
		return reason + "; not chosen: too little evidence"
	}
	return reason + "; not chosen: " + v.objection
}

type phrases []string

func (p *phrases) say(when bool, words string) {
	if when {
		*p = append(*p, words)
	}
}

func (v *Verdict) feature(name string) float32 { return v.guess.Own.Get(feature(name)) }

func (v *Verdict) namedKey() namedKey {
	if v.IsComposite() {
		return namedKey{}
	}
	return namedKey{v.choice.schema.Names().Spelling(naming.Place{Table: v.From, Column: v.FromColumns[0]}), v.Parent()}
}

func (v *Verdict) support() (p phrases) {
	tables := v.choice.schema.Tables()
	p.say(v.Declared || v.Voucher != "", cmp.Or(v.Voucher, "declared in the source"))
	if v.Condition != nil {
		p.say(true, fmt.Sprintf("where %s is %q", tables[v.From].Columns[v.Condition.Column].Name, v.Condition.Value))
	}
	p.say(v.guess.Match.Strength >= 0.3, v.naming())
	p.say(v.Reading != "", "matches "+v.Reading)
	p.say(true, v.coverage())
	p.say(len(v.NoParent) == 1, strings.Join(v.NoParent, "")+" means no parent")
	p.say(len(v.NoParent) > 1, strings.Join(v.NoParent, " and ")+" mean no parent")
	p.say(v.guess.Values >= 10 && v.feature("own_counter") == 0, "unlikely by chance")
	p.say(v.feature("calendar") > 0.5, "the parent has a row for each day")
	p.say(v.feature("upstream") > 0, "the parent is in a layer upstream")
	p.say(v.Shape == features.Tree, "forms a hierarchy")
	p.say(v.Unique && v.Distinct > 1 && v.Duplicates == 0, "one-to-one")
	p.say(v.guess.Match.Strength < 0.8 && v.feature("table_names_parent") > 0.99, "its table is named after the parent")
	p.say(v.feature("child_in_primary") > 0, "part of its table's key")
	others := v.choice.named[v.namedKey()]
	if v.Chosen {
		others--
	}
	p.say(v.namedKey().spelling != "" && others > 0 && v.guess.Match.Strength < 0.8, "columns of this name elsewhere refer there too")
	if v.ImpliedBy != nil {
		p.say(true, "follows from the reference to "+tables[v.ImpliedBy.To].Name)
	}
	return p
}

func (v *Verdict) naming() string {
	switch match := v.guess.Match; {
	case v.Condition != nil && match.Strength >= 0.7:
		return "that value names the parent"
	case v.Condition != nil:
		return "that value resembles the parent's name"
	case v.IsComposite() && match.Strength >= 0.7:
		return "the names match"
	case v.IsComposite():
		return "some names match"
	case match.Kind == naming.Role:
		return "the name is a role that the parent can play"
	case match.Strength < 0.8 && match.Same:
		return "has the name of the parent's key"
	case match.Strength < 0.8:
		return "the name resembles the parent's"
	case match.Kind == naming.TableName:
		return "named after the parent table"
	}
	return "named after the parent's key"
}

func (v *Verdict) doubts() (p phrases) {
	p.say(v.Shared == v.Distinct-1, "1 value is an orphan")
	p.say(v.Shared < v.Distinct-1, fmt.Sprintf("%d values are orphans", v.Distinct-v.Shared))
	if v.Declared {
		return p
	}
	misnamed := v.feature("name_fits_another_table") > 0.3 && v.Condition == nil
	isDay := v.feature("calendar") > 0.5
	p.say(v.guess.Values < 1 && !isDay, "such values could match by chance")
	p.say(misnamed, "the name fits another table better")
	p.say(!misnamed && !isDay && v.guess.Match.Strength < 0.3 && v.feature("nameless") == 0, "the names do not match")
	p.say(v.feature("measure") > 0, "named as a quantity")
	p.say(v.feature("own_identifier") > 0.5 && v.feature("child_is_primary") > 0, "named as its own table's identifier")
	p.say(v.feature("own_counter") > 0 && v.guess.Match.Table.Strength() < 0.7, "it could just number its table's rows")
	p.say(v.feature("parent_not_primary") > 0 && !isDay, "not the parent's primary key")
	p.say(v.feature("parent_unique_by_accident") > 0 && v.Duplicates == 0, "the parent's column may be unique only by accident")
	p.say(v.feature("copied_from_parent_row") > 0, "it looks copied from the parent's row, which another column finds too")
	p.say(v.feature("other_folder_size") > 0, "the parent is in another folder or schema")
	p.say(v.Shape == features.Tangle, "the references run in circles")
	return p
}

func (v *Verdict) coverage() string {
	switch {
	case v.Shared == 0:
		return "uses none of the parent's keys"
	case v.ToDistinct == 1:
		return "uses the parent's only key"
	case v.Shared >= v.ToDistinct:
		return fmt.Sprintf("uses all %d of the parent's keys", v.ToDistinct)
	}
	return fmt.Sprintf("uses %d of the parent's %d keys", v.Shared, v.ToDistinct)
}

func (v *Verdict) duplicates() string {
	count := fmt.Sprintf("%d of the parent's keys repeat", v.Duplicates)
	if v.Duplicates == 1 {
		count = "1 of the parent's keys repeats"
	}
	switch v.Repetition {
	case features.Copies:
		return count + " in identical rows"
	case features.History:
		return count + " in versions of a row"
	case features.Snapshots:
		return count + " in snapshots of the table"
	}
	return count
}
