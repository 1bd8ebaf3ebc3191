package savedfile

import (
	"maps"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"txbench/internal/delimited"
	"txbench/internal/heading"
)

// Key is a setting, whatever a file calls it.
type Key int

// The settings that bear on what a table's numbers mean.
const (
	Model Key = iota + 1
	Serial
	Firmware
	RBW
	VBW
	FilterWidth
	Detector
	Mode
	AverageType
	Averaging
	Attenuation
	Preamp
	Offset
	ExternalGain
	Transducer
	Impedance
	Math
	Density
	Application
	Points
	Start
	Stop
	Centre
	Span
	FrequencyUnit
	ValueUnit
	AntennaUnit
	Interpolation

	// kind names the model only where nothing else does, and anyUnit is of either axis.
	kind
	anyUnit
)

// names lists what files call each setting, by the letters alone.
var names = map[Key]string{
	Model:    "model machinemodule instrumentmodel",
	kind:     "type",
	Serial:   "serialnumber serial",
	Firmware: "firmware firmwareversion version",
	RBW: `rbw resolutionbandwidth resolutionbw resbw resbandwidth ifbw ifbandwidth measbw
		полосапч полосаразрешения полосапропускания полосаизмерения полосафильтра полосафильтрапч пп фпч`,
	VBW:         "vbw videobandwidth videobw видеополоса полосавидеофильтра видеофильтр",
	FilterWidth: "rbwfilterbw",
	Detector:    "detector detectors tracedetector det detection detectortype detectormode detectionmode dettype детектор типдетектора виддетектора режимдетектора",
	Mode:        "tracetype tracemode tracefunction режимтрассы типтрассы режимотображения режимнакопления",
	AverageType: "averagetype avgtype",
	Averaging:   "averaging averages усреднение",
	Attenuation: "attenuation rfatt rfattenuator rfattenuation actualrfattenuation",
	Preamp:      "preampstate preamp preamplifier предусилитель",
	Offset:      "refleveloffset refoffset leveloffset referenceleveloffset referenceoffset amplitudeoffset смещениеуровня смещениеопорногоуровня",
	Transducer: `transducer transducers primarytransducer secondarytransducer transducerfactor transducertable
		correction corrections amplitudecorrection amplitudecorrections ampcor applycorrections correctiontable antennafactor коэффициенткалибровки преобразователь коррекция поправка`,
	ExternalGain:  "externalgain extgain",
	Impedance:     "impedance z inputimpedance inputz rfinputimpedance импеданс входноесопротивление входнойимпеданс",
	Math:          "tracemath normalize normalise normalization",
	Density:       "psdmode",
	Application:   "mode",
	Points:        "values numberofpoints numpoints noofpoints numberpoints sweeppoints числоточек количествоточек",
	Start:         "start startfreq startfrequency xstart начальнаячастота",
	Stop:          "stop stopfreq stopfrequency xstop конечнаячастота",
	Centre:        "centerfreq centerfrequency centrefrequency центральнаячастота",
	Span:          "span spanfreq полосаобзора",
	FrequencyUnit: "xaxisunits xaxisunit xunit xunits frequnit frequnits frequencyunit frequencyunits единицачастоты единицычастоты единицаизмерениячастоты",
	ValueUnit: `yaxisunits yaxisunit yunit yunits dataunit levelunit levelunits amplitudeunit amplitudeunits powerunit lossunit
		единицауровня единицыуровня единицаизмеренияуровня`,
	anyUnit:       "unit units единица единицы единицаизмерения единицыизмерения едизм размерность",
	AntennaUnit:   "antennaunit",
	Interpolation: "frequencyinterpolation xaxisscaling",
}

var keys = func() map[string]Key {
	all := map[string]Key{}
	for key, list := range names {
		for name := range strings.FieldsSeq(list) {
			all[name] = key
		}
	}
	return all
}()

// folded keeps the letters alone, in lower case.
func folded(s string) string {
	return strings.Map(func(r rune) rune {
		if !unicode.IsLetter(r) {
			return -1
		}
		return unicode.ToLower(r)
	}, s)
}

// Setting is one value as a file gives it. The zero Setting is one that the file lacks.
type Setting struct {
	Line       int
	Name, Text string
}

// Settings holds each setting's value for every trace, or one value for all.
type Settings map[Key][]Setting

// Get returns a setting of the table's n-th trace.
func (s Settings) Get(key Key, n int) Setting {
	switch values := s[key]; {
	case n < len(values):
		return values[n]
	case len(values) > 0:
		return values[0]
	case key == Model:
		return s.Get(kind, 0)
	}
	return Setting{}
}

// On reports that a switch is anything but off.
func (s Setting) On() bool {
	return !slices.Contains([]string{"", "off", "0", "false", "no", "none", "n/a", "disabled", "выкл", "выключен", "выключено", "откл", "нет"},
		strings.Trim(strings.ToLower(s.Text), "-. "))
}

