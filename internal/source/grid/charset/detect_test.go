package charset

import (
	"strings"
	"testing"
)

func TestEncodingsAreToldApart(t *testing.T) {
	for names, texts := range map[string][]string{
		"shift_jis euc-jp":           {"伝票番号,店舗コード,金額", "1,鈴木 太郎,東京都港区\n2,佐藤 花子,大阪府", "りんご,みかん", "ﾔﾏﾀﾞ ﾀﾛｳ,ｶ)ﾄｳｷﾖｳｼﾖｳｼﾞ,ｽｽﾞｷ ｲﾁﾛｳ"},
		"gb18030":                    {"单号,门店,金额", "1,张伟,北京市朝阳区\n2,李娜,上海市", "苹果,香蕉,数量"},
		"big5":                       {"編號,客戶名稱,金額", "1,陳怡君,台北市信義區"},
		"euc-kr":                     {"번호,고객명,금액", "1,김민준,서울특별시 강남구"},
		"windows-1251 koi8-u ibm866": {"номер;имя;город", "1;Иванов Пётр;Москва\n2;Сидорова Анна;Тверь", "НАИМЕНОВАНИЕ ТОВАРА;СТОИМОСТЬ"},
		"windows-1253":               {"όνομα;πόλη;Αθήνα;Θεσσαλονίκη;Παπαδόπουλος"},
		"windows-1252": {
			"Zoë", "Müller,Größe,Köln", "São Paulo,Conceição,AÇÃO", "20 °C,£5,½,10 €", "à côté,été,É", "Åse,Søren,Ærø", "it’s “so” – no",
			"Þórður,Guðrún", "ÄÖÜ", "‰Û÷Cause it‰Ûªs 20_ÙÒö", "PeÌ±a,MuÌ±oz,JosÌ©", "Hämäläinen,Pää,Töölö",
		},
		"utf-8": {"门店,Zoë,имя"},
	} {
		for name := range strings.FieldsSeq(names) {
			want := name
			if name == "windows-1252" || name == "utf-8" {
				want = ""
			}
			e, _ := Lookup(name)
			for _, text := range texts {
				encoded, err := e.NewEncoder().String(text)
				if err != nil {
					t.Fatal(name, text, err)
				}
				if got := Detect(strings.NewReader(encoded), nil).Name; got != want {
					t.Errorf("%q in %s was taken for %q", text, name, got)
				}
			}
		}
	}
}

func TestAliases(t *testing.T) {
	for alias, name := range map[string]string{
		"cp932": "shift_jis", "Windows-932": "shift_jis", "SJIS": "shift_jis", "euc_jp": "euc-jp", "CP936": "gbk", "ms949": "euc-kr", "950": "big5",
		"WIN1251": "windows-1251", "koi8_r": "koi8-r", "latin_1": "windows-1252", "utf-8-sig": "utf-8", "utf_16_le": "utf-16le", "866": "ibm866",
		"mac_roman": "macintosh", "iso8859_2": "iso-8859-2", "cp850": "ibm850",
	} {
		got, found := Lookup(alias)
		if want, _ := Lookup(name); !found || got != want {
			t.Errorf("%s is %v, want %v", alias, got, want)
		}
	}
}
