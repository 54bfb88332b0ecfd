package features

import (
	"fmt"
	"strings"

	"github.com/gbkmv/gbkmv/internal/keys/naming"
)

// Reason spells out the evidence for a verdict, then what speaks against it.
func (r *Schema) Reason(v *Verdict) string {
	s := &v.signals
	var parts []string
	say := func(when bool, words string) {
		if when {
			parts = append(parts, words)
		}
	}
	match := v.clues.match
	switch {
	case match.Strength < 0.3:
	case v.isComposite():
		say(match.Strength >= 0.7, "the names match")
		say(match.Strength < 0.7, "some names match")
	case match.Kind == naming.Role:
		say(true, "the name is a role that the parent can play")
	case match.Strength < 0.8 && r.names.Spelling(v.child(0)) == r.names.Spelling(v.parent(0)):
		say(true, "has the name of the parent's key")
	case match.Strength < 0.8:
		say(true, "the name resembles the parent's")
	case match.Kind == naming.TableName:
		say(true, "named after the parent table")
	default:
		say(true, "named after the parent's key")
	}
	say(true, v.coverage())
	say(v.clues.evidence >= 10, "unlikely by chance")
	say(v.Shape == Tree, "forms a hierarchy")
	say(v.Unique && v.Distinct > 1, "one-to-one")
	say(s[subtype] > 0.5, "its table shares the parent's identifiers")
	say(s[titled] > 0.5, "its table is named after the parent")
	say(s[keyPart] > 0, "part of its table's key")
	say(s[namesakes] > 0.4 && match.Strength < 0.8, "columns of this name elsewhere refer there too")
	reason := strings.Join(parts, "; ")

	parts = nil
	say(v.Shared == v.Distinct-1, "1 value is an orphan")
	say(v.Shared < v.Distinct-1, fmt.Sprintf("%d values are orphans", v.Distinct-v.Shared))
	say(v.clues.evidence < 1, "such values could match by chance")
	say(s[misnamed] > 0.3, "the name points to another table")
	say(s[unnamed]+s[compositeUnnamed] > 0.6 && s[misnamed] <= 0.3, "the names do not match")
	say(s[measure] > 0, "named as a quantity")
	say(s[ownCounter] > 0.5 || s[identity]-s[subtype] > 0.5, "it looks like its own table's identifier")
	say(v.alternate() > 0, "not the parent's primary key")
	say(s[accident] > 0.5, "the parent's column may be unique only by accident")
	say(s[copied] > 0.5, "it looks copied from the parent's row")
	say(s[junior]+s[compositeJunior] > 0, "another table has a better claim to that key")
	say(s[compositeSibling] > 0.5, "both tables only link the same parents")
	say(v.Shape == Tangle, "the references run in circles")
	if len(parts) > 0 {
		reason += "; against: " + strings.Join(parts, ", ")
	}
	switch {
	case v.Chosen:
		return reason
	case v.objection == "":
		return reason + "; not chosen: too little evidence"
	}
	return reason + "; not chosen: " + v.objection
}

func (c *Candidate) coverage() string {
	switch {
	case c.ToDistinct == 1:
		return "uses the parent's only key"
	case c.Shared >= c.ToDistinct:
		return fmt.Sprintf("uses all %d of the parent's keys", c.ToDistinct)
	}
	return fmt.Sprintf("uses %d of the parent's %d keys", c.Shared, c.ToDistinct)
}
