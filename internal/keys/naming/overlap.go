package naming

import "slices"

// An Overlap is how the words of a column's name meet those of a table's name, or of a key's.
type Overlap struct {
	// Found is the share of the name's words that the column has, and Likeness how alike their forms are.
	Found, Likeness float64
	// Borrowed is the share that only the column's own table supplies: in products, type_id spells product_types.
	// Unspoken is the share that no column ever uses, such as the auth of auth_user.
	Borrowed, Unspoken float64
	// Head says that the column has the name's last word, and OnlyOfKind that no other table ends in that word, or
	// that the name only adds a word such as type to one that no table ends in.
	Head, OnlyOfKind bool
	// Roles counts the column's other words on the side that qualifies: billing_address_id is still an address.
	// Subjects counts those on the side that changes the subject: customer_type_id is no customer.
	Roles, Subjects int
}

// Strength sums an overlap up, from 0 to 1. It orders the search, and lets one name be compared with another.
func (o Overlap) Strength() float64 {
	if o.Found == 0 {
		return 0
	}
	covered := o.Found + 0.9*o.Borrowed
	if o.Head {
		covered += 0.7 * o.Unspoken
	}
	strength := 0.3 + 0.7*covered*covered
	switch {
	case o.OnlyOfKind:
		strength = max(strength, 0.8)
	case o.Head:
		strength += 0.15 * (1 - strength)
	default:
		strength *= 0.85
	}
	if o.Roles > 0 {
		strength *= 0.88 - 0.03*float64(o.Roles)
	}
	return strength * o.Likeness / float64(1+o.Subjects)
}

// initials has a bit for the first byte of each word of a name. Names that have none in common do not overlap.
type initials uint64

func initialsOf(words []string) (all initials) {
	for _, word := range words {
		if word != "" {
			all |= 1 << (word[0] % 64)
		}
	}
	return all
}

// overlap compares a column with the table's name. Context is the name of the column's own table, and key the name
// of the column referred to, whose words are no role or subject.
func (t *table) overlap(c *column, context, key []string) Overlap {
	return c.overlap(&t.phrase, context, key)
}

// A phrase is the words of a name, and what its dialect says of them.
type phrase struct {
	words []string
	// unspoken has a bit for each word that no column uses.
	unspoken uint64
	// isOnlyOfKind says that no other table ends in its last word, and isOnlyOfSubject that the last word says little
	// and no table ends in the one before.
	isOnlyOfKind, isOnlyOfSubject bool
}

func (d *dialect) phraseOf(words []string) phrase {
	p := phrase{words: words}
	for i, word := range words {
		if !d.spoken[word] {
			p.unspoken |= 1 << i
		}
	}
	if last := len(words) - 1; last >= 0 {
		p.isOnlyOfKind = d.heads[words[last]] == 1 && !generics[words[last]]
		p.isOnlyOfSubject = last > 0 && generics[words[last]] && d.heads[words[last-1]] == 0
	}
	return p
}

func (c *column) overlap(p *phrase, context, key []string) (o Overlap) {
	name := p.words
	if len(c.words) == 0 || len(name) == 0 {
		return o
	}
	var used, found uint64 // a bit for each of the column's words, and of the name's
	share, last := 1/float64(len(name)), len(name)-1
	for i, word := range name {
		if at, like := closest(word, c.words); like > 0 {
			used |= 1 << at
			found |= 1 << i
			o.Found, o.Likeness, o.Head = o.Found+share, o.Likeness+like*share, i == last
		}
	}
	if o.Found > 0 {
		o.Likeness /= o.Found
		o.Head = o.Head || c.markerFirst && likeness(name[0], c.words[0]) > 0
		p.explainMissing(&o, found, context)
		o.Roles, o.Subjects = c.otherWords(used, key)
	}
	if contracted := c.contraction(name, key); contracted.Strength() > o.Strength() {
		return contracted
	}
	return o
}

// explainMissing accounts for the words of the name that the column leaves out.
func (p *phrase) explainMissing(o *Overlap, found uint64, context []string) {
	share := 1 / float64(len(p.words))
	for i, word := range p.words {
		if found>>i&1 == 1 {
			continue
		}
		if _, like := closest(word, context); like >= 0.8 {
			o.Borrowed += share
		} else if p.unspoken>>i&1 == 1 {
			o.Unspoken += share
		}
	}
	if o.Head {
		o.OnlyOfKind = p.isOnlyOfKind
	} else {
		o.OnlyOfKind = p.isOnlyOfSubject && o.Found+o.Borrowed+share > 0.99
	}
}

// contraction reads po_id for purchase_orders, and sales_order_id for salesorders.
func (c *column) contraction(name, key []string) (best Overlap) {
	if len(name) == 1 {
		if len(c.words) > 1 && len(name[0]) > 5 && contracts(name[0], c.words) {
			return Overlap{Found: 1, Likeness: 0.95, Head: true}
		}
		return best
	}
	for at, word := range c.words {
		if contracts(word, name) {
			best = Overlap{Found: 1, Likeness: min(1, 0.5+0.08*float64(len(word))), Head: true}
			best.Roles, best.Subjects = c.otherWords(1<<at, key)
		}
	}
	return best
}

// otherWords sorts the column's words that are neither used nor the key's into roles and subjects.
func (c *column) otherWords(used uint64, key []string) (roles, subjects int) {
	for i, word := range c.words {
		if used>>i&1 == 1 || slices.Contains(key, word) {
			continue
		}
		isRole := used>>i != 0
		if c.markerFirst {
			isRole = used&(1<<i-1) != 0
		}
		if isRole || qualifiers[word] {
			roles++
		} else {
			subjects++
		}
	}
	return roles, subjects
}

// closest finds the last of the words that is most like word.
func closest(word string, words []string) (at int, like float64) {
	for i, other := range words {
		if l := likeness(word, other); l > 0 && l >= like {
			at, like = i, l
		}
	}
	return at, like
}
