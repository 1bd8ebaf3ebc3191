// Package heading says what the heading of a column means, in English or Russian. It accounts
// for every word and every part of the unit, and lists what it does not know, so that a
// reader can refuse a heading that it understands only in part.
package heading

import (
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"txbench/internal/units"
)

// Heading is the meaning of a column's heading, or of a setting's value.
type Heading struct {
	Sense Sense
	// Unit is empty if the heading names none.
	Unit Unit
	// Bandwidth is the one that the values are said to be in, as in "dBm/100 kHz" or "RBW 100 kHz".
	Bandwidth units.Frequency
	// Unknown lists the words that are not understood.
	Unknown []string
	// Qualifiers lists the words that make it Qualified or Nominal.
	Qualifiers []string
	// Obscure says that one of them may be a multiplier, a part of the unit or the quantity's symbol, and so no mere label.
	Obscure bool
	// Named says that it has words besides its unit.
	Named bool
}

// OnlyUnit reports that the heading is a unit and nothing else.
func (h Heading) OnlyUnit() bool { return h.Unit != "" && !h.Named }

// Understood reports that every word is known.
func (h Heading) Understood() bool { return len(h.Unknown) == 0 }

// longest bounds the work on a cell that is no heading.
const longest = 400

// Parse reads a heading.
func Parse(s string) Heading {
	if len(s) > longest {
		return Heading{Unknown: []string{strings.ToValidUTF8(s[:40], "") + "…"}, Named: true, Obscure: true}
	}
	h := parse(s)
	// A label in quotes that is all the heading says, and is understood, is no mere label.
	if !h.Named && quotedName.MatchString(s) {
		if unquoted := parse(quotes.Replace(s)); unquoted.Understood() {
			return unquoted
		}
	}
	return h
}

var quotes = strings.NewReplacer("«", " ", "»", " ", "“", " ", "”", " ")

func parse(s string) Heading {
	p := parser{tokens: tokenize(s)}
	for i := 0; i < len(p.tokens); i++ {
		i += p.read(i)
	}
	return p.finish()
}

type parser struct {
	Heading
	tokens []token
	// parts are the words of the unit. One that follows a number, as in "30 dB pad", counts only if there is no other.
	parts, afterNumber []string
	// labels are unknown words beside a number, such as a cable's make. They pass where the quantity is named.
	labels  []string
	symbols []string
	// circumstances are a label beside a named quantity, as in "Loss at room temperature", and else what the column holds.
	circumstances []string
}

// at returns token i, which is empty beyond either end.
func (p *parser) at(i int) token {
	if i < 0 || i >= len(p.tokens) {
		return token{}
	}
	return p.tokens[i]
}

// read takes in token i, and returns how many of the next ones went with it.
func (p *parser) read(i int) (taken int) {
	switch t := p.at(i); {
	case t.text == "/" || t.text == "per" || t.text == "на" && (isLength(p.at(i+1).unit) || p.at(i+2).unit != "" && p.at(i+1).isNumber()):
		return p.readDivisor(i)
	case t.isNumber():
		return p.readNumber(i)
	case t.text == "±":
		// In "Loss ± uncertainty" the cells hold both, and the first is read.
		if p.Sense.Has(Quantities|Value) && (p.at(i+1).sense.Has(Spread) || p.at(i+1).text == "u") {
			return 1
		}
		p.add(Spread | Uncertainty)
	case p.isReference(i):
	case t.unit != "" && !p.isLetter(i):
		p.parts = append(p.parts, t.unit)
	case t.sense.Has(scale):
		p.Named, p.Obscure, p.Unknown = true, true, append(p.Unknown, t.text)
	case t.sense.Has(circumstance), t.sense.Has(Other|Qualified|DetectorName) && p.numbered(i):
		p.Named, p.circumstances = true, append(p.circumstances, t.text)
	case t.sense.Has(series) && p.numbered(i):
		p.add(Variant)
	case t.sense.Has(Qualified | Nominal):
		p.add(t.sense)
		p.Qualifiers = append(p.Qualifiers, t.text)
	case t.sense != 0:
		p.add(t.sense)
	case strings.HasPrefix(t.text, "db") || strings.HasPrefix(t.text, "дб"):
		p.parts = append(p.parts, t.text)
	case strings.Contains("x х × *", t.text) && p.at(i+1).isNumber() && p.at(i + 1).text[0] == '1' && len(p.at(i+1).text) > 1:
		p.Named, p.Obscure, p.Unknown = true, true, append(p.Unknown, t.text+p.at(i+1).text) // a multiplier
	case t.text == "f" && i == 0:
		p.add(Frequency)
	case t.text == "i" && p.at(i-1).unit == "dB":
		p.parts = append(p.parts, "dBi")
	case utf8.RuneCountInString(t.text) == 1: // a symbol, or the letter of a trace
		p.Named, p.symbols = true, append(p.symbols, t.text)
	default:
		p.readUnknown(i)
	}
	return 0
}

