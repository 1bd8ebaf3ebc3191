package measure

import (
	"context"
	"errors"
	"time"

	"txbench/internal/units"
	"txbench/procedures/internal/physics"
	"txbench/procedures/internal/schedule"
	"txbench/procedures/internal/timing"
	"txbench/procedures/internal/verdict"
)

// An emission that is on for more than nearlyAlways is read by its mean, and so is a ragged one that is on for
// more than mostly. Its gaps are more likely the dips of noise.
const nearlyAlways, mostly = 0.93, 0.75

// timePassing records a peak until it shows how its emission comes and goes, or that it is steady.
func (m *Bench) timePassing(ctx context.Context, top peak, in physics.Input, limit float64) (timing.Pattern, Outcome, error) {
	at := spot{top.Frequency, in, m.readerOf(top, in)}
	first, err := m.awaitPassing(ctx, at, top.Power, limit)
	if err != nil {
		return timing.Pattern{}, Gone, err
	}
	p, power, err := m.refine(ctx, at, first)
	p.Seen = power
	carrier := m.carrierBursts()
	switch {
	case errors.Is(err, verdict.CarrierLost):
		return p, Gone, nil // it is the emission that was lost
	case err != nil:
		return p, Gone, err
	case power*physics.PeakNoise < top.Power && carrier.Period == 0, p.Period == 0 && first.Gaps:
		return p, Gone, nil
	case p.Period == 0, p.Duty > nearlyAlways, p.Ragged && !p.Alike && p.Duty > mostly:
		return p, Ordinary, nil
	case !mayComeWith(carrier, p, top.rbw) || m.signal.Hop == 0 && !first.RestsWith(carrier):
		return asOwn(p, top.rbw), Passing, nil
	}
	// These may be the carrier's own marks, the crests of noise in them, or the clicks at their edges.
	if slower, found := slowerAmong(first, at.reader, carrier.Period); found {
		return asOwn(slower, top.rbw), Passing, nil
	}
	// Level marks over the limit are measured whatever they come with, except where the analyzer may have made them.
	if own := asOwn(p, top.rbw); power > limit && !own.Ragged && m.HarmonicAt(top.Frequency, top.rbw) == 0 {
		return own, Passing, nil
	}
	return p, Ordinary, nil
}

// awaitPassing takes ever longer records of a spot, until one shows marks or explains the peak that was seen there.
func (m *Bench) awaitPassing(ctx context.Context, at spot, peak, limit float64) (v timing.View, err error) {
	// A peak stands this far above the mean of pulses that are on for a hundredth of the time.
	const pulsesOverMean = 100
	tries := 2
	if peak*betweenCells > limit {
		tries++
	}
	_, length := m.passingWatch(1.5).Times()
	for range tries {
		// With no gaps and far under its peak, it may be in a long pause.
		if v, err = m.look(ctx, at, length); err != nil || v.Gaps && v.Whole() > 1 || !v.Gaps && v.Mean()*pulsesOverMean > peak {
			break
		}
		length *= 3
	}
	return v, err
}

// slowerAmong finds an emission that comes and goes among a record's packets, by their means over a period.
func slowerAmong(v timing.View, reader timing.Reader, period time.Duration) (timing.Pattern, bool) {
	slower := reader.Read(v.Coarser(period))
	p := timing.Combine([]timing.View{slower}, slower.On)
	p.Seen = slower.On
	return p, p.Mark >= 2*slower.Dwell && slower.On >= 2*slower.Off && slower.Clean() && p.Duty <= mostly
}

// asOwn is the pattern as readings follow it: mark by mark, whether or not those come in trains.
func asOwn(p timing.Pattern, rbw units.Frequency) timing.Pattern {
	p.On, p.Fill, p.Own = p.Mark, 1, true
	// No filter shows a true pulse as shorter than 1 / RBW.
	p.Ragged = p.Ragged || p.Mark < units.Seconds(1/float64(rbw))
	return p
}

// mayComeWith reports that a pattern, seen through that filter, may be the carrier's.
func mayComeWith(carrier, p timing.Pattern, rbw units.Frequency) bool {
	// Its gaps may seem longer than the carrier's: a few packets give them only roughly, and of
	// noise in packets several in a row may stay under the threshold.
	longest := 2 * carrier.Period
	if sameLength := (p.On - carrier.On).Abs() < carrier.On/5; sameLength {
		longest *= 2
	}
	if noiseLike := p.Ragged && !p.Alike; noiseLike {
		longest *= 2
	}
	inStep := carrier.Period > 0 && p.Period < longest && carrier.Period < 3*p.Period
	return inStep && (2*p.Mark > carrier.Mark || p.Ragged || physics.QuickFor(p.Mark) > rbw)
}

// readerOf reads the records of a peak. It passes over the dips that noise has, and those that the radio's own modulation gives.
func (m *Bench) readerOf(top peak, in physics.Input) timing.Reader {
	const skirts, dipsOfNoise = 2, 4 // widths of the signal, and times 1 / RBW
	d := timing.Reader{RBW: top.rbw, LeastGap: units.Seconds(dipsOfNoise / float64(top.rbw)), OverSteady: true, Pulses: true,
		Noise: 2*m.thermalFloor(top.Frequency, top.rbw, in) + m.phaseFloor(top.Frequency, top.rbw)}
	carrier, class := m.CarrierBand(), m.EUT.Emission
	onSkirt := !top.alone && carrier.Widened(skirts*carrier.Width()+top.rbw).Contains(top.Frequency)
	fades := m.HarmonicAt(top.Frequency, top.rbw) > 0 && !schedule.ConstantEnvelope(class) && m.signal.Period == 0
	// The skirts of a modulated carrier, and its harmonics, come and go with the test tone. Data makes no fades that are alike.
	if carrier.High > 0 && m.signal.Width > 0 && (onSkirt || fades) {
		d.LeastGap, d.Pulses = max(d.LeastGap, physics.ShortestAverage/2), !onSkirt && class.Class != "" && !schedule.UsuallyContinuous(class)
	}
	return d
}
