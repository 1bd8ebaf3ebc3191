package measure

import (
	"context"
	"math"

	"txbench/internal/text"
	"txbench/internal/units"
	"txbench/procedures/internal/physics"
	"txbench/procedures/internal/schedule"
	"txbench/procedures/internal/spectrum"
	"txbench/procedures/internal/verdict"
)

// A peak at a harmonic may be the radio's harmonic, the analyzer's own, or something that comes and goes on top of either.

// harmonicOutcome corrects what the timing has made of a peak. A modulated harmonic may swing in and out of the filter, and so only
// seem to come and go. And pulses on top of a harmonic may show no timing of their own, although they raise its peak.
func (m *Bench) harmonicOutcome(ctx context.Context, t timedSpot, in physics.Input) (Outcome, error) {
	n := units.Frequency(m.HarmonicAt(t.Frequency, t.rbw))
	band := units.Around(n*m.signal.Centre, n*m.signal.Width/2)
	// Inside the filter, the harmonic of a bare or frequency-modulated carrier keeps a level envelope.
	inside := band.Width() <= t.rbw/2
	level := inside && (m.signal.Width == 0 || schedule.ConstantEnvelope(m.EUT.Emission))
	swings := !inside && (m.signal.Period == 0 || t.pattern.Mark < 2*m.signal.On && 2*t.pattern.Period > m.signal.Period-m.signal.On)
	// A few packets give their gaps so roughly that the harmonic's may not look like the carrier's.
	likePackets := m.signal.On/2 < t.pattern.Mark && t.pattern.Mark < 3*m.signal.On
	switch {
	case n == 0:
	case m.signal.Hop > 0 && swings:
		return Ordinary, nil
	case t.outcome == Passing && (swings || likePackets):
		most, err := m.mostOfHarmonic(ctx, t.peak, band, in)
		if err != nil || t.pattern.Seen > most {
			return Passing, err
		}
		if alike, err := m.peaksOnOtherSide(ctx, t.peak, band, in); alike || err != nil {
			return Ordinary, err
		}
	case t.outcome == Ordinary && level:
		most, err := m.mostOfHarmonic(ctx, t.peak, band, in)
		if crests := physics.PeakNoise * m.readerOf(t.peak, in).Noise; err != nil || physics.PeakWithout(t.Power, crests) > most {
			return Untimed, err
		}
	}
	return t.outcome, nil
}

// mostOfHarmonic is the highest power that a harmonic with a level envelope, which fills that band, can give in any filter.
// That is its whole power. It is infinite if no filter holds it whole.
func (m *Bench) mostOfHarmonic(ctx context.Context, top peak, band units.Band, in physics.Input) (float64, error) {
	const overshoot = 1.5 // of ramps and ripple
	at, rbw := min(band.Centre(), m.Within().High), physics.RBWAtLeast(m.caps, max(top.rbw, band.Width()))
	if rbw < band.Width() {
		return math.Inf(1), nil
	}
	if band.Width() < rbw/4 {
		at = top.Frequency // so narrow a harmonic holds still on the filter's slope too
	}
	level, err := m.steadyLevel(ctx, at, rbw, in)
	// Its power may lie mostly near the edges of the band.
	return overshoot * level / physics.PassedShare(2*band.Width(), rbw), err
}

// peaksOnOtherSide reports that the band peaks about as high on the side away from top, or that the filter cannot tell the two apart.
func (m *Bench) peaksOnOtherSide(ctx context.Context, top peak, band units.Band, in physics.Input) (bool, error) {
	const asHigh, apart = 2.5, 1.5 // a ratio, and RBWs
	other := 2*band.Centre() - top.Frequency
	if (other - top.Frequency).Abs() < apart*top.rbw {
		other = band.Centre() + band.Width()/3
	}
	if (other-top.Frequency).Abs() < apart*top.rbw || !m.Within().Contains(other) {
		return true, nil
	}
	b := m.Bursts()
	peak, err := m.PeakAt(ctx, other, top.rbw, max(physics.ShortLook, b.Period+b.On), in)
	return asHigh*peak.Power > top.Power, err
}

// mayBeOwnHarmonic reports that a finding which comes and goes may be the analyzer's harmonic of the radio's packets, whatever its timing seemed to be.
func (m *Bench) mayBeOwnHarmonic(f verdict.Finding, reference units.Frequency) bool {
	return m.carrierBursts().Period > 0 && m.ownHarmonic(f, m.HarmonicAt(f.Frequency, reference)) > f.Power/10
}

// underOwnHarmonic watches a peak again with more attenuation, for as long as it is over the limit and falls as the
// analyzer's own harmonic does. It returns what is then left, which that harmonic has hidden.
func (m *Bench) underOwnHarmonic(ctx context.Context, seg schedule.Segment, s Sighting) (left Sighting, fell bool, err error) {
	// A second harmonic falls by a ratio of three with each half step, and by less where something else adds to it.
	const plainFall, slightFall = 1.5, 1.1
	harmonic, rbw := m.HarmonicAt(s.Frequency, s.Region.Width()/2), min(s.Settings.RBW, m.finestRBW(seg, s.Region))
	for falls := true; falls && s.Power*betweenCells > seg.Limit(); {
		if physics.PeakNoise*m.ownHarmonic(verdict.Finding{Frequency: s.Frequency, Settings: s.Settings}, harmonic) < s.Power {
			break
		}
		in := physics.InputOf(s.Settings).Plus(max(halfStep, m.caps.AttenuationStep))
		again, err := m.watchBand(ctx, physics.Sweep{Band: s.Region, RBW: rbw, Detection: physics.Peak, Input: in}, m.passingWatch(1))
		top := again.Highest()
		if err != nil || slightFall*top.Power > s.Power {
			return s, fell, err
		}
		falls = plainFall*top.Power < s.Power
		s, fell = Sighting{Point: top, Region: s.Region, Settings: again.Settings}, true
	}
	return s, fell, nil
}

// onHarmonic is the reason for an Untimed peak.
func onHarmonic(seen spectrum.Point) text.Text {
	return text.F("the peaks at %v reach %v, which is more than the harmonic there can give; something comes and goes on top of it, so watch that frequency in zero span",
		"пики на частоте %v достигают %v, чего гармоника на этой частоте дать не может; на неё накладывается прерывистое излучение, проверьте эту частоту при нулевой полосе обзора",
		verdict.Rounded(units.Around(seen.Frequency, 5*units.KHz)).Centre(), units.FromMilliwatts(seen.Power))
}