// The values are copied, so that a trace's settings do not hold on to the text of a large file.
func (s Settings) set(key Key, line int, name string, values ...string) {
	s[key] = nil
	for _, value := range values {
		s[key] = append(s[key], Setting{line, strings.Clone(name), strings.Clone(value)})
	}
}

func (s Settings) with(newer Settings) Settings {
	all := maps.Clone(s)
	maps.Copy(all, newer)
	return all
}

var (
	nameWithUnit = regexp.MustCompile(`(?i)^(.+?)[ ,_/]*[(\[ ,_/]([kmg]?hz|[кмг]?гц|db|дб|ohms?|ом)[)\]]?:?$`)
	// The names that are followed by their value with only a space between.
	nameAndValue = regexp.MustCompile(`(?i)^(rbw|vbw|res bw|detector|детектор|полоса пч|model|serial|firmware_version|freq unit|data unit|correction\d?) +(\S.*)$`)
	nextName     = regexp.MustCompile(`(?i) ((rbw|vbw|detector|det|детектор) *[:=])`)
	// Typed text has its own punctuation, in which a comma between digits parts nothing.
	punctuation = regexp.MustCompile(`[;\t|]|, +|,$`)
	// The X-Series, the N9340 and Rigol name their model on a line that has no name of its own.
	modelCell = regexp.MustCompile(`\b(N90\d\d[AB]|N9340|[DR]SA\d{3,4}[A-Z]?(-TG)?)`)
	bareComma = regexp.MustCompile(`(\D),|,(\D)`)
)

// mention is a setting's name in a row, and the cells that follow it.
type mention struct {
	key        Key
	name, unit string
	cells      []string
}

func mentionIn(cell string, alone bool) (m mention, ok bool) {
	const longest = 200
	if len(cell) > longest {
		return m, false
	}
	m.name = cell
	if i := strings.IndexAny(cell, ":="); i > 0 {
		if m.name = strings.TrimSpace(cell[:i]); strings.TrimSpace(cell[i+1:]) != "" {
			m.cells = []string{strings.TrimSpace(cell[i+1:])}
		}
	} else if found := nameAndValue.FindStringSubmatch(cell); found != nil && alone && !nameWithUnitOnly(cell) {
		m.name, m.cells = found[1], found[2:]
	}
	name := m.name
	if found := nameWithUnit.FindStringSubmatch(name); found != nil {
		name, m.unit = found[1], found[2]
	}
	// "Полоса пропускания (RBW)" names it twice.
	before, inBrackets, _ := strings.Cut(name, "(")
	for _, spelling := range []string{name, before, inBrackets} {
		if m.key = keys[folded(spelling)]; m.key != 0 {
			return m, true
		}
	}
	return m, false
}

func nameWithUnitOnly(cell string) bool {
	found := nameWithUnit.FindStringSubmatch(cell)
	return found != nil && !strings.ContainsAny(found[1], "0123456789")
}

// mentions finds the settings in a row. Spaced says that the file's cells are parted by spaces, as its words are.
func mentions(row delimited.Row, spaced bool) (found []mention, first bool) {
	const mostCells = 128
	cells, typed := row.Cells, row.Comment || spaced || len(row.Cells) == 1
	if typed {
		line := bareComma.ReplaceAllString(nextName.ReplaceAllString(row.Text[:min(len(row.Text), 1000)], ";$1"), "$1;$2")
		cells = punctuation.Split(line, -1)
	}
	for i, cell := range cells[:min(len(cells), mostCells)] {
		cell = strings.TrimRight(strings.Trim(cell, `" `), " /")
		last := len(found) - 1
		m, isName := mentionIn(cell, typed)
		switch {
		case isName && (last < 0 || len(found[last].cells) > 0 || len(m.cells) > 0):
			found, first = append(found, m), first || i == 0
		case last >= 0:
			found[last].cells = append(found[last].cells, cell)
		}
	}
	return slices.DeleteFunc(found, func(m mention) bool { return len(m.cells) == 0 }), first
}

func isSetting(row delimited.Row, spaced bool) bool {
	found, first := mentions(row, spaced)
	return first && len(found) > 0
}

