package workload

import (
	"bytes"
	"context"
	"fmt"
	"log"

	"github.com/gbkmv/gbkmv/bench/internal/exact"
	"github.com/gbkmv/gbkmv/bench/internal/kmv"
	"github.com/gbkmv/gbkmv/bench/internal/lshensemble"
	"github.com/gbkmv/gbkmv/bench/internal/measure"
	"github.com/gbkmv/gbkmv/sketchcore"
	"github.com/gbkmv/gbkmv/sketchcore/index"
)

// The paper's settings for LSH Ensemble.
const (
	Hashes     = 256
	Partitions = 32
)

// A Method is a built index of any kind.
type Method struct {
	// Bytes is the whole file for the packed layout, 0 for an exact peer, and for
	// the others the sketches alone, as the paper counts them.
	Bytes  int64
	Buffer int

	// search appends to found unless that is nil, so that timing leaves out the copy.
	search func(query []uint64, threshold float64, found *[]int32)
}

// Share is a budget of a share of the data.
func Share(share float64) sketchcore.Budget {
	return measure.Must(sketchcore.ParseBudget(fmt.Sprint(share)))
}

// Index builds gbkmv's index, in memory and on one thread like its peers.
func (w *Workload) Index(options index.Options) (*Method, error) {
	options.Threads = 1
	builder := measure.Must(index.NewBuilder(options))
	for id, record := range w.Records {
		measure.Check(builder.Add(index.IntKey(int64(id)), record...))
	}
	var file bytes.Buffer
	info, err := builder.Write(context.Background(), &file)
	if err != nil {
		return nil, err
	}
	ix := measure.Must(index.Read(bytes.NewReader(bytes.Clone(file.Bytes())), info.Bytes))
	m := &Method{Bytes: info.Bytes, Buffer: int(info.Buffer), search: func(query []uint64, threshold float64, found *[]int32) {
		if matches := measure.Must(ix.Search(query, index.SearchOptions{Threshold: threshold})); found != nil {
			for _, match := range matches {
				*found = append(*found, int32(match.Key.Value().(int64)))
			}
		}
	}}
	if options.Layout == index.Paper {
		m.Bytes = info.ListBytes
	}
	return m, nil
}

// Within builds the packed index so that its whole file fits in so many bytes. A
// budget alone would allow 16 KiB and 4 bytes a key on top.
func (w *Workload) Within(limit int64) (*Method, error) {
	budget := limit - 16<<10 - 4*int64(len(w.Records))
	if budget <= 0 {
		return nil, fmt.Errorf("no budget holds the file of %s to %d bytes", w.Name, limit)
	}
	m, err := w.Index(index.Options{Budget: measure.Must(sketchcore.ParseBudget(fmt.Sprint(budget, "B")))})
	if err == nil && m.Bytes > limit {
		log.Fatalf("the index of %s takes %d bytes, not at most %d", w.Name, m.Bytes, limit)
	}
	return m, err
}

// KMV builds the paper's first baseline.
func (w *Workload) KMV(share float64) *Method {
	ix := kmv.New(w.Records, int64(share*float64(w.Bytes)))
	return &Method{Bytes: ix.Bytes(), search: func(query []uint64, threshold float64, found *[]int32) {
		if ids := ix.Search(query, threshold); found != nil {
			*found = append(*found, ids...)
		}
	}}
}

// Ensemble builds LSH Ensemble, which answers for the scheme's threshold only.
// Without cuts it chooses its own partitions.
func (w *Workload) Ensemble(scheme *lshensemble.Scheme, cuts ...int) *Method {
	if cuts == nil {
		cuts = lshensemble.Cuts(w.Records, Partitions)
	}
	ix := lshensemble.New(scheme, w.Records, cuts)
	return &Method{Bytes: ix.SignatureBytes(), search: func(query []uint64, _ float64, found *[]int32) {
		if ids := ix.Search(query); found != nil {
			*found = append(*found, ids...)
		}
	}}
}

// Exact builds an exact peer.
func (w *Workload) Exact(build func(records [][]uint64) exact.Index) *Method {
	ix := build(w.Records)
	return &Method{search: func(query []uint64, threshold float64, found *[]int32) {
		if matches := ix.Search(query, threshold); found != nil {
			for _, match := range matches {
				*found = append(*found, match.Record())
			}
		}
	}}
}
