package radiated

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"txbench/internal/text"
	"txbench/internal/units"
	"txbench/procedures/internal/physics"
	"txbench/procedures/internal/verdict"
)

// A loose connector lowers every reading, and no stored factor shows that. This file works out how far a level by
// stored factors, or the cell's, may be off in this run, from the checks of the receiving chain (A.2.6).

// chainCheck is one comparison of a known signal with what it should read.
type chainCheck struct {
	By knownSignal
	// Session is that of the run. The antenna is put up anew in each.
	Session int
	// Points are in the order of their frequencies.
	Points []checkPoint
	// Slack is the loss that the check can miss, and Agrees the difference that it can show on a sound chain.
	Slack, Agrees units.Gain
}

// checkPoint says by how much the signal read low at one frequency.
type checkPoint struct {
	Frequency units.Frequency
	Low       units.Gain
}

type knownSignal string

const (
	byReference knownSignal = "reference"
	byGenerator knownSignal = "generator"
	byCarrier   knownSignal = "carrier"
)

const (
	// fromRated is how far the carrier may be from its rated power before the receiving chain is in question, as at a connector.
	// The chain can be wrong by ratingSlack more than the carrier shows, if the radio misses its rating the other way.
	fromRated, ratingSlack units.Gain = 4, 3
	// leastUnseen is the loss that even a carrier above its rating does not rule out: what a sound site's factors can drift by.
	leastUnseen units.Gain = 1.5
	// anyLoss stands for a loss that is not known at all.
	anyLoss units.Gain = 100
)

// chainDoubt says that a level may be as much as Down lower, or Up higher, than it reads. The zero value is no doubt.
type chainDoubt struct {
	Down, Up units.Gain
	Why      text.Text `json:",omitzero"`
}

// near returns the points within a band, and the next one on each side that it does not end at.
func (c chainCheck) near(band units.Band) []checkPoint {
	from := slices.IndexFunc(c.Points, func(p checkPoint) bool { return p.Frequency > band.Low })
	if from < 0 {
		from = len(c.Points)
	}
	from = max(0, from-1)
	to := from
	for to+1 < len(c.Points) && c.Points[to].Frequency < band.High {
		to++
	}
	return c.Points[from : to+1]
}

// leaves is what the check leaves possible in a band. Beyond its points a loss can be greater: that of a bad cable
// grows with the root of the frequency, and a pin that does not touch is a capacitor, whose loss grows downwards.
func (c chainCheck) leaves(band units.Band) (down, up, furthest units.Gain) {
	for _, p := range c.near(band) {
		if up = max(up, p.Low+c.Slack); p.Low < -c.Agrees {
			down = max(down, c.Slack-p.Low)
		}
		if p.Low.Abs() > furthest.Abs() {
			furthest = p.Low
		}
	}
	if c.By == byCarrier {
		up = max(up, leastUnseen)
	}
	below := math.Pow(max(1, float64(c.Points[0].Frequency/band.Low)), 2)
	above := math.Sqrt(max(1, float64(band.High/c.Points[len(c.Points)-1].Frequency)))
	return down, min(anyLoss, max(units.Decibels(1+(up.Ratio()-1)*below), up*units.Gain(above))), furthest
}

// furthest is the greatest difference that the check found, with its sign.
func (c chainCheck) furthest() checkPoint {
	return slices.MaxFunc(c.Points, func(a, b checkPoint) int { return cmp.Compare(a.Low.Abs(), b.Low.Abs()) })
}

func (c chainCheck) disagrees() bool { return c.furthest().Low.Abs() > c.Agrees }

// checksFor picks the checks that speak for a reception: those from its session on, if one was made in
// that session. Otherwise only the carriers of that session can, and there may be none.
func (m *visit) checksFor(rec *reception, made []chainCheck, all []stepReception) []chainCheck {
	if slices.ContainsFunc(made, func(c chainCheck) bool { return c.Session == rec.Session }) {
		return slices.DeleteFunc(slices.Clone(made), func(c chainCheck) bool { return c.Session < rec.Session })
	}
	lows := map[units.Frequency]units.Gain{}
	for _, each := range all {
		if rated := each.step.RatedEIRP(); rated != nil && len(each.Carrier) > 0 && !each.Loaded && each.Session == rec.Session {
			low := rated.Over(m.carrierEIRP(each.reception))
			if other, seen := lows[each.step.Channel]; !seen || low > other {
				lows[each.step.Channel] = low
			}
		}
	}
	if len(lows) == 0 {
		return nil
	}
	carriers := chainCheck{By: byCarrier, Slack: ratingSlack, Agrees: fromRated}
	for _, f := range slices.Sorted(maps.Keys(lows)) {
		carriers.Points = append(carriers.Points, checkPoint{f, lows[f]})
	}
	return []chainCheck{carriers}
}

