package mysql

import (
	"context"
	"database/sql"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/gbkmv/gbkmv/internal/source/driver"
)

// An alphabet is the characters that the columns of foreign keys hold under one collation. No rule says which of them
// are equal: ä is a in one collation, ae in another, and a letter of its own in a third. So the server is asked.
type alphabet struct {
	collation string
	has       []bool // by character
	// columns are told the answer.
	columns []*driver.Collation
}

// noteAlphabets gives one to each column on either side of a foreign key, unless it compares bytes.
func (c *catalog) noteAlphabets() {
	note := func(r *relation, names []string) {
		for i := range r.columns {
			column := &r.columns[i]
			name := column.collationName
			if name == "" || strings.HasSuffix(name, "_bin") || !slices.Contains(names, column.name) {
				continue
			}
			if c.alphabets[name] == nil {
				c.alphabets[name] = &alphabet{collation: name, has: make([]bool, unicode.MaxRune+1)}
			}
			column.alphabet = c.alphabets[name]
		}
	}
	for _, r := range c.relations {
		for _, key := range r.keys {
			if parent := c.relations[key.Parent]; parent != nil {
				note(r, key.Columns)
				note(parent, key.ParentColumns)
			}
		}
	}
}

func (a *alphabet) add(text []byte) {
	for _, c := range string(text) {
		a.has[c] = true
	}
}

// plainLetters stand for the characters that equal them, whether or not the data has them. Turkish pairs ı with I.
const plainLetters = " abcdefghijklmnopqrstuvwxyz0123456789ı"

// settle tells the columns which characters stand for others.
func (a *alphabet) settle(ctx context.Context, conn *sql.Conn) error {
	characters := []rune(plainLetters)
	for _, isUpper := range []bool{false, true} { // the first of some equal ones stands for all
		for c, has := range a.has {
			if has && c != '\n' && unicode.IsUpper(rune(c)) == isUpper && !strings.ContainsRune(plainLetters, rune(c)) {
				characters = append(characters, rune(c))
			}
		}
	}
	weights, err := a.weigh(ctx, conn, characters)
	if err != nil {
		return err
	}
	firstWith := map[string]string{"": ""}
	for i, c := range characters {
		if _, isTaken := firstWith[weights[i]]; !isTaken {
			firstWith[weights[i]] = string(c)
		}
	}
	ignoresCase := strings.HasSuffix(a.collation, "_ci")
	var folds []string
	for i, c := range characters {
		same := spellWeight(weights[i], firstWith)
		isItself := same == string(c) || ignoresCase && strings.ToLower(same) == string(unicode.ToLower(c))
		if a.has[c] && c != ' ' && !isItself {
			folds = append(folds, string(c)+same)
		}
	}
	for _, column := range a.columns {
		column.Folds = strings.Join(folds, "\n")
	}
	return nil
}

// spellWeight gives the characters that together weigh the same, as many as possible: ss for ß.
func spellWeight(weight string, firstWith map[string]string) string {
	for end := 1; end < len(weight); end++ {
		if first, ok := firstWith[weight[:end]]; ok {
			if rest := spellWeight(weight[end:], firstWith); rest != "" {
				return first + rest
			}
		}
	}
	return firstWith[weight]
}

// weigh returns the bytes by which the server compares each character.
func (a *alphabet) weigh(ctx context.Context, conn *sql.Conn, characters []rune) (weights []string, err error) {
	const perQuery = 500
	charset, _, _ := strings.Cut(a.collation, "_")
	for some := range slices.Chunk(characters, perQuery) {
		items := make([]string, len(some))
		for i, c := range some {
			items[i] = fmt.Sprintf("WEIGHT_STRING(CONVERT(_utf8mb4 x'%x' USING %s) COLLATE %s)", string(c), quoted(charset), quoted(a.collation))
		}
		err := eachRow(ctx, conn, "SELECT "+strings.Join(items, ", "), func(row []sql.RawBytes) error {
			for _, weight := range row {
				weights = append(weights, string(weight))
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
	}
	if len(weights) != len(characters) {
		return nil, fmt.Errorf("the server weighed %d of %d characters", len(weights), len(characters))
	}
	return weights, nil
}
