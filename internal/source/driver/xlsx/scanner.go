package xlsx

import (
	"bufio"
	"bytes"
	"errors"
	"html"
	"io"
)

type tokenKind int

const (
	textToken tokenKind = iota
	startToken
	endToken
)

// A scanner steps through the XML of a large part. Unlike encoding/xml it checks and allocates next to nothing, which
// makes a sheet several times quicker to read. A token is valid until the next.
type scanner struct {
	kind tokenKind
	name []byte // without a namespace's prefix
	data []byte // the text, or a start tag's attributes

	reader      *bufio.Reader
	buffer      []byte
	inTag, lone bool // a < has been read; the latest tag closes itself
}

// next returns io.EOF where the part ends between tags.
func (s *scanner) next() error {
	if s.lone {
		s.kind, s.lone = endToken, false
		return nil
	}
	for {
		s.buffer = s.buffer[:0]
		if !s.inTag {
			if err := s.readThrough('<'); err != nil {
				return err
			}
			s.inTag = true
			if len(s.buffer) > 1 {
				s.kind, s.data = textToken, s.buffer[:len(s.buffer)-1]
				if bytes.IndexByte(s.data, '&') >= 0 {
					s.data = []byte(html.UnescapeString(string(s.data)))
				}
				return nil
			}
			continue
		}
		tag, err := s.readTag()
		s.inTag = false
		switch {
		case errors.Is(err, io.EOF), err == nil && len(tag) == 0:
			return io.ErrUnexpectedEOF
		case err != nil:
			return err
		case bytes.HasPrefix(tag, []byte("![CDATA[")):
			s.kind, s.data = textToken, tag[len("![CDATA["):len(tag)-len("]]")]
			return nil
		case tag[0] != '!' && tag[0] != '?':
			s.split(tag)
			return nil
		}
	}
}

func (s *scanner) readThrough(end byte) error {
	for {
		piece, err := s.reader.ReadSlice(end)
		s.buffer = append(s.buffer, piece...)
		if err == nil || !errors.Is(err, bufio.ErrBufferFull) {
			return err
		}
	}
}

// readTag reads up to the > that is in no quotes, comment or CDATA section.
func (s *scanner) readTag() ([]byte, error) {
	var quote byte
	for {
		from := len(s.buffer)
		if err := s.readThrough('>'); err != nil {
			return nil, err
		}
		tag, ended := s.buffer[:len(s.buffer)-1], false
		switch {
		case bytes.HasPrefix(tag, []byte("!--")):
			ended = bytes.HasSuffix(tag, []byte("--"))
		case bytes.HasPrefix(tag, []byte("![CDATA[")):
			ended = bytes.HasSuffix(tag, []byte("]]"))
		default:
			for _, c := range tag[from:] {
				if c == quote {
					quote = 0
				} else if quote == 0 && (c == '"' || c == '\'') {
					quote = c
				}
			}
			ended = quote == 0
		}
		if ended {
			return tag, nil
		}
	}
}

func (s *scanner) split(tag []byte) {
	s.kind = startToken
	if tag[0] == '/' {
		s.kind, tag = endToken, tag[1:]
	} else if tag[len(tag)-1] == '/' {
		s.lone = true
		tag = tag[:len(tag)-1]
	}
	start, end := 0, 0
	for ; end < len(tag) && tag[end] > ' '; end++ {
		if tag[end] == ':' {
			start = end + 1
		}
	}
	s.name, s.data = tag[start:end], tag[end:]
}

// attribute takes the next of a start tag's attributes, as it is written. The name is empty after the last.
func (s *scanner) attribute() (name, value []byte) {
	name, rest, _ := bytes.Cut(s.data, []byte{'='})
	rest = bytes.TrimSpace(rest)
	if len(rest) == 0 {
		return nil, nil
	}
	value, s.data, _ = bytes.Cut(rest[1:], rest[:1])
	return bytes.TrimSpace(name), value
}
