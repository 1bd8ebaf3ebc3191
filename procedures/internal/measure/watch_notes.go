package measure

import (
	"math"
	"slices"
	"time"

	"txbench/instruments"

	"txbench/internal/record"
	"txbench/procedures/internal/verdict"

	"txbench/internal/text"
	"txbench/internal/units"
	"txbench/limits"
)

// WatchNotes say how long a range was watched and what that can miss.
func (m *Bench) WatchNotes(watched time.Duration) []text.Text {
	share, gap, wanted := m.Intermittent()
	var notes []text.Text
	if watched > 0 {
		notes = append(notes, text.F("The range was watched under max hold for at least %v.", "Диапазон наблюдался с удержанием максимума не менее %v.", roundedDown(watched)))
	}
	if m.Mode == limits.Transmit && m.signal.Period > 0 {
		notes = append(notes, text.T("What the radio sends with its packets is missed with a chance of at most 1 in 10,000.",
			"Вероятность пропуска излучения, сопровождающего пакеты, не более 1 из 10 000."))
	}
	if !wanted {
		return append(notes, text.T("As the plan asks, one pass was made. An emission that comes and goes by itself may have been missed.",
			"По плану выполнен один проход. Прерывистое излучение могло быть пропущено."))
	}
	notes = append(notes, text.F("An emission that is on for %v of the time or more, with gaps up to %v, is missed with a chance of at most 1 in 100. A rarer one may be missed, and a pulse shorter than 1 / RBW reads low.",
		"Вероятность пропуска излучения, существующего не менее %v времени с паузами до %v, не более 1 из 100. Более редкое излучение может быть пропущено, а уровень импульса короче 1 / RBW занижается.",
		share, units.Duration(gap)))
	if m.OnSite != nil {
		notes = append(notes, text.T("On the site that holds only for emissions above the crests of the noise, which stand 13 dB over its mean.",
			"На площадке это относится только к излучениям выше выбросов шума, которые на 13 дБ превышают его средний уровень."))
	}
	return notes
}

// WatchAccount is what a protocol says of a watch.
type WatchAccount struct{ notes, departures []text.Text }

// exclusion gives the levels, in milliwatts, above which nothing passed a watch unseen. A watch with
// the RMS detector lowers that of lasting emissions, but averages short pulses away.
type exclusion struct{ lasting, pulses float64 }

// lowerTo takes in the level that an overview has excluded.
func (e *exclusion) lowerTo(level float64, o Overview) {
	e.lasting = min(e.lasting, level)
	if !slices.ContainsFunc(o.parts, func(s Scan) bool { return s.Settings.Detector != string(instruments.Peak) }) {
		e.pulses = min(e.pulses, level)
	}
}

// accountOf a watch of that length.
func (m *Bench) accountOf(watched time.Duration, excluded exclusion, limit float64) WatchAccount {
	a := WatchAccount{notes: m.WatchNotes(watched)}
	above := func(level float64) units.Level { return units.Level(math.Ceil(float64(units.FromMilliwatts(level)))) }
	switch _, _, wanted := m.Intermittent(); {
	case !wanted || watched == 0:
	case excluded.lasting > limit:
		a.departures = []text.Text{text.F("The peaks of the noise or of a steady signal passed the limit, so emissions that come and go are excluded only above %v.",
			"Пики шума или постоянного сигнала превышали норму, поэтому прерывистые излучения исключены только выше уровня %v.", above(excluded.lasting))}
	case excluded.pulses > limit:
		a.departures = []text.Text{text.F("The peaks of the noise passed the limit and were averaged, so short pulses that do not come with the carrier are excluded only above %v.",
			"Пики шума превышали норму и были усреднены, поэтому короткие импульсы, не связанные с несущей, исключены только выше уровня %v.", above(excluded.pulses))}
	}
	return a
}

// AddTo puts the account on a reading. What the watch could not exclude qualifies only a pass.
func (a WatchAccount) AddTo(r *verdict.Reading) {
	if r.Note(a.notes...); r.Verdict == record.Pass {
		r.Departures = append(r.Departures, a.departures...)
	}
}

// roundedDown gives the last of 1, 2, 4, 10, 20, 40 and so on, so that many ranges share one note.
func roundedDown(d time.Duration) units.Duration {
	decade := math.Pow(10, math.Floor(math.Log10(d.Seconds())))
	steps := []float64{4, 2, 1, 0}
	return units.Duration(units.Seconds(decade * steps[slices.IndexFunc(steps, func(step float64) bool { return step*decade <= d.Seconds() })]))
}
