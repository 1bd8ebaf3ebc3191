package saved

import (
	"math"

	"txbench/internal/text"
	"txbench/internal/units"
	"txbench/limits"
	"txbench/procedures/internal/physics"
	"txbench/procedures/internal/schedule"
	"txbench/procedures/internal/verdict"
	"txbench/profiles"
)

// underRating is how far a carrier may read under its rating, and still count as the radio's at full power.
const underRating units.Gain = 6

// powerRange is where the radio's power lies. A limit in dB from the carrier counts from
// the least of it for a pass, and from the most for a fail.
type powerRange struct{ least, most units.Level }

// powerShown says what one trace proves of the power. Level is all that it shows at the channel, and top its highest point there.
func (s *savedSweep) powerShown(eut *profiles.EUT, channel, step units.Frequency, level, top units.Level) powerRange {
	const holdsAll = 3 // necessary bandwidths: the RBW in which 7.2.2.1 reads a power
	class, bn := eut.Emission, eut.Bandwidth()
	shown := powerRange{level, max(level, *eut.Power)}
	summed := s.sums(step) && s.Trace.Mode != "max-hold"
	if !summed {
		// The crests of a signal that is like noise stand above its power. Those of other signals are their power.
		shown.least = level.Plus(-units.Decibels(physics.PeakNoise))
		if class.Class == "" || schedule.LevelEnvelope(class) || schedule.KeysCarrier(class) || class.SingleSideband() {
			shown.least = max(shown.least, top)
		}
	}
	// Pauses and a changing envelope make a trace read low, so only a steady signal is proven to be under its rating.
	steady := schedule.ConstantEnvelope(class) && schedule.UsuallyContinuous(class) && eut.Burst == nil && eut.Hopping.Empty()
	switch {
	case !steady || len(uncovered([]units.Band{units.Around(channel, bn+2*s.rbw)}, s.covered...)) > 0:
	case summed:
		shown.most = level.Plus(units.Decibels(s.bias()))
	case s.rbw >= holdsAll*bn && s.holdsPeaks():
		shown.most = level
	}
	return shown
}

// findPower narrows the radio's power by all the traces that show its carrier. It is nil where the plan rates none, or no trace shows it.
func (h *traceJudge) findPower() *powerRange {
	if !h.carrier.present || h.EUT.Power == nil {
		return nil
	}
	var found *powerRange
	for _, s := range h.traces {
		switch shown := s.carrierAt(h.Channel, h.EUT).power; {
		case shown == nil:
		case found == nil:
			found = shown
		default:
			found.least, found.most = max(found.least, shown.least), min(found.most, shown.most)
		}
	}
	if found == nil { // only a filter's stop band has shown it
		return &powerRange{min(h.carrier.level, h.EUT.Power.Plus(-underRating)), *h.EUT.Power}
	}
	found.most = max(found.most, found.least)
	return found
}

// channels returns the radio at the least and at the most power that the traces allow.
func (h *traceJudge) channels() (weakest, strongest limits.Channel) {
	weakest = limits.Channel{Transmitter: h.EUT.Transmitter, Frequency: h.nominal}
	strongest = weakest
	if power := h.findPower(); power != nil {
		weakest.MeasuredPower, strongest.MeasuredPower = &power.least, &power.most
	}
	return weakest, strongest
}

// allowForPower keeps a level from failing that is within the limit of the strongest radio that the traces allow.
// The note is for a limit that this leaves noticeably in doubt.
func (t *traceBounds) allowForPower(f *verdict.Finding) (note text.Text) {
	const noticeable = 1.1 // 0.4 dB
	if t.Zone.Limit == nil {
		return note
	}
	limit, laxest := t.Zone.Limit.Milliwatts(), math.Inf(1)
	for _, st := range t.atMostPower {
		if st.Domain.Contains(t.Band.Centre()) && st.Zone.Source.Table == t.Zone.Source.Table {
			laxest = min(laxest, verdict.Milliwatts(st.Zone.Limit))
		}
	}
	if f.Power > limit {
		f.Widen(limit/laxest, 1, text.T("the limit counts from the radio's power, which the traces show only roughly; add a trace of the carrier through a plain attenuator, or measure it in a run",
			"норма отсчитывается от мощности передатчика, которая по спектрограммам известна лишь приблизительно; добавьте спектрограмму несущей, снятую через аттенюатор без фильтра, или выполните измерение на стенде"))
	}
	if laxest > noticeable*limit {
		note = text.T("The limit counts from the least power that the traces allow.", "Норма отсчитана от наименьшей мощности, возможной по спектрограммам.")
	}
	return note
}
