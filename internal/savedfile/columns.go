package savedfile

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"txbench/internal/delimited"
	"txbench/internal/heading"
	"txbench/internal/text"
	"txbench/internal/units"
)

// Column is a column of values, with what the file says of it.
type Column struct {
	delimited.Column
	Block *Block
	// Meaning is the heading's, with the unit that the cells or the settings give.
	Meaning heading.Heading
	// Position counts the table's columns of values from 0. Named says that the user chose it.
	Position int
	Named    bool
	// Frequency is the column of its frequencies.
	Frequency int
}

// String gives the column's number and heading, for a message.
func (c Column) String() string {
	if c.Heading == "" {
		return strconv.Itoa(c.Index + 1)
	}
	return fmt.Sprintf("%d %.60q", c.Index+1, c.Heading)
}

// Understood reports that every word of its heading is known, or that the user has vouched for it.
func (c Column) Understood() bool { return c.Meaning.Understood() || c.Named || c.Block.file.Accepted }

// OnlyLabelled reports that the words which are not known can be no more than a label, provided that no other
// of these columns can be meant: they leave the unit alone, and beside other columns the known words name the quantity.
func (c Column) OnlyLabelled(among []Column) bool {
	m := c.Meaning
	return !m.Obscure && (len(among) == 1 || m.Sense.Has(heading.Quantities|heading.Value))
}

// Unknown lists the words that are not understood, or can be read two ways, in its heading and in that of its frequencies,
// unless the user has named the column.
func (c Column) Unknown() (words []string) {
	if c.Block.file.FrequencyColumn == "" {
		words = heading.Parse(c.Block.column(c.Frequency).Heading).Unknown
	}
	if !c.Named {
		words = slices.Concat(words, c.Meaning.Unknown, c.Meaning.Qualifiers)
	}
	return words
}

func (b *Block) column(index int) delimited.Column {
	return b.Columns[slices.IndexFunc(b.Columns, func(c delimited.Column) bool { return c.Index == index })]
}

// Errorf returns an error at the line of the column's heading.
func (c Column) Errorf(en, ru string, args ...any) error {
	return c.Block.Errorf(c.Block.Line, en, ru, args...)
}

// Ask returns the error for a column that cannot be used until the user names it. It lists the choices.
func Ask(why text.Text, about Column, choices []Column) error {
	var listed []string
	for _, c := range choices {
		listed = append(listed, c.String())
	}
	return about.Errorf("%v; name the column to use, as in %s (the columns are %s)", "%v; укажите нужный столбец, например %s (столбцы: %s)",
		why, about.Block.file.Spell("column", strconv.Itoa(about.Index+1)), strings.Join(listed, ", "))
}

// UnknownWords says which words of the heading are not understood.
func (c Column) UnknownWords() text.Text {
	return text.F("in the heading of column %s, %q is not understood", "в заголовке столбца %s непонятно %q", c.String(), strings.Join(c.Meaning.Unknown, " "))
}

// Columns returns the columns of values in all the tables, and marks those that the user has named.
func (f *File) Columns(blocks []*Block) ([]Column, error) {
	var all []Column
	for _, b := range blocks {
		columns, err := b.values()
		if err != nil {
			return nil, err
		}
		all = append(all, columns...)
	}
	if len(all) == 0 {
		return nil, blocks[0].Errorf(blocks[0].Line, "no column holds values; write each as a plain number, such as -70.5",
			"ни в одном столбце нет значений; запишите каждое как число, например -70,5")
	}
	if f.Column == "" {
		return all, nil
	}
	named := pick(f.Column, all, func(c Column) delimited.Column { return c.Column })
	if len(named) == 0 {
		return nil, Ask(text.F("%q is not one column of values", "%q не определяет один столбец значений", f.Column), all[0], all)
	}
	for _, i := range named {
		all[i].Named = true
	}
	return all, nil
}

