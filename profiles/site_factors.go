package profiles

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"time"

	"txbench/internal/fault"
	"txbench/internal/heading"
	"txbench/internal/savedfile"
	"txbench/internal/units"
)

// SiteFactors are what substitution once found for a measuring antenna, as txbench calibrate stores it:
// the EIRP of a source on the turntable, less the highest level that it gives at the antenna's terminals.
type SiteFactors struct {
	File string
	// Vertical and Horizontal are empty while the file is yet to be measured.
	Vertical, Horizontal Table
	// Cable is the antenna's loss as it was declared then, if the file has that column.
	Cable Table
	// Kind, Distance and Height are the site's as it was then.
	Kind             SiteKind
	Distance, Height units.Length
	// Date is the day of the measurement, and Due the last on which it holds. Each is zero if the file does not say.
	Date, Due time.Time
	// Uncertainty is expanded, at k = 2, or 0 if the file gives none.
	Uncertainty units.Gain
	Simulated   bool
}

// UnmarshalText reads the name of the file.
func (s *SiteFactors) UnmarshalText(b []byte) error {
	*s = SiteFactors{File: strings.TrimSpace(string(b))}
	return checkFileName(s.File)
}

// At returns the factor for a polarisation, and false where the table does not reach f.
func (s *SiteFactors) At(f units.Frequency, vertical bool) (units.Gain, bool) {
	if vertical {
		return s.Vertical.At(f)
	}
	return s.Horizontal.At(f)
}

// The words that head the columns of factors.
var (
	verticalHeading   = regexp.MustCompile(`(?i)vertical|вертик`)
	horizontalHeading = regexp.MustCompile(`(?i)horizontal|горизонт`)
	cableHeading      = regexp.MustCompile(`(?i)cable|кабел`)
)

// read fills the factors in from their file.
func (s *SiteFactors) read(file File) error {
	t, err := openColumns(file, TableHints{})
	if err != nil {
		return err
	}
	notes := notesOf(t.columns[0].Block)
	if notes["awaited"] == "yes" {
		return nil
	}
	column := func(words *regexp.Regexp) (Table, error) {
		named := slices.DeleteFunc(slices.Clone(t.columns), func(c savedfile.Column) bool { return !words.MatchString(c.Heading) })
		const other = heading.AntennaFactor | heading.Gain | heading.Spread | heading.Reflection | heading.Limit
		named = slices.DeleteFunc(named, func(c savedfile.Column) bool { return c.Meaning.Sense.Has(other) })
		if len(named) != 1 || named[0].Meaning.Unit != heading.DB {
			return nil, nil
		}
		return readTable(named[0], func(_ int, _ units.Frequency, v float64) (float64, error) { return v, nil })
	}
	for _, c := range []struct {
		words *regexp.Regexp
		into  *Table
	}{{verticalHeading, &s.Vertical}, {horizontalHeading, &s.Horizontal}, {cableHeading, &s.Cable}} {
		if *c.into, err = column(c.words); err != nil {
			return err
		}
	}
	if len(s.Vertical) < 2 || len(s.Horizontal) < 2 {
		return t.columns[0].Errorf(`site factors need two rows or more under "Vertical (dB)" and "Horizontal (dB)"; measure them with txbench calibrate --site`,
			"коэффициенты площадки задаются не менее чем двумя строками в столбцах «Вертикальная, дБ» и «Горизонтальная, дБ»; измерьте их командой txbench calibrate --site")
	}
	// A site's loss grows with the logarithm of frequency, so a straight line between distant rows would lie under it.
	s.Vertical, s.Horizontal = s.Vertical.alongLogAxis(), s.Horizontal.alongLogAxis()
	return s.takeNotes(t.Name, notes)
}

