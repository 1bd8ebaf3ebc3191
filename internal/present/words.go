// Package present puts a record's results into words and in order, so that the
// protocol, the console and the terminal show the same rows with the same digits.
package present

import (
	"strings"

	"txbench/internal/record"
	"txbench/internal/text"
	"txbench/internal/units"
)

// vocabulary words the keys of the record. One that it lacks is shown as it is.
type vocabulary map[string]text.Text

func (v vocabulary) word(key string) text.Text {
	if t, ok := v[key]; ok {
		return t
	}
	return text.Same(key)
}

var (
	verdicts = vocabulary{
		"pass":         text.T("pass", "соответствует"),
		"fail":         text.T("fail", "не соответствует"),
		"inconclusive": text.T("inconclusive", "не определено"),
		"measured":     text.T("measured", "измерено"),
		"incomplete":   text.T("incomplete", "не завершено"),
	}
	modes      = vocabulary{"tx": text.T("transmit", "передача"), "standby": text.T("standby", "ожидание")}
	conditions = vocabulary{"normal": text.T("normal", "нормальные"), "extreme": text.T("extreme", "предельные")}
	abnormal   = text.T("outside normal", "вне нормальных")
	detectors  = vocabulary{
		"peak":       text.T("peak", "пиковый"),
		"rms":        text.T("RMS", "СКЗ"),
		"quasi-peak": text.T("quasi-peak", "квазипиковый"),
		"sample":     text.T("sample", "отсчётов"),
		"average":    text.T("average", "среднего"),
	}
	roles = vocabulary{
		"analyzer":             text.T("spectrum analyzer", "анализатор спектра"),
		"power_meter":          text.T("power meter", "ваттметр"),
		"counter":              text.T("frequency counter", "частотомер"),
		"generator":            text.T("signal generator", "генератор сигналов"),
		"chamber":              text.T("climatic chamber", "климатическая камера"),
		"supply":               text.T("power supply", "источник питания"),
		"turntable":            text.T("turntable", "поворотный стол"),
		"mast":                 text.T("antenna mast", "антенная мачта"),
		"switch":               text.T("RF switch", "ВЧ-коммутатор"),
		"site":                 text.T("test site (attestation)", "испытательная площадка (аттестация)"),
		"tem_cell":             text.T("TEM cell (attestation)", "ТЕМ-камера (аттестация)"),
		"site_factors":         text.T("stored site factors", "коэффициенты площадки"),
		"reference_source":     text.T("reference source", "контрольный излучатель"),
		"measuring_antenna":    text.T("measuring antenna", "измерительная антенна"),
		"substitution_antenna": text.T("substitution antenna", "антенна замещения"),
		"thermometer":          text.T("thermometer", "термометр"),
		"hygrometer":           text.T("hygrometer", "гигрометр"),
		"radio":                text.T("item under test", "объект испытаний"),
	}
	polarisations = vocabulary{"horizontal": text.T("horizontal", "горизонт."), "vertical": text.T("vertical", "вертик.")}
)

// Verdict words a verdict.
func Verdict(v record.Verdict) text.Text { return verdicts.word(string(v)) }

// Mode words "tx" or "standby".
func Mode(mode string) text.Text { return modes.word(mode) }

// Detector words a detector's name.
func Detector(name string) text.Text { return detectors.word(name) }

// Role words an instrument's role.
func Role(role string) text.Text { return roles.word(role) }

// ClauseNumber words the number of a clause, which in some documents is that of an annex.
func ClauseNumber(number string) text.Text {
	if annex, ok := strings.CutPrefix(number, "annex "); ok {
		return text.F("annex %s", "прил. %s", annex)
	}
	return text.Same(number)
}

// ConditionName tells a condition from the others, by its set values.
func ConditionName(c record.Condition) text.Text {
	if c.Label.IsZero() || c.Name == "normal" {
		return conditionKind(c)
	}
	return c.Label
}

func conditionKind(c record.Condition) text.Text {
	if c.Abnormal {
		return abnormal
	}
	return conditions.word(c.Name)
}

// Condition words a condition with its values as measured.
func Condition(c record.Condition) text.Text {
	var values []text.Text
	if c.Temperature != nil {
		values = append(values, Signed(*c.Temperature))
	}
	if c.Voltage != nil {
		values = append(values, Voltage(*c.Voltage))
	}
	if len(values) == 0 {
		return ConditionName(c)
	}
	if c.Name == "normal" || len(values) == 2 {
		return text.F("%v (%v)", "%v (%v)", conditionKind(c), text.Join("; ", values...))
	}
	return text.F("%v (measured %v)", "%v (измерено %v)", ConditionName(c), values[0])
}

// Signed words a temperature with its sign and one decimal.
func Signed(t units.Temperature) text.Text {
	sign := ""
	if t >= 0.05 {
		sign = "+"
	}
	return text.F("%s%v °C", "%s%v °C", sign, fixed{float64(t), 1})
}

// Voltage words a voltage that was read back.
func Voltage(v units.Voltage) text.Text { return text.F("%v V", "%v В", fixed{float64(v), 2}) }

// Distance words a length, from a kilometre up in kilometres.
func Distance(d units.Length) text.Text {
	const kilometre = 1000
	if d < kilometre {
		return text.F("%v", "%v", d)
	}
	return text.T(units.Number(float64(d/kilometre), 3, text.EN)+" km", units.Number(float64(d/kilometre), 3, text.RU)+" км")
}

// Subject words the channel, modulation and mode, and the condition if it is not normal.
func Subject(s record.Subject) text.Text {
	var parts []text.Text
	if s.Channel != 0 {
		parts = append(parts, text.F("channel %v", "канал %v", s.Channel))
	}
	parts = append(parts, text.Same(s.Modulation), Mode(s.Mode))
	if s.Condition.Abnormal {
		parts = append(parts, text.T("outside normal conditions", "вне нормальных условий"))
	} else if s.Condition.Name != "normal" {
		parts = append(parts, ConditionName(s.Condition))
	}
	return text.Join(", ", parts...)
}

// Place words which of a test's results this is.
func Place(r record.Result) text.Text {
	parts := []text.Text{Subject(r.Subject), r.Quantity}
	found := !r.AtNoiseFloor
	if r.Band.Empty() {
		found = (r.Frequency - r.Channel).Abs() > r.Channel/1e4
	}
	if found && located(r) {
		parts = append(parts, text.F("at %v", "на частоте %v", frequencyOf(r)))
	} else if !r.Band.Empty() {
		parts = append(parts, text.F("%v", "%v", bandOf(r)))
	}
	return text.Join(", ", parts...)
}

// Title words a test by its clause's title.
func Title(t record.Test) text.Text {
	title := t.Clause.Title
	if title.IsZero() {
		title = text.Same(t.Kind)
	}
	if t.Method == "radiated" && !strings.Contains(strings.ToLower(title.EN), "radiated") {
		return text.F("%v (radiated)", "%v (по излучению)", title)
	}
	return title
}

type fixed struct {
	value    float64
	decimals int
}

func (f fixed) In(lang text.Lang) string { return units.Fixed(f.value, f.decimals, lang) }
