package gkrch18

import (
	_ "embed"
	"slices"
	"strings"

	"txbench/internal/declared"
	"txbench/internal/text"
	"txbench/internal/units"
	"txbench/limits"
	"txbench/limits/internal/table"
)

//go:embed levels.toml
var levelsTOML string

var levelRows = table.Load[struct{ Level []levelRow }](levelsTOML).Level

// levelRow is a row of table 3; levels.toml explains the fields.
type levelRow struct {
	Row           string
	Service       declared.Service
	Name          text.Text
	Bands, Except bands
	Spacings      []units.Frequency
	table.Powers
	Attenuation units.Gain
	PlusPower   units.Gain `toml:"plus_power"`
	Steps       []struct {
		table.Powers
		Level  *units.Level
		Offset units.Gain
	}
	Cap *struct {
		Note  string
		Level units.Level
	}
	StepsAsPrinted bool `toml:"steps_as_printed"`
}

type bands [][2]units.Frequency

func (bs bands) contain(f units.Frequency) bool {
	return slices.ContainsFunc(bs, func(b [2]units.Frequency) bool { return b[0] <= f && f <= b[1] })
}

var (
	watt = units.FromWatts(1)
	// lowPowerTop is the most that a low-power device may have (note 2).
	lowPowerTop = units.FromWatts(0.1)
)

// withService fills in a service that the station leaves in no doubt, and says so.
func withService(c limits.Channel) (limits.Channel, text.Text, error) {
	switch {
	case c.Service == "amateur" && c.Station == "space":
		c.Service = "space"
		return c, text.T("For an amateur space station note 1 refers to appendix 3 of the Radio Regulations, whose values are those of row 6.",
			"Для космической станции любительской службы примечание 1 отсылает к приложению 3 Регламента радиосвязи, значения которого совпадают со строкой 6."), nil
	case c.Service != "":
		return c, text.Text{}, nil
	case c.Station == "space" || c.Station == "earth":
		c.Service = declared.Service(c.Station)
	case c.Station == "land-mobile" && singleSideband(c) && c.Power != nil && !table.AtMost(*c.Power, lowPowerTop):
		c.Service = "ssb-mobile"
	case (c.Station == "land-mobile" || c.Station == "base") && c.Power != nil && !table.AtMost(*c.Power, lowPowerTop):
		c.Service = "land-mobile"
	default:
		return c, text.Text{}, table.Missing("eut.service",
			"table 3 of Norms 18-13 sets the limit by the radio service; write one of %s",
			"таблица 3 Норм 18-13 задаёт норму по радиослужбе; укажите одно из значений: %s", strings.Join(c.Service.Choices(), ", "))
	}
	return c, text.F("The service is not declared (eut.service); it is taken as %q from the station.",
		"Служба не заявлена (eut.service); по категории станции принято значение %q.", string(c.Service)), nil
}

// singleSideband is the category of note 1: every class with one sideband, whatever its carrier.
func singleSideband(c limits.Channel) bool { return strings.IndexAny(c.Emission.Class, "HRJ") == 0 }

// outOfScope says why clause 1 leaves the transmitter out, or is empty.
func outOfScope(c limits.Channel) text.Text {
	if c.Frequency < 9*units.KHz || c.Frequency > 300*units.GHz {
		return text.T("Norms 18-13 cover operating frequencies from 9 kHz to 300 GHz only (1.1).",
			"Нормы 18-13 распространяются только на рабочие частоты от 9 кГц до 300 ГГц (1.1).")
	}
	return table.Exempt("18-13", c)
}

// exemption says why table 3 sets no limit, or is the zero Source.
func exemption(c limits.Channel) limits.Source {
	if why := outOfScope(c); !why.IsZero() {
		return limits.Source{Citation: text.T("clause 1", "раздел 1"), Advice: why}
	}
	note := func(n string, why text.Text) limits.Source {
		return limits.Source{Table: "3", Footnotes: []string{n}, Citation: text.F("table 3, note %s", "таблица 3, примечание %s", n), Advice: why}
	}
	switch {
	case c.Service == "space" && c.DeepSpace:
		return note("5", text.T("Table 3 does not apply to deep-space stations.", "Таблица 3 не применяется к станциям для дальнего космоса."))
	case isRadar(c) && c.Radar.Kind != "" && c.Radar.Kind != "other":
		return note("6", text.T("Rows 7 and 8 except wind profilers, multi-frequency radars and active arrays, and no other row covers them.",
			"Строки 7 и 8 не распространяются на РЛС профилей ветра, многочастотные и с активной антенной решёткой; другой строки для них нет."))
	}
	return limits.Source{}
}

func isRadar(c limits.Channel) bool {
	return c.Service == "fixed-radar" || c.Service == "radiodetermination"
}

