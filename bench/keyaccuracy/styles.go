package main

import (
	"cmp"
	"fmt"
	"hash/fnv"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/keys/schemagen"
)

// A style renames a database as other people would have named it.
type style struct {
	name   string
	table  func(t site) string
	column func(c site) string
}

// A site is a table or column to be renamed.
type site struct {
	words    []string
	position int
	table    []string // the words of a column's table
	// isIdentity says that other columns refer to this one, and it to none.
	isIdentity bool
}

var wordPattern = regexp.MustCompile(`\p{Lu}+\p{Ll}*[0-9]*|\pL\p{Ll}*[0-9]*|[0-9]+`)

func wordsOf(name string) []string {
	return strings.Fields(strings.ToLower(cmp.Or(strings.Join(wordPattern.FindAllString(name, -1), " "), "x")))
}

func snake(s site) string { return strings.Join(s.words, "_") }

func mapWords(words []string, change func(string) string) string {
	changed := make([]string, len(words))
	for i, word := range words {
		changed[i] = change(word)
	}
	return strings.Join(changed, "_")
}

var nameless = style{
	"no names",
	func(t site) string { return fmt.Sprint("t", t.position+1) },
	func(c site) string { return fmt.Sprint("c", c.position+1) },
}

var styles = []style{
	{"plain id", snake, func(c site) string {
		if c.isIdentity {
			return "id"
		}
		return snake(c)
	}},
	{"no _id", snake, func(c site) string {
		if c.isIdentity {
			return "id"
		}
		return strings.TrimSuffix(snake(c), "_id")
	}},
	{"prefixed", func(t site) string { return "TBL_" + strings.ToUpper(snake(t)) }, func(c site) string {
		return strings.ToUpper(initials(c.table[0], 1) + initials(c.table[len(c.table)-1], 1) + "_" + snake(c))
	}},
	{"abbreviated", snake, func(c site) string {
		if c.isIdentity {
			return "id"
		}
		return mapWords(c.words, abbreviate)
	}},
	{"run together", func(t site) string { return strings.Join(t.words, "") }, func(c site) string { return strings.Join(c.words, "") }},
	{"foreign", func(t site) string { return mapWords(t.words, translate) + "n" }, func(c site) string {
		if last := len(c.words) - 1; c.words[last] == "id" {
			return strings.TrimSuffix("id_"+mapWords(c.words[:last], translate), "_")
		}
		return mapWords(c.words, translate)
	}},
}

// abbreviate cuts some words short, and takes the vowels out of others.
func abbreviate(word string) string {
	switch {
	case len(word) <= 4:
		return word
	case len(word)%2 == 0:
		return initials(word, 4)
	}
	first := initials(word, 1)
	return first + strings.NewReplacer("a", "", "e", "", "i", "", "o", "", "u", "").Replace(word[len(first):])
}

// translate gives a word of a made-up language, in which no list of English words can help.
func translate(word string) string {
	if stem, ok := strings.CutSuffix(word, "ies"); ok {
		word = stem + "y"
	}
	hash := fnv.New64a()
	hash.Write([]byte(strings.TrimRight(word, "es0123456789")))
	n, made := hash.Sum64(), ""
	for range 3 {
		made, n = made+string("bdfgklmprtvz"[n%12])+string("aeiou"[n/12%5]), n/60
	}
	return made
}

func initials(word string, count int) string {
	letters := []rune(word)
	return string(letters[:min(count, len(letters))])
}

// names are those of a table and its columns.
type names struct {
	Table   string
	Columns []string
}

// rename gives the tables new names, which stay distinct within a table.
func (s *style) rename(declared []names, keys []schemagen.Key) []names {
	refers, referred := map[[2]string]bool{}, map[[2]string]bool{}
	for _, key := range keys {
		refers[[2]string{key.FromTable, key.FromColumns}], referred[[2]string{key.ToTable, key.ToColumns}] = true, true
	}
	renamed := make([]names, len(declared))
	for t, n := range declared {
		table := wordsOf(path.Base(n.Table))
		renamed[t].Table = s.table(site{words: table, position: t})
		for c, name := range n.Columns {
			at := [2]string{n.Table, name}
			name = s.column(site{wordsOf(name), c, table, referred[at] && !refers[at]})
			if slices.Contains(renamed[t].Columns, name) {
				name += fmt.Sprint(c)
			}
			renamed[t].Columns = append(renamed[t].Columns, name)
		}
	}
	return renamed
}