// chainDoubtIn is the worst that a reception's checks leave possible in a band. A pre-compliance run does
// without the check as it does without certificates, but heeds one that disagrees.
func (m *visit) chainDoubtIn(rec *reception, band units.Band) (d chainDoubt) {
	waived := m.Schedule.PreCompliance() && !slices.ContainsFunc(rec.checks, chainCheck.disagrees)
	switch {
	case waived || m.conversionMethod() == physics.BySubstitution:
		return d
	case len(rec.checks) == 0 && (m.Schedule.Site.HasReference(m.OnSite.Antenna) || m.Schedule.Site.CanSubstitute()):
		return chainDoubt{Up: anyLoss, Why: notCheckedThen(m.Path.Name)}
	case len(rec.checks) == 0:
		return chainDoubt{Up: anyLoss, Why: verdict.ChainUnchecked(m.Path.Name)}
	}
	for _, c := range rec.checks {
		down, up, furthest := c.leaves(band)
		if down+up > d.Down+d.Up {
			d.Why = c.reason(m.Path.Name, furthest, up)
		}
		d.Down, d.Up = max(d.Down, down), max(d.Up, up)
	}
	return d
}

// carrierDoubt is chainDoubtIn for the carrier's own result. Where nothing else checked the chain, the reading
// and the rating vouch for each other only as long as they agree.
func (m *visit) carrierDoubt(rec *reception) chainDoubt {
	at := units.Around(m.Channel, 0)
	d := m.chainDoubtIn(rec, at)
	if d.Why.IsZero() || len(rec.checks) != 1 || rec.checks[0].By != byCarrier {
		return d
	}
	_, _, low := rec.checks[0].leaves(at)
	if low > fromRated {
		return chainDoubt{Up: anyLoss, Why: d.Why}
	}
	// Only a pad that was left out makes a chain read high.
	const leastPad units.Gain = 3
	loss, _ := m.OnSite.Antenna.Loss.At(m.Channel)
	if loss += physics.Amplification(m.OnSite.Antenna, m.Channel); loss < leastPad {
		loss = 0
	}
	up := max(0, low) + leastUnseen
	return chainDoubt{Down: min(d.Down, loss), Up: up, Why: rec.checks[0].reason(m.Path.Name, low, up)}
}

// reason says why a result that the check leaves open is withheld.
func (c chainCheck) reason(antenna string, furthest, up units.Gain) text.Text {
	switch agrees := furthest.Abs() <= c.Agrees; {
	case c.By == byCarrier && agrees:
		return text.F("only the radio's own carrier checked “%s” (A.2.6), which leaves room here for a loss that is greater than the margin; %v",
			"схема «%s» проверена только по несущей образца (А.2.6), что не исключает здесь потерь, превышающих запас; %v", antenna, verdict.ChainRemedy)
	case c.By == byCarrier:
		return text.F("with “%s” the carrier is %v from its rated radiated power, and nothing shows whether the radio or the receiving chain is the cause; check the cables and the rating, or %v",
			"в схеме «%s» несущая отличается от номинальной излучаемой мощности на %v, и неизвестно, вызвано ли это образцом или приёмным трактом; проверьте кабели и заявленную мощность или %v",
			antenna, tenths(furthest.Abs()), verdict.ChainRemedy)
	case agrees:
		return text.F("the check of “%s” (A.2.6) leaves room here for a loss of %v, which is more than the margin; measure this by substitution",
			"проверка схемы «%s» (А.2.6) не исключает здесь потерь %v, что больше запаса; выполните измерение методом замещения", antenna, tenths(up))
	}
	return text.F("%v; check the antenna or the cell, its cable and the source, and measure again",
		"%v; проверьте антенну или камеру, кабель и источник сигнала и повторите измерение", c.difference(antenna, furthest))
}

// difference words what a reference source or the generator showed.
func (c chainCheck) difference(antenna string, low units.Gain) text.Text {
	source := text.T("the reference source", "сигнал контрольного излучателя")
	if c.By == byGenerator {
		source = text.T("the substitution antenna's signal", "сигнал антенны замещения")
	}
	switch {
	case low >= anyLoss:
		return text.F("through “%s” %v is lost in the noise", "в схеме «%s» %v не выделяется из шумов", antenna, source)
	case low > 0:
		return text.F("through “%s” %v reads up to %v lower than at the calibration", "в схеме «%s» %v слабее, чем при калибровке, на величину до %v", antenna, source, tenths(low))
	}
	return text.F("through “%s” %v reads up to %v higher than at the calibration", "в схеме «%s» %v сильнее, чем при калибровке, на величину до %v", antenna, source, tenths(-low))
}

func notCheckedThen(antenna string) text.Text {
	return text.F("“%s” was not checked (A.2.6) while it was put up for these readings; measure them again",
		"схема «%s» не была проверена (А.2.6), пока оставалась собранной для этих измерений; повторите их", antenna)
}
