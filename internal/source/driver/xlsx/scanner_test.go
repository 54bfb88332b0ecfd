package xlsx

import (
	"bufio"
	"encoding/xml"
	"fmt"
	"strings"
	"testing"
)

func TestScannerAgreesWithEncodingXML(t *testing.T) {
	const document = `<?xml version="1.0"?><!-- a > b --><x:row r = '2' note="1 > 'no'"><c/><c t="s" />` +
		"\n" + `<t>a &amp;lt; &#233;&#x4E2D; > b, and then more than a buffer holds</t><t><![CDATA[<&>]>]]></t></x:row >`
	var want, got []string
	for decoder := xml.NewDecoder(strings.NewReader(document)); ; {
		token, err := decoder.RawToken()
		if err != nil {
			break
		}
		switch token := token.(type) {
		case xml.StartElement:
			want = append(want, "<"+token.Name.Local)
			for _, attr := range token.Attr {
				want = append(want, attr.Name.Local+"="+attr.Value)
			}
		case xml.EndElement:
			want = append(want, "/"+token.Name.Local)
		case xml.CharData:
			want = append(want, string(token))
		}
	}
	for s := (&scanner{reader: bufio.NewReaderSize(strings.NewReader(document), 16)}); s.next() == nil; {
		switch s.kind {
		case startToken:
			got = append(got, "<"+string(s.name))
			for name, value := s.attribute(); len(name) > 0; name, value = s.attribute() {
				got = append(got, string(name)+"="+string(value))
			}
		case endToken:
			got = append(got, "/"+string(s.name))
		case textToken:
			got = append(got, string(s.data))
		}
	}
	if g, w := fmt.Sprintf("%q", got), fmt.Sprintf("%q", want); g != w || len(got) < 15 {
		t.Errorf("\n got %s\nwant %s", g, w)
	}
}
