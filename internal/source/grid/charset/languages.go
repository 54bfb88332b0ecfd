package charset

import (
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"
)

const asciiBits = 4.5

// A language says roughly how many bits each character of a text takes, in one encoding.
type language struct {
	encoding string
	// costs has its usual letters, in lower case. Others take rare bits.
	costs map[rune]float64
	rare  float64
	// isLatin says that its letters stand among those of ASCII, and seldom beside each other.
	isLatin bool
}

func (l *language) bits(text string) (sum float64) {
	before := ' '
	for _, c := range text {
		sum += l.cost(c) + l.surprise(before, c)
		before = c
	}
	return sum
}

func (l *language) cost(c rune) float64 {
	cost, isUsual := l.costs[unicode.ToLower(c)]
	switch {
	case c == ' ':
		return 0
	case c < utf8.RuneSelf:
		return asciiBits
	case isUsual:
		return cost
	case c == utf8.RuneError, unicode.IsControl(c), unicode.Is(unicode.Co, c):
		return 40
	}
	return l.rare
}

// surprise is what it adds to a character's cost that it follows another.
func (l *language) surprise(before, c rune) (bits float64) {
	isASCII := c < utf8.RuneSelf
	wasASCII := before < utf8.RuneSelf
	switch {
	case isASCII && wasASCII:
		return 0
	case l.isLatin && !isASCII && !wasASCII:
		bits = 4
	case l.isLatin:
	case before == ' ':
		bits = 2 // so that a lone sign, as in 20 °C, is no word
	case isASCII != wasASCII && unicode.IsLetter(before) && unicode.IsLetter(c):
		bits = 8
	}
	switch {
	case unicode.IsUpper(c) && unicode.IsLower(before):
		bits += 8
	case unicode.IsUpper(c) && unicode.IsUpper(before):
		bits += 0.3
	case unicode.IsUpper(c):
		bits++
	}
	return bits
}

var western = &language{costs: alphabet("éüäöáèñóíçãàåøßêúæâôõîëïòùìûœ’–°£€\u00A0“”«»®©—‘…²µ½·´ºª×±§", 4.5, 0.1), rare: 12, isLatin: true}

// alphabet gives letters, the commonest first, costs that rise by a step.
func alphabet(letters string, first, step float64) map[rune]float64 {
	costs := map[rune]float64{}
	for i, c := range []rune(letters) {
		costs[c] = first + step*float64(i)
	}
	return costs
}

// ideographs gives the costs for an encoding of two bytes. Its standard puts the characters of daily use in a range of
// their own, between two first bytes, and a few hundred of those make up half of any text.
func ideographs(name string, from, to byte, commonest string, others map[rune]float64) *language {
	l := &language{encoding: name, costs: map[rune]float64{}, rare: 19}
	e, _ := Lookup(name)
	var pairs []byte
	for first := from; first <= to; first++ {
		for second := byte('@'); second < 0xFF; second++ {
			// In the EUC encodings, a lower second byte marks a later addition.
			if second > 0xA0 || name == "shift_jis" || name == "big5" {
				pairs = append(pairs, first, second, ' ')
			}
		}
	}
	text, _ := e.NewDecoder().Bytes(pairs) // what cannot be decoded becomes U+FFFD
	for _, c := range string(text) {
		if unicode.In(c, unicode.Han, unicode.Hangul) {
			l.costs[c] = 13.5
		}
	}
	for _, c := range commonest + "、。，（）：・\u3000０１２３４５６７８９－" {
		l.costs[c] = 9
	}
	for c, cost := range others {
		l.costs[c] = cost
	}
	return l
}

func kana() map[rune]float64 {
	costs := map[rune]float64{'ー': 7, '々': 11}
	for c := 'ぁ'; c <= 'ヶ'; c++ {
		costs[c] = 7.5
	}
	for c := 'ｦ'; c <= 'ﾟ'; c++ {
		costs[c] = 7 // these narrow ones take one byte
	}
	return costs
}

