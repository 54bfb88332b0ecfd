package main

import (
	"fmt"
	"hash/fnv"
	"regexp"
	"strings"
)

// A style renames a database as other people would have named it.
type style struct {
	name   string
	table  func(t site) string
	column func(c site) string
}

// A site is a table or column to be renamed.
type site struct {
	name     string
	words    []string
	position int
	table    []string // the words of a column's table
	// isIdentity says that other columns refer to this one, and it to none.
	isIdentity bool
}

var wordPattern = regexp.MustCompile(`[A-Z]+[a-z]*[0-9]*|[a-z]+[0-9]*`)

func wordsOf(name string) []string {
	return strings.Fields(strings.ToLower(strings.Join(wordPattern.FindAllString(name, -1), " ")))
}

func snake(s site) string { return strings.Join(s.words, "_") }

func mapWords(words []string, change func(string) string) string {
	changed := make([]string, len(words))
	for i, word := range words {
		changed[i] = change(word)
	}
	return strings.Join(changed, "_")
}

var styles = []style{
	{"declared", func(t site) string { return t.name }, func(c site) string { return c.name }},
	{
		"t1, c1",
		func(t site) string { return fmt.Sprint("t", t.position+1) },
		func(c site) string { return fmt.Sprint("c", c.position+1) },
	},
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
		return strings.ToUpper(c.table[0][:1] + c.table[len(c.table)-1][:1] + "_" + snake(c))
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
		return word[:4]
	}
	return word[:1] + strings.NewReplacer("a", "", "e", "", "i", "", "o", "", "u", "").Replace(word[1:])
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
