package delta

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"io"
	"net/url"
	"strings"
	"sync"

	"github.com/gbkmv/gbkmv/internal/source/driver"
	"github.com/gbkmv/gbkmv/internal/source/driver/lakehouse"
	"github.com/gbkmv/gbkmv/internal/source/locate"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

// An action is a line of a commit, or a row of a checkpoint. It has one of these fields, or one that a reader ignores.
type action struct {
	Add      *dataFile `json:"add"`
	Remove   *dataFile `json:"remove"`
	MetaData *metadata `json:"metaData"`
	Protocol *protocol `json:"protocol"`
	Sidecar  *dataFile `json:"sidecar"`
}

type dataFile struct {
	Path            string  `json:"path"`
	Size            int64   `json:"size"`
	PartitionValues textMap `json:"partitionValues"`
	DeletionVector  *vector `json:"deletionVector"`
}

// A textMap is an object in a commit, and a list of keys and values in the JSON of a checkpoint's row. Null is read as
// empty text, which means the same wherever a reader meets it.
type textMap map[string]string

func (m *textMap) UnmarshalJSON(text []byte) error {
	if text[0] != '[' {
		return json.Unmarshal(text, (*map[string]string)(m))
	}
	var entries []struct{ Key, Value string }
	err := json.Unmarshal(text, &entries)
	*m = textMap{}
	for _, entry := range entries {
		(*m)[entry.Key] = entry.Value
	}
	return err
}

type protocol struct {
	MinReaderVersion int      `json:"minReaderVersion"`
	ReaderFeatures   []string `json:"readerFeatures"`
}

// A fileID tells files apart. Deleting rows removes a file with one vector, and adds it again with another.
type fileID struct {
	location, vector string
	offset           int64
}

// A state is the table after some of its log.
type state struct {
	store    *lakehouse.Store
	protocol *protocol
	metadata *metadata
	files    map[fileID]*dataFile
}

func replay(ctx context.Context, store *lakehouse.Store) (*state, error) {
	names, err := store.List(ctx, logFolder)
	if err != nil {
		return nil, err
	}
	checkpoint, commits, err := chooseFiles(names)
	if err != nil {
		return nil, err
	}
	t := &state{store: store, files: map[fileID]*dataFile{}}
	log := store.Root + "/" + logFolder
	var later []string // the files that the checkpoint refers to, and then the commits
	for _, name := range checkpoint {
		actions, err := t.read(ctx, log+"/"+name)
		if err != nil {
			return nil, err
		}
		for _, a := range actions {
			if a.Sidecar != nil {
				later = append(later, resolve(log+"/_sidecars", a.Sidecar.Path))
			}
			t.add(a) // what a checkpoint removes is already absent from it
		}
	}
	for _, name := range commits {
		later = append(later, log+"/"+name)
	}
	for _, location := range later {
		actions, err := t.read(ctx, location)
		if err != nil {
			return nil, err
		}
		t.apply(actions)
	}
	return t, nil
}

// apply carries out the actions of one file. Their order means nothing, so the removals go first.
func (t *state) apply(actions []action) {
	for _, a := range actions {
		if a.Remove != nil {
			delete(t.files, t.identify(a.Remove))
		}
	}
	for _, a := range actions {
		t.add(a)
	}
}

func (t *state) add(a action) {
	switch {
	case a.Add != nil:
		t.files[t.identify(a.Add)] = a.Add
	case a.MetaData != nil:
		t.metadata = a.MetaData
	case a.Protocol != nil:
		t.protocol = a.Protocol
	}
}

func (t *state) identify(f *dataFile) fileID {
	id := fileID{location: resolve(t.store.Root, f.Path)}
	if v := f.DeletionVector; v != nil {
		id.vector, id.offset = v.StorageType+v.PathOrInlineDv, v.Offset
	}
	return id
}

// resolve turns a path in the log, which is a URI and may be relative to a folder, into a location.
func resolve(folder, uri string) string {
	path, err := url.PathUnescape(uri)
	if err != nil {
		path = uri // a writer that did not escape a percent sign
	}
	if lakehouse.IsAbsolute(uri) {
		return lakehouse.Plain(path)
	}
	return folder + "/" + path
}

func (t *state) read(ctx context.Context, location string) ([]action, error) {
	if strings.HasSuffix(location, ".parquet") {
		return t.readParquet(ctx, location)
	}
	content, err := t.store.Read(ctx, location)
	if err != nil {
		return nil, err
	}
	var actions []action
	for decoder := json.NewDecoder(bytes.NewReader(content)); ; {
		var a action
		err := decoder.Decode(&a)
		switch {
		case err == nil:
			actions = append(actions, a)
		case !errors.Is(err, io.EOF):
			return nil, t.store.Damaged(location, err)
		case len(actions) == 0:
			return nil, t.store.Damaged(location, errors.New("it is empty"))
		default:
			return actions, nil
		}
	}
}

// readParquet reads a checkpoint. Writers differ in the columns that they give it, so each row is taken as JSON.
func (t *state) readParquet(ctx context.Context, location string) (actions []action, err error) {
	if err := t.store.Check(location); err != nil {
		return nil, err
	}
	var mutex sync.Mutex
	sink := func(columns []column.Vector) error {
		batch := make([]action, columns[0].Len)
		var text []byte
		for i := range batch {
			text = columns[0].AppendJSON(text[:0], i)
			if err := json.Unmarshal(text, &batch[i]); err != nil {
				return err
			}
		}
		mutex.Lock()
		defer mutex.Unlock()
		actions = append(actions, batch...)
		return nil
	}
	// A part may have none of the columns, and DuckDB refuses a pattern that matches nothing.
	query := "SELECT entry FROM (SELECT COLUMNS('^(add|metaData|protocol|sidecar|always)$') FROM (SELECT *, 0 AS always FROM " +
		lakehouse.ReadParquet(location) + ")) AS entry"
	if err := t.store.DB.Scan(ctx, query, func() driver.Sink { return sink }); err != nil {
		return nil, t.store.Damaged(location, locate.Brief(err))
	}
	return actions, nil
}