// pick returns the columns that an answer names: by numbers such as "2,3", by a whole heading, or by a part of just one.
func pick[C any](answer string, columns []C, plain func(C) delimited.Column) []int {
	simple := func(s string) string { return strings.ToLower(strings.Join(strings.Fields(s), " ")) }
	numbers := strings.Split(strings.ReplaceAll(answer, " ", ""), ",")
	var byNumber, whole, part []int
	found := map[int]bool{}
	for i, column := range columns {
		switch c := plain(column); {
		case slices.Contains(numbers, strconv.Itoa(c.Index+1)):
			byNumber, found[c.Index] = append(byNumber, i), true
		case simple(c.Heading) == simple(answer):
			whole = append(whole, i)
		case strings.Contains(simple(c.Heading), simple(answer)):
			part = append(part, i)
		}
	}
	switch {
	case len(found) == len(numbers):
		return byNumber
	case len(whole) > 0 || len(part) > 1 || strings.Trim(answer, "0123456789, ") == "":
		return whole
	}
	return part
}

// frequencies lists the columns of frequencies. Traces that stand side by side have one each.
func (b *Block) frequencies() ([]int, error) {
	if answer := b.file.FrequencyColumn; answer != "" {
		if named := pick(answer, b.Columns, func(c delimited.Column) delimited.Column { return c }); len(named) == 1 {
			return []int{b.Columns[named[0]].Index}, nil
		}
		return nil, b.askFrequency(b.Frequency, text.F("%q is not one column of numbers", "%q не определяет один столбец чисел", answer))
	}
	var found []int
	for _, c := range b.Columns {
		h := heading.Parse(c.Heading)
		namesIt := (h.NamesFrequency() || heading.ParseUnit(c.Unit).IsFrequency()) && !h.Sense.Has(heading.Asides&^heading.Nominal)
		if c.Index == b.Frequency || namesIt || b.paired && c.Index%2 == 0 {
			found = append(found, c.Index)
		}
	}
	return found, nil
}

func (b *Block) askFrequency(column int, why text.Text) error {
	var listed []string
	for _, c := range b.Columns {
		listed = append(listed, Column{Column: c}.String())
	}
	return b.Errorf(b.Line, "%v; if a column holds the frequencies, name it, as in %s (the columns are %s)",
		"%v; если частоты есть в одном из столбцов, укажите его, например %s (столбцы: %s)",
		why, b.file.Spell("frequency_column", strconv.Itoa(column+1)), strings.Join(listed, ", "))
}

func (b *Block) values() ([]Column, error) {
	frequencies, err := b.frequencies()
	if err != nil {
		return nil, err
	}
	var columns []Column
	for _, plain := range b.Columns {
		at, isFrequency := slices.BinarySearch(frequencies, plain.Index)
		if isFrequency || plain.Index == b.Frequency {
			continue
		}
		c := Column{Column: plain, Block: b, Meaning: heading.Parse(plain.Heading), Position: len(columns), Frequency: frequencies[max(0, at-1)]}
		switch own := heading.ParseUnit(c.Unit); {
		case own == "" || own == heading.DB && strings.HasPrefix(string(c.Meaning.Unit), "dB"):
		case c.Meaning.Unit == "" || c.Meaning.Unit == own || c.Meaning.Unit == heading.DB:
			c.Meaning.Unit = own
		default:
			return nil, c.Errorf("column %s is headed %s and its cells say %s; correct one of them",
				"в заголовке столбца %s указано %s, а в ячейках — %s; исправьте одно из двух", c.String(), c.Meaning.Unit, own)
		}
		columns = append(columns, c)
	}
	return columns, nil
}

// Titles returns the meaning of each cell that stands above or below a plain table.
func (b *Block) Titles() (titles []Title) {
	for _, row := range slices.Concat(b.Above, b.Below) {
		cells := append([]string{row.Text}, row.Cells[:min(len(row.Cells), 16)]...)
		if _, value, ok := strings.Cut(row.Text, ":"); ok {
			cells = append(cells, value)
		}
		for i, cell := range cells {
			titles = append(titles, Title{Heading: heading.Parse(cell), Line: row.Line, Text: strings.Clone(strings.Trim(cell, ",;\t ")), Comment: row.Comment,
				Names: i == 0 && b.stacked && row.Line < b.Line && row.Numbers() == 0})
		}
	}
	return titles
}

