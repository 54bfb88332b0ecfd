package index_test

import (
	"bytes"
	"context"
	"fmt"
	"log"
	"strings"

	"github.com/gbkmv/gbkmv/sketchcore"
	"github.com/gbkmv/gbkmv/sketchcore/index"
)

func Example() {
	words := func(text string) (elements []uint64) {
		for word := range strings.FieldsSeq(text) {
			elements = append(elements, sketchcore.HashString(word))
		}
		return elements
	}
	b, err := index.NewBuilder(index.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer b.Close()
	for name, text := range map[string]string{"pancakes": "flour milk eggs salt", "omelette": "eggs butter", "tea": "tea"} {
		if err := b.Add(index.TextKey(name), words(text)...); err != nil {
			log.Fatal(err)
		}
	}
	var file bytes.Buffer // WriteFile and index.Open do the same with a path
	if _, err := b.Write(context.Background(), &file); err != nil {
		log.Fatal(err)
	}
	ix, err := index.Read(bytes.NewReader(file.Bytes()), int64(file.Len()))
	if err != nil {
		log.Fatal(err)
	}
	matches, err := ix.Search(words("milk eggs"), index.SearchOptions{Threshold: 0.5})
	if err != nil {
		log.Fatal(err)
	}
	for _, m := range matches {
		fmt.Println(m.Key, m.Containment)
	}
	// Output:
	// pancakes 1
	// omelette 0.5
}
