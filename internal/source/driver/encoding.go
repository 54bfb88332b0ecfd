package driver

import (
	"context"
	"io"

	"golang.org/x/text/encoding"

	"github.com/gbkmv/gbkmv/internal/source/grid"
	"github.com/gbkmv/gbkmv/internal/source/grid/charset"
)

// SettleEncoding looks for the file's own encoding in so many of its first bytes, unless it has done so before. It
// reports whether the text now reads otherwise.
func (in *Input) SettleEncoding(ctx context.Context, limit int64) bool {
	if in.detected != nil {
		return false
	}
	in.detected = &charset.Finding{}
	content, err := in.Open(ctx)
	if err != nil {
		return false // reading the file will meet the same error
	}
	defer content.Close()
	*in.detected = charset.Detect(io.LimitReader(content, limit), in.Encoding)
	return in.detected.Encoding != nil
}

func (in *Input) encoding() encoding.Encoding {
	if in.detected != nil && in.detected.Encoding != nil {
		return in.detected.Encoding
	}
	return in.Encoding
}

// DetectedEncoding names the encoding that was found for a file that is not UTF-8, or is "".
func (in *Input) DetectedEncoding() string {
	if in.detected == nil || in.Encoding != nil {
		return ""
	}
	return in.detected.Name
}

// EncodingNotes tells the user of an encoding that was guessed.
func (in *Input) EncodingNotes() []grid.Note {
	switch {
	case in.detected == nil || in.detected.Encoding == nil:
		return nil
	case in.Encoding != nil:
		return []grid.Note{grid.Notef(grid.AboutEncoding, "is valid UTF-8, and was read as that in spite of %s", in.Spelling.Of("Encoding"))}
	}
	return []grid.Note{grid.Notef(grid.AboutEncoding, "is not UTF-8, and was read as %s; for another encoding, give %s", in.detected.Name, in.Spelling.Of("Encoding"))}
}
