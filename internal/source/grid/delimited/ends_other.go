//go:build !amd64

package delimited

func markWords(ends []uint64, data []byte, delimiter byte) { markWordsPlainly(ends, data, delimiter) }
