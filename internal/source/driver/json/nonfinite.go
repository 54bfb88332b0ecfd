package json

import (
	"bufio"
	"io"
	"regexp"
)

// startsWord matches the decoder's complaint about NaN, Infinity or -Infinity, which Python writes.
var startsWord = regexp.MustCompile(`not valid JSON: invalid character '[NI]'`)

// withoutNonFinite opens the text with null in place of those words.
func withoutNonFinite(open Opener) Opener {
	return func() (io.ReadCloser, error) {
		r, err := open()
		return &mender{Closer: r, text: bufio.NewReader(r)}, err
	}
}

type mender struct {
	io.Closer
	text              *bufio.Reader
	pending           string
	inString, escaped bool
}

func (m *mender) Read(p []byte) (n int, err error) {
	for ; n < len(p); n++ {
		p[n], err = m.next()
		if err != nil {
			break
		}
	}
	return n, err
}

func (m *mender) next() (byte, error) {
	if m.pending != "" {
		c := m.pending[0]
		m.pending = m.pending[1:]
		return c, nil
	}
	c, err := m.text.ReadByte()
	switch {
	case m.escaped:
		m.escaped = false
	case c == '"':
		m.inString = !m.inString
	case m.inString:
		m.escaped = c == '\\'
	case c == 'N' && m.take("aN"), c == 'I' && m.take("nfinity"), c == '-' && m.take("Infinity"):
		c, m.pending = 'n', "ull"
	}
	return c, err
}

func (m *mender) take(rest string) bool {
	if next, _ := m.text.Peek(len(rest)); string(next) != rest { // an error comes again on the next read
		return false
	}
	_, _ = m.text.Discard(len(rest))
	return true
}
