// Package charset turns the bytes of a text file into UTF-8.
package charset

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"

	"github.com/gbkmv/gbkmv/internal/message"
)

// aliases has the names that Windows, Python, Java and databases use and the registers lack, without their punctuation.
var aliases = map[string]string{
	"cp932": "shift_jis", "sjis": "shift_jis", "shiftjis": "shift_jis", "mskanji": "shift_jis", "eucjp": "euc-jp", "ujis": "euc-jp",
	"cp936": "gbk", "euccn": "gbk", "cp54936": "gb18030", "cp950": "big5", "cp949": "euc-kr", "uhc": "euc-kr", "euckr": "euc-kr",
	"cp874": "windows-874", "koi8r": "koi8-r", "koi8u": "koi8-u", "macroman": "macintosh", "maccyrillic": "x-mac-cyrillic",
	"utf8sig": "utf-8", "utf8bom": "utf-8", "utf8mb4": "utf-8", "cp65001": "utf-8", "ucs2": "utf-16le", "cp1200": "utf-16le",
	"ansi": "windows-1252", "latin9": "iso-8859-15",
}

var (
	punctuation = strings.NewReplacer("-", "", "_", "", " ", "")
	codePage    = regexp.MustCompile(`^(windows|win|ms|ibm|dos|oem)?(\d+)$`)
)

// Lookup finds an encoding by the name that the web or IANA has for it, or by a usual alias.
func Lookup(name string) (encoding.Encoding, bool) {
	spelled := strings.ToLower(name)
	bare := codePage.ReplaceAllString(punctuation.Replace(spelled), "cp$2")
	for _, candidate := range []string{spelled, aliases[bare], bare, strings.ReplaceAll(spelled, "_", "-"), strings.Replace(bare, "utf", "utf-", 1)} {
		if found, err := htmlindex.Get(candidate); err == nil {
			return found, true
		}
		if found, err := ianaindex.IANA.Encoding(candidate); err == nil && found != nil {
			return found, true
		}
	}
	return nil, false
}

// The longer marks come first, since UTF-32's begins with UTF-16's.
var marks = []struct {
	mark     string
	encoding encoding.Encoding
}{
	{"\xFF\xFE\x00\x00", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)},
	{"\x00\x00\xFE\xFF", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)},
	{"\xEF\xBB\xBF", unicode.UTF8},
	{"\xFF\xFE", unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)},
	{"\xFE\xFF", unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)},
}

// Decode returns the text of r without any byte-order mark. A mark overrules given, which may be nil. What is taken
// for UTF-8 passes through unchecked, and is for Repair to mend.
func Decode(r io.Reader, given encoding.Encoding, spell message.Spelling) (io.Reader, error) {
	buffered := bufio.NewReaderSize(r, 1024)
	head, err := buffered.Peek(1024)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	for _, m := range marks {
		if bytes.HasPrefix(head, []byte(m.mark)) {
			given = m.encoding
			_, _ = buffered.Discard(len(m.mark)) // they have been peeked at
			break
		}
	}
	if given == nil {
		given, err = guess(head)
		if err != nil {
			return nil, fmt.Errorf("%w; if it is text, give %s", err, spell.Of("Encoding"))
		}
	}
	if given == unicode.UTF8 {
		return buffered, nil
	}
	return transform.NewReader(buffered, given.NewDecoder()), nil
}

// guess knows UTF-16 by the zero in every other byte, and refuses what is no text at all.
func guess(head []byte) (encoding.Encoding, error) {
	var zeros [2]int
	controls := 0
	for i, c := range head {
		if c == 0 {
			zeros[i%2]++
		}
		if c < ' ' && !strings.ContainsRune("\t\n\r\x01\x1a\x1b\x1f", rune(c)) {
			controls++
		}
	}
	switch {
	case zeros[1] > len(head)/4 && zeros[0] <= zeros[1]/8:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), nil
	case zeros[0] > len(head)/4 && zeros[1] <= zeros[0]/8:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), nil
	case controls > len(head)/2, controls > len(head)/32 && FirstInvalid(head) < len(head)-utf8.UTFMax:
		return nil, errors.New("is not text, nor in any other format that gbkmv reads")
	}
	return unicode.UTF8, nil
}

// FirstInvalid is the position of the first byte that is not UTF-8, or len(b).
func FirstInvalid(b []byte) int {
	for i := 0; i < len(b); {
		r, size := utf8.DecodeRune(b[i:])
		if r == utf8.RuneError && size == 1 {
			return i
		}
		i += size
	}
	return len(b)
}

// Repaired ends the warning about text that Repair has changed.
func Repaired(spell message.Spelling) string {
	return "is not UTF-8, so such bytes were read as Windows-1252; for another encoding, give " + spell.Of("Encoding")
}

// Repair reads each byte that is not UTF-8 as Windows-1252, which serves both a file in that encoding and one with
// a stray byte. The five bytes that it leaves undefined become the control characters of the same number, so
// different bytes stay different.
func Repair(b []byte) []byte {
	if utf8.Valid(b) {
		return b
	}
	repaired := make([]byte, 0, len(b)+len(b)/8)
	for {
		i := FirstInvalid(b)
		repaired = append(repaired, b[:i]...)
		if i == len(b) {
			return repaired
		}
		r := charmap.Windows1252.DecodeByte(b[i])
		if r == utf8.RuneError {
			r = rune(b[i])
		}
		repaired, b = utf8.AppendRune(repaired, r), b[i+1:]
	}
}