var candidates = sync.OnceValue(func() []*language {
	all := []*language{
		ideographs("shift_jis", 0x88, 0x98, japanese, kana()),
		ideographs("gb18030", 0xB0, 0xD7, simplified, nil),
		ideographs("euc-jp", 0xB0, 0xCF, japanese, kana()),
		ideographs("big5", 0xA4, 0xC6, traditional, nil),
		ideographs("euc-kr", 0xB0, 0xC8, korean, nil),
	}
	const cyrillic = "оаеинтрсвлкмдпуяыгзбьчйхжішюцщэфёъїєґў№"
	letters := [][2]string{
		{"windows-1251 koi8-u ibm866", cyrillic},
		{"windows-1253", "αοιετνρσκπςάίέόμυηλήδγύωχθφβώξζψϊ"},
		{"windows-1255", "יוהלרמתאבשנםעדקחפסכגטצןזךףץ"},
		{"windows-1256", "اليمونرتبةعدسفهقكحأجشطصىخإزضثذغئءظؤآ"},
	}
	for _, pair := range letters {
		for name := range strings.FieldsSeq(pair[0]) {
			all = append(all, &language{encoding: name, costs: alphabet(pair[1], 3.3, 0.15), rare: 14})
		}
	}
	return all
})

// These are common in running text, or in the names of people, places and columns.
const (
	simplified = "的一是不了在人有我他这个们中来上大为和国地到以说时要就出会可也你对生能而子那得于着下自之年过发后作里用道行所然家种事成方多经么去法学如都同现当没动面起看定天分还进好小部其些主样理心本前开但因只从想实日" +
		"者意无力长把机十民第公此已工使情明性知全三又关点正业外将两高间由问很最重并物手应向头文体政美相见被利二等产或新制身果加西月话合回特代内信表化老给世位次度门任常先海通教原东提立及比员解水名真论处入几口条平系气" +
		"题活更别女变四总电数安少报才结目量计市务号码编称类型价格金额单订客户商品店省区县路街南北京广州深山江河湖川华王李张刘陈杨黄赵吴周徐孙马林司限责销售期址姓状态备注男科技服网源城阳宁"
	traditional = "的一是不了在人有我他這個們中來上大為和國地到以說時要就出會可也你對生能而子那得於著下自之年過發後作裡用道行所然家種事成方多經去法學如都同現當動面起看定天分還進好小部其主理心本前開但因從實日" +
		"者意無力長機十民第公此已工使情明性知全三關點正業外將高間由問最重物手應文體政美相利二等產新制加西月話合回特代內信表化位次度門通教原東立員水名處入口平女四總電數安報目量計市務號碼編稱類型價格金額單訂客戶商品店" +
		"區縣路街南北台臺灣園桃竹雄山華王李張劉陳楊黃吳林司限銷售期址姓狀態備註男科技服"
	japanese = "日一国会人年大十二本中長出三同時政事自行社見月分議後前民生連五発間対上部東者地合市業内相方四定今回新場金員九入選立開手米力学問高代明実円関決子動京全目表戦経通外最言氏現理調体化田当八六約主題下首意法不来作性的要用" +
		"制治度務強気小七成期公持野協取都和統以機平総加山思家話世受区領多県続進正安設保改数記院女初北午指権心界支第産結百派点教報済書府活原先共得解名交資予川向際査勝面委告軍文反元重近千考判認画海参売利組知案道信策集在件" +
		"店舗番号商品価格額単注客顧住所電量種類別町村西南阪神奈福岡島崎井藤佐木鈴橋株式男備担"
	korean = "이다는의에하고을가지서기로사한리자대도시정수인어아일를은나부상구전해제주장성보원동소적국공화경신여라스그만관우조내문연비계개위중유회명과학선마무용미방세거드영요" +
		"실업산물진번호코품격금액량객매점울남북강천광역군읍면김박최윤임민현준희객름날짜판분류식종등록"
)