// values returns a mention's value for each trace, and joins a number that the delimiter cut from its fraction or its unit.
func (m mention) values() []string {
	cells := slices.Clone(m.cells)
	if m.key == Application {
		return []string{strings.Join(cells, " ")}
	}
	if len(cells) > 1 && heading.Parse(cells[0]).OnlyUnit() && startsWithDigit(cells[1]) {
		m.unit, cells = cells[0], cells[1:]
	}
	isBare := func(cell string) bool { _, unit, ok := delimited.Number(cell); return ok && unit == "" }
	const group = 3
	for len(cells) > 1 && isBare(cells[0]) && !strings.Contains(cells[0], ".") && startsWithDigit(cells[1]) && cells[1] != cells[0] && (len(cells[1]) <= group || !isBare(cells[1])) && m.key != Math {
		cells = slices.Replace(cells, 0, 2, cells[0]+","+cells[1])
	}
	if len(cells) > 1 && isBare(cells[0]) && !startsWithDigit(cells[1]) && heading.Parse(cells[1]).Unit != "" {
		cells = slices.Replace(cells, 0, 2, cells[0]+" "+cells[1])
	}
	// What follows a number, such as "Auto", is not the next trace's value.
	if startsWithDigit(strings.TrimLeft(cells[0], "+-")) {
		cells = slices.DeleteFunc(cells, func(cell string) bool { return !startsWithDigit(strings.TrimLeft(cell, "+-")) })
	}
	for i, cell := range cells {
		if m.unit != "" && isBare(cell) {
			cells[i] += " " + m.unit
		}
	}
	for len(cells) > 1 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}

func startsWithDigit(s string) bool { return s != "" && s[0] >= '0' && s[0] <= '9' }

// read takes the settings in a row, in place of any that were read before.
func (s Settings) read(row delimited.Row, spaced bool) {
	found, _ := mentions(row, spaced)
	inRow := map[Key][]string{}
	for _, m := range found {
		values := m.values()
		switch {
		case m.key == anyUnit:
			s.readUnits(row.Line, m)
			continue
		case m.key == Model && len(values) > 1 && folded(m.name) == "machinemodule":
			s.set(Firmware, row.Line, m.name, values[1])
		case (m.key == Transducer || m.key == Math) && !(Setting{Text: values[0]}).On() && len(values) == 1 && s.Get(m.key, 0).On() && s.Get(m.key, 0).Name != m.name:
			continue // one of several switches is on
		}
		// Traces that stand side by side each repeat the name.
		if earlier := inRow[m.key]; earlier != nil {
			values = append(earlier[:len(earlier):len(earlier)], values[0])
		} else if slices.ContainsFunc(found, func(other mention) bool { return other.key == m.key && &other.cells[0] != &m.cells[0] }) {
			values = values[:1]
		}
		inRow[m.key] = values
		s.set(m.key, row.Line, m.name, values...)
	}
	for i, cell := range row.Cells[:min(len(row.Cells), 2)] {
		if model := modelCell.FindString(cell); model != "" && s[Model] == nil {
			if s.set(Model, row.Line, "", model); i == 1 && strings.HasPrefix(row.Cell(0), "A.") {
				s.set(Firmware, row.Line, "", row.Cell(0))
			}
		}
	}
}

// readUnits reads a line such as "Units: MHz, dBm". One that names no unit is about the unit under test.
func (s Settings) readUnits(line int, m mention) {
	for _, cell := range m.cells {
		switch unit := heading.Parse(cell).Unit; {
		case unit.IsFrequency():
			s.set(FrequencyUnit, line, m.name, cell)
		case unit != "":
			s.set(ValueUnit, line, m.name, cell)
		}
	}
}

// readOnce is read for a plain table, in which a setting that changes a verdict may have only one value.
func (s Settings) readOnce(t *delimited.Table, row delimited.Row, spaced bool) error {
	before := maps.Clone(s)
	s.read(row, spaced)
	for _, key := range []Key{RBW, Detector, Mode, FrequencyUnit, ValueUnit} {
		if was, is := before.Get(key, 0), s.Get(key, 0); was.Text != "" && !strings.EqualFold(was.Text, is.Text) {
			return t.Errorf(is.Line, "%s is %.40q here and %.40q on line %d; keep one, or put each above its own points",
				"%s здесь %.40q, а в строке %[4]d — %.40[3]q; оставьте одно значение или поместите каждое над своими точками", is.Name, is.Text, was.Text, was.Line)
		}
	}
	return nil
}

// readColumns takes a setting that has a column of its own.
func (s Settings) readColumns(t *delimited.Table) error {
	for c, name := range t.Headings {
		m, _ := mentionIn(name, false)
		if !slices.Contains([]Key{RBW, VBW, Detector, Mode, anyUnit, ValueUnit}, m.key) || len(m.cells) > 0 {
			continue
		}
		if unit := heading.Parse(name).Unit; unit != "" && !unit.IsFrequency() {
			continue // it holds values, as "Unit 3 (dBm)" does
		}
		for row := range t.Rows {
			switch cell := row.Cell(c); {
			case cell == "":
			case m.cells == nil:
				m.cells = []string{cell}
			case cell != m.cells[0]:
				return t.Errorf(row.Line, "%s changes from %.40q to %.40q, and a table has one; save the rows of each in a file of their own",
					"%s меняется с %.40q на %.40q, а у таблицы может быть одно значение; сохраните строки каждого в отдельный файл", name, m.cells[0], cell)
			}
		}
		switch {
		case m.cells == nil:
		case m.key == anyUnit:
			s.readUnits(t.Line, m)
		default:
			s.set(m.key, t.Line, name, m.values()...)
		}
	}
	return nil
}
