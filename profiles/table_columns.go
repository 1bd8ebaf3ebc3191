package profiles

import (
	"cmp"
	"slices"
	"strings"

	"txbench/internal/heading"
	"txbench/internal/savedfile"
	"txbench/internal/text"
)

const (
	// pathQuantities are the ways to say what a path does to a signal.
	pathQuantities = heading.Loss | heading.Gain | heading.Transmission
	// notMeasured is what a certificate or a data sheet lists beside the measured value.
	notMeasured = heading.Asides | heading.Max | heading.Min | heading.Peak
)

// completeMeaning adds what the settings and the titles say of a column, where its heading is silent.
func completeMeaning(c *savedfile.Column) error {
	b, m := c.Block, &c.Meaning
	setting := b.Settings.Get(savedfile.ValueUnit, c.Position)
	said := heading.ParseUnit(setting.Text)
	if b.Kind == savedfile.Correction {
		said = cmp.Or(heading.ParseUnit(strings.TrimPrefix(setting.Text, "LEVEL_")), heading.DB)
		if antenna := b.Settings.Get(savedfile.AntennaUnit, 0); antenna.On() {
			said = heading.ParseUnit(antenna.Text)
		}
		// An analyzer names an antenna factor by the unit that its readings get.
		if said == "dBµV/m" || said == "dBµV m" {
			said = heading.DBPerMetre
		}
	}
	if said != "" && m.Unit != "" && said != m.Unit && said != heading.DB {
		return b.Errorf(setting.Line, "the values are in %s here and in %s on line %d; correct one of them",
			"здесь значения заданы в %s, а в строке %[3]d — в %[2]s; исправьте одно из двух", said, m.Unit, b.Line)
	}
	m.Unit = cmp.Or(m.Unit, said)
	if b.Kind != savedfile.Plain {
		return nil
	}
	var titled heading.Sense
	for _, title := range b.Titles() {
		perLength := title.Sense.Has(heading.PerLength) || strings.HasPrefix(string(title.Unit), "dB/") && title.Unit != heading.DBPerMetre
		switch {
		case perLength && title.Line < b.Line && (!title.Comment || m.Unit == ""):
			m.Sense |= heading.PerLength
		case m.Unit == "" && slices.Contains(antennaUnits, title.Unit) && !strings.ContainsAny(strings.ReplaceAll(title.Text, "1", ""), "023456789"):
			m.Unit = title.Unit
		}
		if title.Line < b.Line && title.Text != "" && !strings.ContainsAny(title.Text, ":=") {
			titled |= title.Sense
		}
	}
	// Under a title such as "Return loss", a heading of "dB" is no loss of a path.
	if !m.Sense.Has(heading.Quantities &^ heading.Level) {
		m.Sense |= titled & (heading.Reflection | heading.AntennaFactor)
		if titled&pathQuantities == heading.Gain && m.Unit != heading.DBPerMetre {
			m.Sense |= heading.Other // it may be an amplifier's gain, or only name the amplifier
		}
	}
	return nil
}

