package ipccheck

import (
	"bytes"
	"errors"
	"io"
)

// Stream passes on an IPC stream that cannot be read twice. It fails at the first message whose metadata is not
// valid, and at an end inside a message, which arrow-go may take for the end of the stream.
func Stream(r io.Reader) io.Reader { return &stream{r: r} }

type stream struct {
	vetter
	r      io.Reader
	vetted bytes.Buffer // the current message's length and metadata, less what has been passed on
	body   uint64       // the bytes of the current message's body that are still to pass on
}

func (s *stream) Read(p []byte) (int, error) {
	if s.vetted.Len() == 0 && s.body == 0 {
		if err := s.next(); err != nil {
			s.vetted.Reset()
			return 0, err
		}
	}
	if s.vetted.Len() > 0 {
		return s.vetted.Read(p)
	}
	n, err := s.r.Read(p[:min(uint64(len(p)), s.body)])
	s.body -= uint64(n)
	if err == io.EOF && s.body > 0 {
		err = io.ErrUnexpectedEOF
	}
	return n, err
}

func (s *stream) next() (err error) {
	word, err := s.take(4)
	if err == nil && le.Uint32(word) == continuation {
		word, err = s.take(4)
	}
	if err != nil || le.Uint32(word) == 0 {
		return err
	}
	if le.Uint32(word) > maxMetadata {
		return errDamaged
	}
	metadata, err := s.take(int(le.Uint32(word)))
	if err != nil {
		return err
	}
	defer recoverDamage(&err)
	s.body = s.vet(metadata)
	return nil
}

// take appends n bytes to vetted and returns them. Memory grows with what comes, not with what is claimed.
func (s *stream) take(n int) ([]byte, error) {
	_, err := io.CopyN(&s.vetted, s.r, int64(n))
	if errors.Is(err, io.EOF) && s.vetted.Len() > 0 {
		err = io.ErrUnexpectedEOF
	}
	return s.vetted.Bytes()[max(0, s.vetted.Len()-n):], err
}