func (p *parser) add(sense Sense) { p.Sense, p.Named = p.Sense|sense, true }

func isLength(unit string) bool { return unit == "m" || unit == "km" || unit == "cm" || unit == "ft" }

// isLetter tells the Russian "в" (in) and the V of a polarisation from volts, which end a heading.
func (p *parser) isLetter(i int) bool {
	t := p.at(i)
	if t.text != "в" && t.text != "v" && t.text != "w" || p.at(i-1).unit == "dB" || p.at(i+1).text == "/" {
		return false
	}
	return i < len(p.tokens)-1 || len(p.parts) > 0 || t.text == "в" && i > 0 && t.follows()
}

// isReference is true of the "re" in "dB re 1 mW".
func (p *parser) isReference(i int) bool {
	t := p.at(i)
	says := slices.Contains([]string{"re", "ref", "rel", "отн", "относительно"}, t.text)
	return says && p.at(i-1).unit == "dB" && (p.at(i+1).unit != "" || p.at(i+1).text == "1" && (p.at(i+2).unit != "" || p.at(i+2).text == "/"))
}

// readDivisor reads what follows a slash or "per".
func (p *parser) readDivisor(i int) (taken int) {
	before, next := p.at(i-1), p.at(i+1)
	divides := p.at(i).text != "/" || before.unit != ""
	switch unit := p.at(i + 2).unit; {
	case next.isNumber() && Unit(unit).IsFrequency() && next.text+unit != "1Hz":
		p.Bandwidth = Unit(unit).Hertz(number(next))
		return 2
	case next.isNumber() && unit != "":
		p.parts = append(p.parts, "/"+strings.TrimPrefix(next.text+" ", "1 ")+unit)
		if next.text != "1" && isLength(unit) {
			p.Sense |= PerLength
		}
		return 2
	case before.text == "1" && next.unit == "m":
		p.parts = append(p.parts, "/m")
		return 1
	case !divides, next.sense.Has(Quantities), next.unit != "" && next.unit == before.unit:
		return 0 // as in "f/MHz", or between two languages
	case next.unit != "":
		p.parts = append(p.parts, "/"+next.unit)
	default:
		p.parts = append(p.parts, "/"+next.text)
	}
	return 1
}

func number(t token) float64 {
	v, _ := strconv.ParseFloat(strings.Replace(t.text, ",", ".", 1), 64) // a token's digits always parse
	return v
}

// readNumber reads a number, with the unit that belongs to it and not to the column.
func (p *parser) readNumber(i int) (taken int) {
	t, before, next := p.at(i), p.at(i-1), p.at(i+1)
	switch {
	case t.text == "1" && (next.text == "/" || next.unit != "" && (before.unit == "dB" || p.isReference(i-1)) && Unit(next.unit).IsLevel()):
		return 0
	case next.unit == "" || !next.follows() || t.gap == "" && before.sense.Has(Quantities|Value):
		p.Named = true
		return 0
	}
	p.Named = true
	switch quantity := t.text + " " + next.unit; {
	case Unit(next.unit).IsFrequency():
		// Any other frequency is the carrier's, or part of a title.
		if before.sense.Has(Bandwidth) || p.at(i+2).sense.Has(Bandwidth) || before.text == "in" || before.text == "в" || before.unit != "" || quantity == "1 Hz" {
			p.Bandwidth = Unit(next.unit).Hertz(number(t))
		}
	case quantity == "100 m" || quantity == "100 ft" || quantity == "1000 ft" || quantity == "1 km": // as catalogues give it
		p.Sense |= PerLength
	case isLength(next.unit), next.unit == "°", next.unit == "%", quantity == "50 Ω":
	case next.unit == "Ω", before.unit == "dB", p.isReference(i - 1):
		p.parts = append(p.parts, quantity)
	case number(t) < 1 && strings.HasSuffix(t.text, "1") && len(p.parts) == 0: // values in tenths, as in "0.1 dBm"
		p.Obscure, p.Unknown = true, append(p.Unknown, quantity)
	default:
		p.afterNumber = append(p.afterNumber, next.unit)
	}
	return 1
}

// readUnknown lets a model's name through, such as RG-58 or Sucoflex 104.
func (p *parser) readUnknown(i int) {
	const longestPrefix = 4
	t := p.at(i)
	p.Named = true
	switch joined := p.at(i-1).isNumber() && t.gap == ""; {
	case !joined && !p.numbered(i):
		p.Unknown, p.Obscure = append(p.Unknown, t.text), p.Obscure || p.mayBeUnit(i)
	case utf8.RuneCountInString(t.text) > longestPrefix:
		p.labels = append(p.labels, t.text)
	}
}

// numbered reports that a number with no unit follows word i, as in "step 2". The two then name one of several things.
func (p *parser) numbered(i int) bool {
	next := p.at(i + 1)
	return next.isNumber() && (next.follows() || next.gap == ". ") && (p.at(i+2).unit == "" || !p.at(i+2).follows())
}

