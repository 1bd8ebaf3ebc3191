package delimited

import (
	"slices"
	"strings"

	"txbench/internal/heading"
)

func isFrequencyHeading(cell string) bool {
	h := heading.Parse(cell)
	return h.NamesFrequency() && !h.Sense.Has(heading.Asides&^heading.Nominal)
}

// frequencyColumn returns the column of frequencies if the row is a heading, or else -1.
func frequencyColumn(row Row) int {
	if row.Numbers() > 0 || len(row.Cells) > maxColumns || row.filled() < 2 && !isUnits(row) {
		return -1
	}
	c := slices.IndexFunc(row.Cells, isFrequencyHeading)
	if c < 0 {
		return -1
	}
	h, last := heading.Parse(row.Cells[c]), heading.Parse(row.Cells[len(row.Cells)-1])
	switch {
	case row.filled() == 2 && last.OnlyUnit() && last.Unit.IsFrequency(): // a name and its value: "Frequency unit, GHz"
		return -1
	case h.OnlyUnit() && c > 0 && heading.Parse(row.Cells[c-1]).Sense.Has(heading.Asides&^heading.RowNumber):
		return -1
	case row.Comment && (!h.Understood() || c > 0 && !heading.Parse(row.Cell(0)).Understood()): // a sentence about frequency
		return -1
	}
	return c
}

// isUnits is true of a row of units that stands below a row of names.
func isUnits(row Row) bool {
	return !slices.ContainsFunc(row.Cells, func(cell string) bool { return cell != "" && !heading.Parse(cell).OnlyUnit() })
}

// headed makes a table of the rows seen, of which the last is its first row of numbers, and one names the frequency.
func (f Finder) headed(seen []Row, top int, delimiter byte) (t *Table, first Row) {
	first = seen[len(seen)-1]
	t = &Table{Name: f.Name, Line: seen[top].Line, Above: slices.Clone(seen[:top])}
	cells, column := seen[top].Cells, frequencyColumn(seen[top])
	if top > 0 && namesColumns(seen[top-1], seen[top], column) && !f.IsSetting(seen[top-1]) {
		cells, t.Above = stacked(seen[top-1].Cells, cells), t.Above[:top-1]
	}
	for i, row := range seen[top+1 : len(seen)-1] {
		switch {
		case row.Numbers() == 0 && (isUnits(row) || !row.Comment && len(row.Cells) > 1 && !f.IsSetting(row)):
			cells = stacked(cells, row.Cells)
		case row.Numbers() > 0 && !row.Comment && !isNumbering(row, seen[top+i]) && !f.IsSetting(row) && first.start > row.start:
			// A damaged first row must not pass for a title: the caller starts from it, and refuses it.
			first = row
		default:
			t.Above = append(t.Above, row)
		}
	}
	t.Headings = fitted(cells, first, delimiter)
	if t.Frequency = slices.IndexFunc(t.Headings, func(cell string) bool { return isFrequencyHeading(cell) && heading.Parse(cell).Unit != "" }); t.Frequency < 0 {
		t.Frequency = max(0, slices.IndexFunc(t.Headings, isFrequencyHeading))
	}
	return t, first
}

// namesColumns reports that a row is the upper part of the heading below it, and not a title.
func namesColumns(upper, lower Row, frequency int) bool {
	if upper.Numbers() > 0 || len(upper.Cells) < 2 {
		return false
	}
	understood := !slices.ContainsFunc(upper.Cells, func(cell string) bool { return !heading.Parse(cell).Understood() })
	return isUnits(lower) && !upper.Comment || understood && (upper.Cell(frequency) == "" || isUnits(lower))
}

// stacked joins two rows of a heading. A merged cell of the upper one spans the empty cells to its right.
func stacked(upper, lower []string) []string {
	cells := make([]string, max(len(upper), len(lower)))
	spanning := ""
	for c := range cells {
		above, below := Row{Cells: upper}.Cell(c), Row{Cells: lower}.Cell(c)
		if above != "" || below == "" || isFrequencyHeading(spanning) {
			spanning = above
		}
		cells[c] = strings.Trim(spanning+", "+below, ", ")
	}
	return cells
}

// fitted makes one heading for each cell of a row of numbers.
func fitted(cells []string, numbers Row, delimiter byte) []string {
	// A unit has joined its number, so the heading of its column goes too.
	if numbers.joined && len(cells) > len(numbers.Cells) {
		cells = slices.DeleteFunc(slices.Clone(cells), func(cell string) bool { return cell == "" || heading.Parse(cell).Sense == heading.UnitName })
	}
	if delimiter != ',' && delimiter != ' ' || len(cells) <= len(numbers.Cells) {
		return cells
	}
	// The heading's own commas or spaces have cut it, as in "Частота, МГц,Потери, дБ".
	separator := strings.TrimSpace(string(delimiter)) + " "
	join := func(cells []string, continues func(before, cell string) bool) []string {
		var joined []string
		for _, cell := range cells {
			if last := len(joined) - 1; last >= 0 && joined[last] != "" && cell != "" && continues(joined[last], cell) {
				joined[last] += separator + cell
			} else {
				joined = append(joined, cell)
			}
		}
		return joined
	}
	cells = join(cells, func(before, cell string) bool {
		open := strings.Count(before, "(")+strings.Count(before, "[") > strings.Count(before, ")")+strings.Count(before, "]")
		return open || cell[0] == '/' || strings.HasSuffix(before, "/") || heading.Parse(cell).OnlyUnit() && heading.Parse(before).Unit == ""
	})
	if len(cells) <= len(numbers.Cells) {
		return cells
	}
	byUnit := join(cells, func(before, _ string) bool {
		h := heading.Parse(before)
		return h.Unit == "" && h.Sense != heading.RowNumber
	})
	if len(byUnit) == len(numbers.Cells) {
		return byUnit
	}
	// What is left over belongs to the last heading, unless it heads an empty column of its own.
	last := len(numbers.Cells) - 1
	for len(cells) > last+1 {
		const own = heading.Quantities | heading.Value | heading.Offset | heading.Qualified | heading.Other | heading.Spread | heading.Limit
		if h := heading.Parse(cells[last+1]); delimiter == ',' && (!h.Understood() || h.Sense.Has(own)) {
			break
		}
		cells = slices.Replace(slices.Clone(cells), last, last+2, cells[last]+" "+cells[last+1])
	}
	return cells
}
