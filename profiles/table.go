package profiles

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"sort"
	"strconv"
	"strings"

	"txbench/internal/delimited"
	"txbench/internal/fault"
	"txbench/internal/heading"
	"txbench/internal/savedfile"
	"txbench/internal/text"
	"txbench/internal/units"
)

// TableHints are the keys with which a bench file settles what a table leaves open.
type TableHints struct {
	Sheet           string     `toml:"sheet"`
	Column          ColumnName `toml:"column"`
	FrequencyColumn ColumnName `toml:"frequency_column"`
	FrequencyUnit   string     `toml:"frequency_unit"`
	// Holds is "loss" or "gain", and says so whatever the heading and the sign. It is for a path.
	Holds string `toml:"holds" check:"oneof=loss gain"`
	// Unit is an antenna's: dBi, dBd, dB/m or 1/m.
	Unit string `toml:"unit"`
}

// ColumnName is a column's heading, or its number from 1.
type ColumnName string

// UnmarshalTOML reads a heading or a number.
func (c *ColumnName) UnmarshalTOML(raw any) error {
	switch raw.(type) {
	case string, int64:
		*c = ColumnName(fmt.Sprint(raw))
		return nil
	}
	return fault.F("write the column's number, or its heading in quotes", "укажите номер столбца или его заголовок в кавычках")
}

// tableFile is a table that is being read.
type tableFile struct {
	*savedfile.File
	hints   TableHints
	columns []savedfile.Column
}

// openColumns opens a table and finds its columns of values.
func openColumns(file File, hints TableHints) (*tableFile, error) {
	t, err := openTable(file, hints)
	if err != nil {
		return nil, err
	}
	return t, t.findColumns()
}

func openTable(file File, hints TableHints) (*tableFile, error) {
	if unit := hints.FrequencyUnit; unit != "" && !heading.ParseUnit(unit).IsFrequency() {
		return nil, fault.F("frequency_unit %q is not known; write Hz, kHz, MHz or GHz", "единица frequency_unit %q неизвестна; укажите Hz, kHz, MHz или GHz", unit)
	}
	spell := func(key, value string) string {
		if _, err := strconv.Atoi(value); err != nil || key == "sheet" {
			value = strconv.Quote(value)
		}
		return fmt.Sprintf("{ file = %q, %s = %s }", file.Name, key, value)
	}
	saved, err := savedfile.Open(cmp.Or(file.Path, file.Name), file.Data, savedfile.Answers{Sheet: hints.Sheet, Column: string(hints.Column),
		FrequencyColumn: string(hints.FrequencyColumn), FrequencyUnit: hints.FrequencyUnit, Spell: spell, Accepted: file.Accepted})
	return &tableFile{File: saved, hints: hints}, err
}

// findColumns finds the columns of values, each with the unit that the file gives it.
func (t *tableFile) findColumns() error {
	blocks, err := t.Blocks(false)
	if err != nil {
		return err
	}
	if t.columns, err = t.Columns(blocks); err != nil {
		return err
	}
	for i := range t.columns {
		if err := completeMeaning(&t.columns[i]); err != nil {
			return err
		}
	}
	return nil
}

// ParseLoss reads a table of path loss: CSV, a workbook, an analyzer's correction, or a two-port Touchstone file.
func ParseLoss(file File) (LossPart, error) { return parseLoss(file, TableHints{}) }

func parseLoss(file File, hints TableHints) (LossPart, error) {
	if hints.Unit != "" && heading.ParseUnit(hints.Unit) != heading.DB {
		return LossPart{}, fault.F("a path's table is in dB, not %q; remove the key unit", "таблица тракта задаётся в дБ, а не в %q; удалите ключ unit", hints.Unit)
	}
	t, err := openTable(file, hints)
	if err != nil {
		return LossPart{}, err
	}
	part := LossPart{File: file.Name, TableHints: hints}
	if isTouchstone(t.Name, t.Text) {
		part.Used = ColumnUsed{Heading: "S21", Unit: string(heading.DB)}
		part.Table, err = parseTouchstone(t.Name, t.Text)
		return part, err
	}
	if err := t.findColumns(); err != nil {
		return LossPart{}, err
	}
	c, err := t.lossColumn()
	if err != nil {
		return LossPart{}, err
	}
	if part.Table, err = t.readLoss(c); err != nil {
		return LossPart{}, err
	}
	part.Notes, part.Used = notesOf(c.Block), columnUsed(t.File, c, heading.DB, t.columns, []savedfile.Column{c})
	return part, nil
}