// mayBeUnit reports that word i stands where a unit or a part of one would: straight after
// the unit, in the same bracket before it, or set off at the end of a heading that has none.
func (p *parser) mayBeUnit(i int) bool {
	isUnit := func(i int) bool { return p.at(i).unit != "" && !p.at(i-1).isNumber() && !p.isLetter(i) }
	joined := func(i int) bool { return strings.Trim(p.at(i).gap, " _-.·") == "" }
	if isUnit(i-1) && joined(i) {
		return true
	}
	setOff := i > 0 && !joined(i) && p.at(i-1).unit == ""
	if isUnit(i + 1) {
		return setOff && joined(i+1)
	}
	return setOff && i == len(p.tokens)-1 && len(p.parts) == 0
}

func (p *parser) finish() Heading {
	if len(p.parts) == 0 || strings.HasPrefix(p.parts[0], "/") {
		p.parts = append(p.afterNumber, p.parts...)
	}
	spelled := strings.ReplaceAll(strings.Join(slices.Compact(p.parts), " "), " /", "/")
	if p.Unit = compounds[spelled]; p.Unit == "" {
		p.Unit = Unit(spelled)
		if above, below, _ := strings.Cut(spelled, "/"); compounds[above] != "" {
			p.Unit = compounds[above] + "/" + Unit(below)
		}
	}
	if p.Sense.Has(antenna) && p.Sense.Has(coefficient) && !p.Sense.Has(Loss|Gain|Transmission) {
		p.Sense |= AntennaFactor
	}
	// A column of units has no unit of its own, so this "unit" is a piece of equipment.
	if p.Sense.Has(UnitName) && p.Unit != "" {
		p.Sense = p.Sense&^UnitName | Variant
	}
	// A reference level is a setting, and a normalized one is a ratio.
	if p.Sense.Has(Qualified) && !p.Sense.Has(Loss|Gain|Transmission|AntennaFactor) {
		p.Sense, p.Qualifiers = p.Sense&^Qualified|Other, nil
	}
	// An offset is a ratio or a frequency. In a level's heading it says what the level includes.
	if p.Sense.Has(Offset) && p.Sense.Has(Level) && p.Unit.IsLevel() {
		p.Sense, p.circumstances = p.Sense&^Offset, append(p.circumstances, "offset")
	}
	// An offset from a nominal value is neither that value nor the instrument's correction.
	if p.Sense.Has(Offset) && p.Sense.Has(Nominal) {
		p.Sense |= Other
	}
	if p.Sense.Has(Quantities) {
		p.Unknown = append(p.Unknown, p.circumstances...)
	} else if len(p.circumstances) > 0 {
		p.Sense |= Other
	}
	if !p.Sense.Has(Quantities|Value) && (p.Unit == DB || p.Unit == "") {
		p.readWithoutQuantity()
	}
	// A few letters that name no quantity are a symbol, such as Кш for a noise figure.
	const longestSymbol = 3
	isWord := func(word string) bool { return utf8.RuneCountInString(word) > longestSymbol }
	if len(p.Unknown) > 0 && !p.Sense.Has(Quantities|Value|cable) && !slices.ContainsFunc(p.Unknown, isWord) {
		p.Obscure = true
	}
	if p.Bandwidth > 0 {
		p.Sense &^= Bandwidth
	}
	// "Frequency point" and "Trace no. 2" do not count rows.
	if p.Sense.Has(Quantities) || p.Unit != "" {
		p.Sense &^= RowNumber
	}
	if !p.Sense.Has(Quantities) {
		p.Unknown = append(p.Unknown, p.labels...)
	}
	p.Sense &^= antenna | coefficient | amplifier | cable | series | filler
	return p.Heading
}

// readWithoutQuantity reads a ratio that only a symbol or an object names.
func (p *parser) readWithoutQuantity() {
	switch has := func(symbol string) bool { return slices.Contains(p.symbols, symbol) }; {
	case p.Sense.Has(amplifier):
		p.Sense |= Other
	case p.Sense.Has(cable):
	case has("u") && p.Unit == DB: // the expanded uncertainty
		p.Sense |= Spread | Uncertainty
	case (has("k") || has("к")) && (p.Unit == DB || p.Sense.Has(coefficient)): // a transmission, a gain or an antenna factor
		p.Obscure, p.Unknown = true, append(p.Unknown, "K")
	case p.Sense.Has(antenna):
		p.Sense |= Other
	}
}

// Lowest reports that the values are the lowest of several: a minimum hold, or the negative peak detector.
func (h Heading) Lowest() bool { return h.Sense.Has(Min | Negative) }

// NamesFrequency reports that the column holds frequencies of some kind.
func (h Heading) NamesFrequency() bool {
	return h.Unit.IsFrequency() || h.Unit == "" && h.Sense&(Frequency|Loss|Gain) == Frequency
}
