package ipccheck

// A vetter checks the messages of one file or stream.
type vetter struct {
	// views is the number of arrays of string or binary views in a record batch, and dictionaryViews in each
	// dictionary's. The library reads a count of buffers for each, whether or not the batch gives so many.
	views           int
	dictionaryViews map[uint64]int
}

// vet returns the length of the body that follows the metadata.
func (v *vetter) vet(metadata []byte) uint64 {
	message := root(metadata)
	message.pairs(4)
	header, _ := message.child(2)
	const schema, dictionaryBatch, recordBatch = 1, 2, 3
	switch message.buffer[message.field(1)] {
	case schema:
		v.schema(header)
	case dictionaryBatch:
		batch, _ := header.child(1)
		vetBatch(batch, v.dictionaryViews[header.word(0)])
	case recordBatch:
		vetBatch(header, v.views)
	}
	return message.word(3)
}

func (v *vetter) schema(schema table) {
	if v.dictionaryViews == nil {
		v.dictionaryViews = map[uint64]int{}
	}
	v.views = max(v.views, v.fields(schema, 1, 0))
	schema.pairs(2)
}

// fields returns the number of view arrays among them, outside dictionaries.
func (v *vetter) fields(parent table, number, depth int) (views int) {
	for at, n := parent.vector(number, 4); n > 0; at, n = at+4, n-1 {
		if depth > maxDepth {
			panic(errDeep)
		}
		field := parent.follow(at)
		field.pairs(6)
		inner := v.fields(field, 5, depth+1)
		const binaryView, stringView = 23, 24
		if kind := field.field(2); kind != 0 && (field.buffer[kind] == binaryView || field.buffer[kind] == stringView) {
			inner++
		}
		if dictionary, ok := field.child(4); ok {
			v.dictionaryViews[dictionary.word(0)] = max(inner, v.dictionaryViews[dictionary.word(0)])
		} else {
			views += inner
		}
	}
	return views
}

func vetBatch(batch table, views int) {
	batch.vector(1, 16)
	_, buffers := batch.vector(2, 16)
	at, n := batch.vector(4, 8)
	if at != 0 && n < views {
		panic(errDamaged)
	}
	for ; n > 0; at, n = at+8, n-1 {
		if le.Uint64(batch.buffer[at:]) > uint64(buffers) {
			panic(errDamaged)
		}
	}
}