// only returns the one column that can be meant. Fits tells a column whose unit and quantity
// will do; misfit is the error for one that will not.
func (t *tableFile) only(fits func(savedfile.Column) bool, misfit func(savedfile.Column) error, rank func(savedfile.Column) int) (savedfile.Column, error) {
	left := slices.Clone(t.columns)
	if t.Column != "" {
		left = slices.DeleteFunc(left, func(c savedfile.Column) bool { return !c.Named })
	}
	first := left[max(0, slices.IndexFunc(left, func(c savedfile.Column) bool { return !c.Meaning.Sense.Has(heading.RowNumber) }))]
	if left = slices.DeleteFunc(left, func(c savedfile.Column) bool { return !fits(c) }); len(left) == 0 {
		return first, misfit(first)
	}
	first = left[0]
	vouched := t.Column != "" || t.hints.Holds != "" && len(left) == 1
	if left = slices.DeleteFunc(left, func(c savedfile.Column) bool { return !vouched && c.Meaning.Sense.Has(t.doubtful()) }); len(left) == 0 {
		return first, savedfile.Ask(text.F("by its heading or title, column %s is not the measured value", "судя по заголовку или названию таблицы, столбец %s — не измеренное значение", first.String()), first, t.columns)
	}
	best := rank(slices.MaxFunc(left, func(a, b savedfile.Column) int { return rank(a) - rank(b) }))
	left = slices.DeleteFunc(left, func(c savedfile.Column) bool { return rank(c) < best })
	// A run that has begun took the column that names its quantity.
	if named := slices.DeleteFunc(slices.Clone(left), func(c savedfile.Column) bool { return !c.Meaning.Sense.Has(pathQuantities) }); t.Accepted && len(named) == 1 && t.Column == "" {
		left = named
	}
	switch c := left[0]; {
	case len(left) > 1:
		return c, savedfile.Ask(text.T("cannot tell which column holds the values", "неясно, в каком столбце нужные значения"), c, t.columns)
	// With neither a unit nor a known quantity, the words that are not known are all that the heading says.
	case !c.Understood() && !vouched && (!c.OnlyLabelled(t.columns) || c.Meaning.Unit == "" && !c.Meaning.Sense.Has(heading.Quantities)):
		return c, savedfile.Ask(c.UnknownWords(), c, t.columns)
	}
	return left[0], nil
}

// doubtful returns the senses that keep a column from being taken without asking.
func (t *tableFile) doubtful() heading.Sense {
	switch {
	case t.mayHoldValues() > 1:
		return notMeasured
	case len(t.columns) > 1:
		return notMeasured &^ heading.Nominal
	case t.Accepted:
		return heading.Spread
	}
	// With nothing beside it to be an offset from, a reference for or measured against, it is the correction itself.
	return notMeasured &^ (heading.Offset | heading.Qualified | heading.Nominal)
}

// mayHoldValues counts the columns that may give the value or a correction to it, in any unit.
func (t *tableFile) mayHoldValues() (n int) {
	for _, c := range t.columns {
		if m := c.Meaning; !m.Sense.Has(heading.Reflection|heading.Uncertainty|heading.RowNumber) && m.Unit != "°" {
			n++
		}
	}
	return n
}

func (t *tableFile) lossColumn() (savedfile.Column, error) {
	const neverLoss = heading.AntennaFactor | heading.PerLength | heading.Reflection | heading.Density | heading.Field
	inDecibels := func(c savedfile.Column) bool {
		return c.Meaning.Unit == heading.DB || c.Meaning.Unit == "" && !c.Meaning.Sense.Has(heading.Linear)
	}
	c, err := t.only(
		func(c savedfile.Column) bool {
			return inDecibels(c) && c.Meaning.Bandwidth == 0 && (t.hints.Holds != "" && (c.Named || len(t.columns) == 1) || !c.Meaning.Sense.Has(neverLoss))
		},
		func(c savedfile.Column) error {
			what := text.F("column %s", "столбец %s", c.String())
			if c.Meaning.Unit != "" {
				what = text.F("%v, in %s,", "%v (единица %s)", what, c.Meaning.Unit)
			}
			if !inDecibels(c) {
				return c.Errorf(`%v is not a path's loss; give the loss of the whole path in dB, under the heading "Loss (dB)"`,
					"%v — не потери тракта; задайте потери всего тракта в децибелах под заголовком «Затухание, дБ»", what)
			}
			return c.Errorf(`by its heading or title, %v is not a path's loss; give the loss of the whole path under the heading "Loss (dB)", or if it is that, write %s`,
				"судя по заголовку или названию таблицы, %v — не потери тракта; задайте потери всего тракта под заголовком «Затухание, дБ», а если это они, запишите %s", what, t.Spell("holds", "loss"))
		},
		// A column that says nothing gives way to one that says what it holds. One that is not understood may be the very one.
		func(c savedfile.Column) int {
			if m := c.Meaning; m.Sense.Has(pathQuantities|heading.Value|heading.Variant) || !m.Understood() && m.Unit != "" {
				return 1
			}
			return 0
		})
	sense := c.Meaning.Sense
	switch {
	case err != nil || t.hints.Holds != "":
	case sense.Has(heading.Loss) && sense.Has(heading.Gain):
		err = c.Errorf(`the heading names both loss and gain; write either "Loss (dB)" or "Gain (dB)", or say which it is, as in %s`,
			"в заголовке названы и потери, и усиление; оставьте «Затухание, дБ» или «Усиление, дБ» либо укажите, что именно в столбце, например %s", t.Spell("holds", "loss"))
	case !sense.Has(heading.Loss|heading.Transmission) && !c.Named && slices.ContainsFunc(t.columns, func(c savedfile.Column) bool { return t.antennaUnit(c) != "" }):
		err = c.Errorf("this is an antenna's table, not a path's loss; name it as the antenna's gain, or if column %s is the path's, write %s",
			"это таблица антенны, а не потери тракта; укажите её в ключе gain антенны, а если столбец %s относится к тракту, запишите %s", c.String(), t.Spell("holds", "gain"))
	case !sense.Has(pathQuantities):
		// "Measured" beside "Nominal gain" is a gain.
		var beside heading.Sense
		for _, other := range t.columns {
			if other.Meaning.Sense.Has(heading.Nominal|heading.Limit) && !other.Meaning.Sense.Has(heading.Reflection) {
				beside |= other.Meaning.Sense & pathQuantities
			} else if other.Meaning.Sense.Has(heading.Nominal | heading.Limit) {
				beside |= heading.Reflection
			}
		}
		if beside != 0 && beside != heading.Loss {
			err = c.Errorf(`column %s does not say what was measured, and the columns beside it are not of a loss; say whether it holds a "loss" or a "gain", as in %s`,
				`в заголовке столбца %s не сказано, что измерено, а соседние столбцы — не потери; укажите, что в нём, "loss" или "gain", например %s`, c.String(), t.Spell("holds", "gain"))
		}
	}
	return c, err
}