// readLoss gives the values the sign of a loss. A wrong sign moves every level by twice
// the loss, so a sign that the heading does not explain is refused.
func (t *tableFile) readLoss(c savedfile.Column) (Table, error) {
	sense := c.Meaning.Sense
	gain := t.hints.Holds == "gain" || t.hints.Holds == "" && (sense.Has(heading.Gain) || sense.Has(heading.Transmission) && !sense.Has(heading.Loss))
	eitherSign := t.hints.Holds != "" || sense.Has(heading.Gain) || c.Block.Kind == savedfile.Correction
	var sum float64
	least, most, leastLine := math.Inf(1), math.Inf(-1), 0
	table, err := readTable(c, func(line int, _ units.Frequency, v float64) (float64, error) {
		if gain {
			v = 0 - v
		}
		if sum, most = sum+v, max(most, v); v <= least {
			least, leastLine = v, line
		}
		return v, nil
	})
	// The noise of a measurement takes a short cable a little below zero.
	const rounding, noise = -0.05, -0.5
	switch {
	case err != nil:
		return nil, err
	case sense.Has(heading.Transmission) && c.Meaning.Unit == "" && t.hints.Holds == "" && most < 0 && least >= -1:
		return nil, c.Errorf(`column %s has no unit, and may be a plain ratio; give it in decibels, under a heading such as "S21 (dB)"`,
			"у столбца %s нет единицы, и он может быть задан в разах; задайте его в децибелах под заголовком вида «S21, дБ»", c.String())
	case eitherSign || least >= rounding || least >= noise && sum > 0:
		return table, nil
	}
	return nil, c.Block.Errorf(leastLine, `by its sign this value may be a loss or a gain; write losses as positive numbers under "Loss (dB)", or say that the column holds a gain, in which a loss is negative, with %s, or a loss, with holds = "loss"`,
		`по знаку это значение может быть и потерями, и усилением; запишите потери положительными числами под заголовком «Затухание, дБ» или укажите, что в столбце усиление (потери в нём отрицательны): %s, либо потери: holds = "loss"`, t.Spell("holds", "gain"))
}

// The gain of a half-wave dipole, and the constant that turns a factor in dB/m into dBi at a frequency in MHz, into 50 Ω.
const dipoleGain, factorConstant = 2.15, 29.77

// parseAntennaGain reads a table of gain, or of antenna factor, and returns it in dBi.
func parseAntennaGain(file File, hints TableHints) (AntennaGain, error) {
	if hints.Holds != "" || hints.Unit != "" && !slices.Contains(antennaUnits, heading.ParseUnit(hints.Unit)) {
		return AntennaGain{}, fault.F("an antenna's table is described by its unit alone; remove holds, and give unit as dBi, dBd, dB/m or 1/m",
			"таблицу антенны описывает только единица; удалите ключ holds и задайте unit: dBi, dBd, dB/m или 1/m")
	}
	t, err := openColumns(file, hints)
	if err != nil {
		return AntennaGain{}, err
	}
	c, unit, err := t.antennaColumn()
	if err != nil {
		return AntennaGain{}, err
	}
	table, err := readTable(c, func(line int, f units.Frequency, v float64) (float64, error) {
		switch {
		case unit == heading.DBi:
			return v, nil
		case unit == heading.DBd:
			return v + dipoleGain, nil
		case f == 0:
			return 0, c.Block.Errorf(line, "an antenna factor at 0 Hz has no meaning; remove the row", "коэффициент калибровки на частоте 0 Гц не имеет смысла; удалите строку")
		case unit == heading.PerMetre:
			v = 20 * math.Log10(v)
		}
		return 20*math.Log10(float64(f/units.MHz)) - factorConstant - v, nil
	})
	return AntennaGain{File: file.Name, TableHints: hints, Table: table, Used: columnUsed(t.File, c, unit, t.columns, []savedfile.Column{c})}, err
}

