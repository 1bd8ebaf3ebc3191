package verdict

import (
	"cmp"
	"math"

	"txbench/internal/record"
	"txbench/internal/text"
	"txbench/internal/units"
	"txbench/limits"
	"txbench/procedures/internal/physics"
	"txbench/profiles"
)

// Basis is what a value rests on. It says which doubts and which budget the gate applies.
type Basis int

// The bases.
const (
	// Stated is a value of a lab's own test, or one derived for information. It brings its own uncertainty, if any.
	Stated Basis = iota
	// Level is a power in dBm, which is only as true as the path's loss.
	Level
	// CarrierPower is the carrier's level. That is also the only evidence that the hook-up is right.
	CarrierPower
	// Ratio is a level in dB from another of the same signal, so the path's loss cancels.
	Ratio
	// Width is a distance between two frequencies of one spectrum, in hertz.
	Width
	// Frequency is a frequency error or a drift, in hertz.
	Frequency
)

// NeedsSite reports whether a value that was received over the air depends on the site's loss. A frequency or a ratio does not.
func (b Basis) NeedsSite() bool { return b != Frequency && b != Ratio }

// Reading is a value on its way to the record. A test compares it with its limit, and withholds the outcome
// for doubts of its own. That outcome is provisional: only Rules.Decide turns it into a result.
type Reading struct {
	record.Result
	// Terms are the reading's own contributions to the uncertainty: in ppm for a Frequency and in hertz for a Width.
	Terms []record.Term
	// Shape is, in ppm, the standard uncertainty that a modulated signal's own shape gives its frequency.
	Shape float64
	// ZeroPath is the path through which the 0 dB level came, if that was another.
	ZeroPath *profiles.Path
	SiteOrigin

	basis Basis
	// least and most bound the true value, and at is the frequency that its budget is for, if not the result's own.
	least, most float64
	at          units.Frequency
}

// Limit is what a value is compared with. Either end is nil where there is none.
type Limit struct {
	Lower, Upper *float64
	Source       limits.Source
}

// Between makes a limit from optional quantities.
func Between[Q ~float64](lower, upper *Q, source limits.Source) Limit {
	return Limit{Number(lower), Number(upper), source}
}

// AtMost makes an upper limit from an optional quantity.
func AtMost[Q ~float64](upper *Q, source limits.Source) Limit { return Between(nil, upper, source) }

// Compare holds a value against its limit as clause 8 does: equal passes, and nothing is rounded first.
func (r *Reading) Compare(basis Basis, value float64, unit string, limit Limit) {
	r.basis, r.least, r.most = basis, value, value
	r.Value, r.Unit, r.Lower, r.Upper, r.Citation = &value, unit, limit.Lower, limit.Upper, limit.Source.Citation
	r.Note(limit.Source.Reading)
	if limit.Lower == nil && limit.Upper == nil {
		r.NoLimit(cmp.Or(limit.Source.Advice, text.T("no limit applies", "норма не установлена")))
		return
	}
	r.Margin, r.Verdict = new(r.margin(value)), record.Pass
	if !(*r.Margin >= 0) {
		r.Verdict = record.Fail
	}
}

// margin is how far a value lies inside the limits, and negative outside them.
func (r *Reading) margin(value float64) float64 {
	margin := math.Inf(1)
	if r.Lower != nil {
		margin = value - *r.Lower
	}
	if r.Upper != nil {
		margin = min(margin, *r.Upper-value)
	}
	return margin
}

// CompareEmission holds a finding against a zone's limit. It passes only if the most that the
// emission can be is within the limit, and fails only if the least that it can be is outside.
func (r *Reading) CompareEmission(f Finding, zone limits.Zone, mode limits.Mode) {
	if zone.Power == limits.PeakPower && f.Settings.Summed > 0 {
		f.Widen(1, physics.PeakNoise, meanForPeak)
	}
	r.Compare(Level, float64(units.FromMilliwatts(f.Power)), "dBm", AtMost(zone.Limit, zone.Source))
	most := units.FromMilliwatts(f.Power * f.UpTo)
	r.least, r.most, r.at = float64(units.FromMilliwatts(max(0, f.Power-f.Floor)*f.DownTo)), float64(most), f.Frequency
	r.Frequency, r.Band, r.Settings, r.Method, r.Reference = f.Frequency, f.Band, &f.Settings, f.Method, zone.ReferenceBandwidth
	r.Floor, r.AtNoiseFloor = new(float64(units.FromMilliwatts(f.Floor))), f.AtFloor()
	r.Note(f.Note)
	if zone.Limit == nil {
		return
	}
	limit := zone.Limit.Milliwatts()
	var reason text.Text
	switch {
	case r.Verdict == record.Pass && f.Power*f.UpTo > limit*(1+rounding):
		reason = f.Unsure
	case r.Verdict == record.Pass:
		if f.UpTo > noticeable {
			r.Note(text.F("With all that the measurement leaves in doubt, the emission is %v at most.",
				"С учётом всего, что измерение не позволяет исключить, уровень излучения не превышает %v.", most))
		}
		return
	case f.AtFloor() || f.Power-f.Floor <= limit:
		reason = FloorHides(units.FromMilliwatts(f.Floor), *zone.Limit, f.Band, mode)
		if f.Phase > f.Floor/2 {
			reason = PhaseNoiseHides(units.FromMilliwatts(f.Floor), *zone.Limit)
		}
	case !f.Fails(limit):
		reason = f.Unsure
	default:
		return
	}
	r.Withhold(reason)
	r.Retry = true
}

// meanForPeak is for a sum of narrow filters, which is all that can be read beside a carrier.
var meanForPeak = text.T("the limit is on the peak power, and here only the mean can be measured, which may be 13 dB less; read the peaks through a filter that rejects the carrier, as a test of the lab's own",
	"норма задана для пиковой мощности, а здесь можно измерить только среднюю, которая может быть на 13 дБ меньше; измерьте пиковое значение через фильтр, подавляющий несущую, по методике лаборатории")

// rounding is what the way from decibels to milliwatts and back can add to a value that equals its limit.
const rounding = 1e-12

// Conforms gives the outcome of a requirement that has no value, such as an inspection.
func (r *Reading) Conforms(conforms bool, reason text.Text) {
	r.Verdict, r.Reason = record.Fail, reason
	if conforms {
		r.Verdict = record.Pass
	}
}

// NoLimit says why nothing is to be judged.
func (r *Reading) NoLimit(reason text.Text) { r.Verdict, r.Reason = record.Measured, reason }

// Withhold makes the outcome inconclusive, unless the reason is empty. A value without a limit gets the reason as a note.
func (r *Reading) Withhold(reason text.Text) {
	switch {
	case reason.IsZero():
	case r.Verdict == record.Measured:
		r.Note(reason)
	default:
		r.Verdict, r.Reason = record.Inconclusive, text.Join("; ", r.Reason, reason)
	}
}

// WithholdPass is Withhold for a doubt that can hide a fault but cannot cause one.
func (r *Reading) WithholdPass(reason text.Text) {
	if r.Verdict == record.Pass {
		r.Withhold(reason)
	}
}

// Note adds to what the protocol says of the reading, unless the note is empty.
func (r *Reading) Note(notes ...text.Text) {
	for _, note := range notes {
		if !note.IsZero() {
			r.Notes = append(r.Notes, note)
		}
	}
}
