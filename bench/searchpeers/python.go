package main

import (
	"bytes"
	"encoding/json"
	"os"
	"os/exec"
	"slices"

	"github.com/gbkmv/gbkmv/bench/internal/measure"
	"github.com/gbkmv/gbkmv/bench/internal/workload"
)

// runPython sends the workload and the peer's settings to peers/search.py, which times itself.
func runPython(w *workload.Workload, peer string, request map[string]any) result {
	request["records"], request["queries"], request["threshold"] = w.Records, w.Queries, workload.Threshold
	command := exec.Command(*python, "peers/search.py", peer)
	command.Stdin, command.Stderr = bytes.NewReader(measure.Must(json.Marshal(request))), os.Stderr
	var reply struct {
		Build, Query float64
		Memory       int64
		Answers      [][]int32
		Cuts         []int
	}
	measure.Check(json.Unmarshal(measure.Must(command.Output()), &reply))
	for _, answer := range reply.Answers {
		slices.Sort(answer)
	}
	return result{name: peer, memory: reply.Memory, build: reply.Build, query: reply.Query, answers: reply.Answers, cuts: reply.Cuts}
}