// takeNotes reads the comments of the file. The site must be described; without a date or an uncertainty, results are inconclusive.
func (s *SiteFactors) takeNotes(file string, notes map[string]string) error {
	s.Kind, s.Simulated = SiteKind(notes["site"]), notes["simulated"] == "yes"
	day := func(into *time.Time) func(string) bool {
		return func(written string) bool { return written == "" || parseDay(written, into) }
	}
	length := func(into *units.Length) func(string) bool {
		return func(written string) bool { return into.UnmarshalText([]byte(written)) == nil }
	}
	uncertainty := func(written string) bool {
		size, expanded := strings.CutSuffix(written, " (k = 2)")
		return written == "" || expanded && s.Uncertainty.UnmarshalText([]byte(size)) == nil && s.Uncertainty > 0
	}
	for _, note := range []struct {
		name, example string
		take          func(written string) bool
	}{
		{"site", string(GroundPlane), func(string) bool { return s.Kind == GroundPlane || s.Kind == Anechoic }},
		{"distance", "3 m", length(&s.Distance)}, {"height", "1.5 m", length(&s.Height)},
		{"date", "2030-01-31", day(&s.Date)}, {"due", "2031-01-31", day(&s.Due)}, {"uncertainty", "1.5 dB (k = 2)", uncertainty},
	} {
		if !note.take(notes[note.name]) {
			return fault.F("%s: the note %q is missing or cannot be read; above the table, write a line like %q",
				"%s: примечание %q отсутствует или не читается; запишите над таблицей строку вида %q", file, note.name, fmt.Sprintf("# %s: %s", note.name, note.example))
		}
	}
	return nil
}

// parseDay reads a date in the ISO or the Russian form.
func parseDay(written string, into *time.Time) bool {
	for _, layout := range []string{time.DateOnly, "2.1.2006"} {
		if parsed, err := time.Parse(layout, written); err == nil {
			*into = parsed
			return true
		}
	}
	return false
}

// FieldFactor is a TEM cell's e0y from its attestation: the field at the item's place, in V/m, that 1 W at the port gives.
// It is one value, or a table of 20 lg e0y and the file that it came from.
type FieldFactor struct {
	Value float64
	File  string
	Table Table
}

// No cell that takes a radio has a field factor outside these bounds: its septum would be under 1 cm or over 20 m high.
const leastFieldFactor, mostFieldFactor = 0.3, 700

// UnmarshalTOML reads a number or the name of a table.
func (e *FieldFactor) UnmarshalTOML(raw any) error {
	written := strings.TrimSpace(fmt.Sprint(raw))
	value, _, err := units.Split(written)
	if _, isText := raw.(string); isText && (err != nil || hasExtension.MatchString(written)) {
		*e = FieldFactor{File: written}
		return checkFileName(written)
	}
	if _, err := units.ParseNumber(written); err != nil || value < leastFieldFactor || value > mostFieldFactor {
		return fault.F("write e0y as a plain number in V/m for 1 W, such as 14.1, or name a table of it",
			"укажите e0y числом без единицы, в В/м при мощности 1 Вт, например 14.1, либо имя файла с таблицей")
	}
	*e = FieldFactor{Value: value}
	return nil
}

var hasExtension = regexp.MustCompile(`\.[A-Za-z]+$`)

// At returns e0y, and false where the table does not reach f.
func (e FieldFactor) At(f units.Frequency) (float64, bool) {
	if e.File == "" {
		return e.Value, true
	}
	decibels, known := e.Table.At(f)
	return math.Sqrt(decibels.Ratio()), known
}

func (e *FieldFactor) read(file File) error {
	t, err := openColumns(file, TableHints{})
	if err != nil {
		return err
	}
	c := t.columns[0]
	if len(t.columns) != 1 || inDecibels.MatchString(c.Heading+c.Unit) {
		return c.Errorf(`the table of a field factor has one column of values, in V/m for 1 W and not in decibels; head it "e0y"`,
			"таблица коэффициента поля содержит один столбец значений, в В/м при мощности 1 Вт, а не в децибелах; озаглавьте его «e0y»")
	}
	e.Table, err = readTable(c, func(line int, _ units.Frequency, v float64) (float64, error) {
		if v < leastFieldFactor || v > mostFieldFactor {
			return 0, c.Block.Errorf(line, "%g cannot be a field factor; check the decimal mark", "значение %g не может быть коэффициентом поля; проверьте десятичный знак", v)
		}
		return 20 * math.Log10(v), nil
	})
	return err
}

var inDecibels = regexp.MustCompile(`(?i)db|дб`)
