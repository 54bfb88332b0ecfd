package delimited

// markWords is markWordsPlainly in SSE2, which every amd64 has.
//
//go:noescape
func markWords(ends []uint64, data []byte, delimiter byte)