// Title is text beside a table, which may say what the headings leave out.
type Title struct {
	heading.Heading
	Line    int
	Text    string
	Comment bool
	// Names says that it stands above one of several tables, and so may name it.
	Names bool
}

// Read visits the rows of columns that share their frequencies.
func Read(columns []Column, visit func(line int, f units.Frequency, values []float64) error) error {
	b, frequency := columns[0].Block, columns[0].Frequency
	unit, err := b.frequencyUnit(frequency, columns[0].Position)
	if err != nil {
		return err
	}
	// People thin out a plain table of loss, and leave its count as it was.
	points := b.Settings.Get(Points, 0)
	if promised, _ := b.Readings(points.Text); len(promised) > 0 && !slices.Contains(promised, float64(b.Count)) && (b.Kind != Plain || b.file.ofTraces) {
		return b.Errorf(points.Line, "the heading promises %s points and there are %d; copy or save the file again",
			"по заголовку точек должно быть %s, а их %d; скопируйте или сохраните файл заново", strings.TrimLeft(points.Text, "0"), b.Count)
	}
	plain := make([]delimited.Column, len(columns))
	for i, c := range columns {
		plain[i] = c.Column
	}
	return b.Read(frequency, unit, plain, visit)
}

// frequencyUnit checks the heading of a column of frequencies, and returns the unit of those that carry none.
func (b *Block) frequencyUnit(column, trace int) (heading.Unit, error) {
	c := b.column(column)
	all, err := b.frequencies()
	if err != nil {
		return "", err
	}
	h, setting := heading.Parse(c.Heading), b.Settings.Get(FrequencyUnit, trace)
	said := heading.ParseUnit(setting.Text)
	unit, described := cmp.Or(h.Unit, said, b.hertz, heading.ParseUnit(b.file.FrequencyUnit)), Column{Column: c, Meaning: h}
	switch named := b.file.FrequencyColumn != ""; {
	case unit != "" && !unit.IsFrequency():
		return "", b.Errorf(cmp.Or(setting.Line, b.Line), "the axis is in %.20q, not hertz; save a sweep over a span, not zero span, with the frequency first",
			"ось задана в %.20q, а не в герцах; сохраните развёртку по частоте, а не при нулевой полосе обзора, с частотой в первом столбце", unit)
	case said != "" && said != unit:
		return "", b.Errorf(setting.Line, "the frequencies are in %s here and in %s on line %d; correct one of them",
			"здесь частоты заданы в %s, а в строке %[3]d — в %[2]s; исправьте одно из двух", said, unit, b.Line)
	// The only column of frequencies may carry a label. With neither their name nor their unit, it may be anything.
	case !named && !h.Understood() && !b.file.Accepted && (h.Obscure || len(all) > 1 || !h.NamesFrequency() && len(b.Columns) > 2):
		return "", b.askFrequency(column, described.UnknownWords())
	case !named && (h.Sense.Has(heading.Asides&^heading.Nominal) || !h.NamesFrequency() && h.Sense.Has(heading.Quantities)):
		return "", b.askFrequency(column, text.F("column %s is not the frequency of a measurement", "столбец %s — не частота измерения", described.String()))
	case unit == "" && c.Unit == "":
		return "", b.Errorf(b.Line, `the frequency has no unit; name it in the column's heading, such as "Frequency (MHz)", or give Hz, kHz, MHz or GHz, as in %s`,
			"у частоты нет единицы; укажите её в заголовке столбца, например «Частота, МГц», или задайте Hz, kHz, MHz или GHz, например %s", b.file.Spell("frequency_unit", "MHz"))
	}
	return unit, nil
}
