package heading

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// token is a word, a number or a sign of a heading.
type token struct {
	text string
	// gap is what stands between it and the token before.
	gap   string
	sense Sense
	unit  string
}

func (t token) isNumber() bool { return t.text != "" && t.text[0] >= '0' && t.text[0] <= '9' }

// follows reports that no bracket or comma parts the token from the one before.
func (t token) follows() bool { return strings.Trim(t.gap, " _-") == "" }

var (
	folded = strings.NewReplacer("µ", "u", "μ", "u", "ё", "е", "⁻", "-", "−", "-", "¹", "1", "²", "2", "º", "°",
		"+/-", "±", "+-", "±", "п/п", "пп", "к-т", "коэф", "r/l", "rl", "отр. потер", "обратные потер",
		"no signal", "noise", "not keyed", "unkeyed", "нет сигнала", "шум", "^", "", "₁", "1", "₂", "2", "#", "№")
	inverseUnit = regexp.MustCompile(`(m|м|hz|гц) ?[({]?-1\b`)
	// A name in quotes is somebody's label, and says nothing of the values.
	quotedName = regexp.MustCompile(`«[^»]*»|“[^”]*”`)
	sParameter = regexp.MustCompile(`(\b|_|db|mag)s[ _]?([12]),?([12])`)
	// As in "R.L." and "low-pass", whose parts would mean something else alone.
	initials   = regexp.MustCompile(`\b([a-z])\. ?([a-z])\b\.?`)
	passFilter = regexp.MustCompile(`(low|high|band)[ _-]?(pass|stop)|(нижних|верхних) частот`)
	// As in "step attenuator" and "low channel", whose first words describe the bench and not what a column holds.
	ofTheBench = regexp.MustCompile(`\blow[ _-]loss[ _-]+(cable|coax)|\b(?:step|reference|ref|field)[ _-](attenuator|cable|path|antenna|unit|(?:level[ _-])?offset)|(?:опорн|шагов)\pL+ (аттенюатор|кабел|тракт|антенн)|` +
		`\b(?:low|lower|upper|bottom|pass)[ _-](channel|band\b|port\b)|(?:нижн|верхн)\pL+ (канал|диапазон)|\bwithout (adapter|filter|notch)|без (переход|фильтр|режектор)|` +
		`переходное (ослабление (?:направленного )?ответвител)|(затухание|ослабление|потери) в полосе пропускания`)
	// As in "Level at rated power" and "Level, preamp off": after the quantity, such words give the state in which it was measured.
	stateAfter = regexp.MustCompile(`(\pL[\pL\d ]*)(?:[,(] ?| at | with | при | )(?:(?:nominal|rated|low|номинальн\pL+|низк\pL+) (?:supply|voltage|напряжени\pL+|питани\pL+)|` +
		`(?:preamp|preamplifier|modulation|filter) off|without (?:modulation|preamp\pL*)|без (?:модуляции|предусилителя))|` +
		`(\pL[\pL\d ]*)(?:, | at | при )(?:nominal|rated|low|номинальн\pL+|низк\pL+) (?:power|мощности)`)
	tokenText = regexp.MustCompile(`\bs(?:11|12|21|22)|\pL+|\d+(?:[.,]\d+)?|[/%°±№×*≤<]`)
	// A minus sign that belongs to a detector, as in "-Peak" and "Pk-", and is no hyphen.
	minusPeak = regexp.MustCompile(`(^ *|[(\[:,] *|[ _])-(peak|pk|пик)|^ *- *(peak|pk|пик)|(peak|pk|пик\pL*) ?\(?- *($|[(\[,)\]])`)
	// Cyrillic letters get typed for their Latin twins, and the reverse.
	toLatin    = strings.NewReplacer("а", "a", "в", "b", "с", "c", "е", "e", "н", "h", "к", "k", "м", "m", "о", "o", "р", "p", "т", "t", "х", "x", "у", "y")
	toCyrillic = strings.NewReplacer("a", "а", "b", "в", "c", "с", "e", "е", "h", "н", "k", "к", "m", "м", "o", "о", "p", "р", "t", "т", "x", "х", "y", "у")
)

func tokenize(s string) []token {
	s = folded.Replace(strings.ToLower(quotedName.ReplaceAllString(s, " ")))
	s = inverseUnit.ReplaceAllString(s, " 1/$1")
	if minusPeak.MatchString(s) {
		s = "negative, " + s
	}
	s = sParameter.ReplaceAllString(s, "$1 s$2$3")
	s = passFilter.ReplaceAllString(initials.ReplaceAllString(s, "$1$2 "), "filter")
	s = ofTheBench.ReplaceAllString(s, "$1$2$3$4$5$6$7$8$9")
	s = stateAfter.ReplaceAllString(s, "$1$2 ")
	var tokens []token
	end := 0
	for _, at := range tokenText.FindAllStringIndex(s, -1) {
		gap := s[end:at[0]]
		for _, word := range partsOf(s[at[0]:at[1]]) {
			tokens, gap = append(tokens, token{word, gap, senseOf(word), unitWords[word]}), ""
		}
		end = at[1]
	}
	return tokens
}

func isKnown(word string) bool { return senseOf(word) != 0 || unitWords[word] != "" || word == "per" }

// partsOf returns the known words that a word is made of, as "maxhold" and "dbuvpermeter" are, or else the word.
func partsOf(word string) []string {
	if isKnown(word) || !unicode.IsLetter([]rune(word)[0]) {
		return []string{word}
	}
	isCyrillic := func(r rune) bool { return unicode.Is(unicode.Cyrillic, r) }
	if strings.ContainsFunc(word, isCyrillic) && strings.ContainsFunc(word, func(r rune) bool { return r < unicode.MaxASCII }) {
		for _, twin := range []string{toCyrillic.Replace(word), toLatin.Replace(word)} {
			if isKnown(twin) {
				return []string{twin}
			}
		}
	}
	// A symbol with its index, as in "Pmin" and "Aном".
	const indexes = Min | Max | Limit | Nominal | Noise | Average | Value
	if _, size := utf8.DecodeRuneInString(word); len([]rune(word)) > 3 && senses[word[size:]].Has(indexes) {
		return []string{word[:size], word[size:]}
	}
	const longestCompound = 48
	if len(word) > longestCompound {
		return []string{word}
	}
	// from[i] is the parts of word[i:]. Short words would match by chance, so only units and "pk" may be parts.
	from := make([][]string, len(word)+1)
	from[len(word)] = []string{}
	for i := len(word) - 1; i >= 0; i-- {
		for j := i + 1; j <= len(word) && from[i] == nil; j++ {
			part := word[i:j]
			letters := len([]rune(part))
			if from[j] != nil && (letters > 2 && (senses[part] != 0 || part == "per") || letters > 1 && unitWords[part] != "" || part == "pk" || part == "of") {
				from[i] = slices.Concat([]string{part}, from[j])
			}
		}
	}
	if from[0] == nil {
		return []string{word}
	}
	return from[0]
}