// spuriousLevel applies table 3.
func spuriousLevel(c limits.Channel, method limits.Method) (*units.Level, limits.Source) {
	if source := exemption(c); !source.Advice.IsZero() {
		return nil, source
	}
	power, origin := c.MeasuredPower, text.T("measured", "измеренная")
	if power == nil {
		power, origin = c.Power, text.T("declared", "заявленная")
	}
	if power == nil && method == limits.Radiated {
		power = c.RadiatedPower
	}
	if power == nil {
		return nil, limits.Source{Table: "3", Citation: text.T("table 3", "таблица 3"), Advice: text.T(
			"The limit counts from the transmitter's power, which is neither measured nor declared; give eut.power.",
			"Норма отсчитывается от мощности передатчика, которая не измерена и не заявлена; укажите eut.power.")}
	}

	rows, reading := candidates(c, *power)
	limit, source := rows[0].apply(*power)
	for _, row := range rows[1:] {
		if l, s := row.apply(*power); l < limit {
			limit, source = l, s
		}
	}
	source.Citation = text.F("%v, %v power %v", "%v, %v мощность %v", source.Citation, origin, power.InWatts())
	source.Reading = text.Join(" ", reading, source.Reading)
	return &limit, source
}

// candidates returns the transmitter's row or, where the declared data leave a doubt, the rows
// of which the strictest is to be taken.
func candidates(c limits.Channel, power units.Level) ([]levelRow, text.Text) {
	inBand := func(service declared.Service) []levelRow {
		return slices.DeleteFunc(slices.Clone(levelRows), func(r levelRow) bool {
			return r.Service != service || r.Bands != nil && !r.Bands.contain(c.Frequency) || r.Except.contain(c.Frequency) || !r.Holds(power)
		})
	}
	general, rows := inBand("general")[0], inBand(c.Service)
	if c.ChannelSpacing == 0 && len(rows) > 0 && rows[0].Spacings != nil {
		return append(rows, general), text.T("No channel spacing is declared, so the strictest of rows 1, 19 and 20 is used.",
			"Разнос каналов не заявлен, поэтому применена самая жёсткая из строк 1, 19 и 20.")
	}
	i := slices.IndexFunc(rows, func(r levelRow) bool { return r.Spacings == nil || slices.Contains(r.Spacings, c.ChannelSpacing) })
	switch {
	case i < 0:
		return []levelRow{general}, text.F("Table 3 has no row for this service at this frequency and channel spacing; row %s is used.",
			"В таблице 3 нет строки для этой службы при данных частоте и разносе каналов; применена строка %s.", general.Row)
	case c.Service == "low-power" && !table.AtMost(power, lowPowerTop):
		return []levelRow{rows[i], general}, text.F("The power is over the 100 mW of a low-power device (note 2), so the stricter of rows 3 and %s is used.",
			"Мощность превышает 100 мВт, установленные для маломощных радиоприборов (примечание 2), поэтому применена более жёсткая из строк 3 и %s.", general.Row)
	case c.ChannelSpacing == 6250 && rows[i].Spacings != nil:
		return rows[i : i+1], text.T("The row for 6.5 kHz also serves a spacing of 6.25 kHz.", "Строка для разноса 6,5 кГц применяется и при разносе 6,25 кГц.")
	}
	return rows[i : i+1], text.Text{}
}

// apply takes the laxer of the row's two columns, up to the cap of its note.
func (r levelRow) apply(power units.Level) (units.Level, limits.Source) {
	source := limits.Source{Table: "3", Row: r.Row, Citation: text.F("table 3, row %s (%v)", "таблица 3, строка %s (%v)", r.Row, r.Name)}
	dBW := power.Over(watt)
	limit := power.Plus(-r.Attenuation)
	if r.PlusPower != 0 {
		limit = max(limit, watt.Plus(-r.PlusPower)) // P cancels out of an attenuation of so many dB + P
	}
	for _, step := range r.Steps {
		if step.Holds(power) {
			level := units.Level(dBW + step.Offset)
			if step.Level != nil {
				level = *step.Level
			}
			limit = max(limit, level)
			break
		}
	}
	if r.Cap != nil && r.Cap.Level < limit {
		limit, source.Footnotes = r.Cap.Level, []string{r.Cap.Note}
		source.Citation = text.F("%v, note %s", "%v, примечание %s", source.Citation, r.Cap.Note)
	}
	if r.StepsAsPrinted {
		source.Reading = text.F("Row %s of table 3 has steps or gaps; it is applied as printed, taking the laxer of its two columns.",
			"Строка %s таблицы 3 содержит скачки или пропуски; она применена как напечатана, по менее жёсткому из двух столбцов.", r.Row)
	}
	return limit, source
}