// readTable reads a column through a conversion to decibels.
func readTable(c savedfile.Column, convert func(line int, f units.Frequency, v float64) (float64, error)) (Table, error) {
	points := pointList{name: c.Block.Name, table: make(Table, 0, c.Block.Count), lines: make([]int32, 0, c.Block.Count)}
	err := savedfile.Read([]savedfile.Column{c}, func(line int, f units.Frequency, values []float64) error {
		v, err := convert(line, f, values[0])
		points.add(line, Point{f, units.Gain(v)})
		return err
	})
	if err != nil {
		return nil, err
	}
	table, err := points.ordered()
	if strings.HasPrefix(strings.ToLower(c.Block.Settings.Get(savedfile.Interpolation, 0).Text), "log") {
		table = table.alongLogAxis()
	}
	return table, err
}

// alongLogAxis adds rows, so that straight lines between them follow an analyzer's interpolation over the logarithm of frequency.
func (t Table) alongLogAxis() Table {
	const ratio = 1.05 // keeps a slope of 20 dB a decade within 0.003 dB
	var fine Table
	for i, p := range t {
		if i > 0 && t[i-1].Frequency > 0 {
			from := t[i-1]
			for f := from.Frequency * ratio; f < p.Frequency; f *= ratio {
				share := math.Log(float64(f/from.Frequency)) / math.Log(float64(p.Frequency/from.Frequency))
				fine = append(fine, Point{f, from.Value + (p.Value-from.Value)*units.Gain(share)})
			}
		}
		fine = append(fine, p)
	}
	return fine
}

// notesOf gathers the comments of the form "# name: value".
func notesOf(b *savedfile.Block) map[string]string {
	var notes map[string]string
	for _, row := range slices.Concat(b.Above, b.Below) {
		if name, value, ok := strings.Cut(strings.Replace(row.Text, "=", ":", 1-min(1, strings.Count(row.Text, ":"))), ":"); ok && row.Comment && name != "" {
			if notes == nil {
				notes = map[string]string{}
			}
			notes[strings.Clone(strings.ToLower(strings.TrimSpace(name)))] = strings.Clone(strings.TrimSpace(value))
		}
	}
	return notes
}

// pointList is a table's points as they were read, and the line of each.
type pointList struct {
	name  string
	table Table
	lines []int32
}

func (l *pointList) add(line int, p Point) {
	l.table, l.lines = append(l.table, p), append(l.lines, int32(line))
}

func (l *pointList) Len() int { return len(l.table) }

func (l *pointList) Less(i, j int) bool {
	return cmp.Or(cmp.Compare(l.table[i].Frequency, l.table[j].Frequency), cmp.Compare(l.lines[i], l.lines[j])) < 0
}

func (l *pointList) Swap(i, j int) {
	l.table[i], l.table[j], l.lines[i], l.lines[j] = l.table[j], l.table[i], l.lines[j], l.lines[i]
}

// ordered sorts the points, and refuses a frequency that has two values.
func (l *pointList) ordered() (Table, error) {
	const most, sameValue = 300, 0.05
	sort.Sort(l)
	table := l.table[:0]
	for i, p := range l.table {
		switch line, last := int(l.lines[i]), len(table)-1; {
		case !(p.Value.Abs() <= most):
			return nil, delimited.At(l.name, line, text.F("%g dB cannot be right; check the decimal mark and the order of the columns",
				"значение %g дБ не может быть верным; проверьте десятичный знак и порядок столбцов", float64(p.Value)))
		case last < 0 || p.Frequency != table[last].Frequency:
			table = append(table, p)
		case (p.Value - table[last].Value).Abs() > sameValue:
			return nil, delimited.At(l.name, line, text.F("%v has another value on line %d; keep one of the two rows, or write the frequencies with all their digits",
				"для частоты %v в строке %d дано другое значение; оставьте одну из двух строк или запишите частоты со всеми знаками", p.Frequency, l.lines[i-1]))
		}
	}
	return table, nil
}