// antennaUnits are in the order of choice, for a table that gives the same antenna in several.
var antennaUnits = []heading.Unit{heading.PerMetre, heading.DBPerMetre, heading.DBd, heading.DBi}

// antennaUnit returns the unit in which a column describes an antenna, or "".
func (t *tableFile) antennaUnit(c savedfile.Column) heading.Unit {
	m, given := c.Meaning, heading.ParseUnit(t.hints.Unit)
	factor := m.Sense.Has(heading.AntennaFactor) && !m.Sense.Has(heading.Gain)
	isFactorUnit := func(u heading.Unit) bool { return u == heading.DBPerMetre || u == heading.PerMetre }
	unit := m.Unit
	switch {
	case m.Sense.Has(heading.Loss | heading.Transmission | heading.Reflection | heading.PerLength):
		return ""
	case unit == "" && factor && m.Sense.Has(heading.Linear):
		unit = heading.PerMetre
	case unit == "" && m.Sense.Has(heading.Linear), unit == heading.DB && given == heading.PerMetre:
		return ""
	case (unit == "" || unit == heading.DB) && given != "":
		unit = given
	case (unit == "" || unit == heading.DB) && factor:
		unit = heading.DBPerMetre
	}
	if !slices.Contains(antennaUnits, unit) || factor && !isFactorUnit(unit) || m.Sense&(heading.Gain|heading.AntennaFactor) == heading.Gain && isFactorUnit(unit) {
		return ""
	}
	return unit
}

func (t *tableFile) antennaColumn() (savedfile.Column, heading.Unit, error) {
	c, err := t.only(
		func(c savedfile.Column) bool { return t.antennaUnit(c) != "" },
		func(c savedfile.Column) error {
			return c.Errorf(`the heading of column %s does not say what the gain refers to; write "Gain (dBi)", "Gain (dBd)" or "Antenna factor (dB/m)", or give the unit as dBi, dBd, dB/m or 1/m, as in %s`,
				"из заголовка столбца %s неясно, относительно чего задано усиление; напишите «Усиление, дБи», «Усиление, дБд» или «Коэффициент калибровки, дБ(1/м)» либо задайте единицу dBi, dBd, dB/m или 1/m, например %s",
				c.String(), t.Spell("unit", "dBi"))
		},
		func(c savedfile.Column) int { return slices.Index(antennaUnits, t.antennaUnit(c)) })
	return c, t.antennaUnit(c), err
}
