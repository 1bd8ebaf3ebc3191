package measure

import (
	"context"
	"time"

	"txbench/instruments"
	"txbench/internal/text"
	"txbench/internal/units"
	"txbench/procedures/internal/physics"
	"txbench/procedures/internal/schedule"
	"txbench/procedures/internal/timing"
	"txbench/procedures/internal/verdict"
)

// surveyPoints is the length of a record that looks for a pattern.
const surveyPoints = 10001

// spot is where a signal is timed, and how its records are read.
type spot struct {
	frequency units.Frequency
	input     physics.Input
	reader    timing.Reader
}

// longLook is the length of the first look at a signal: enough for three packets of a declared burst.
func (m *Bench) longLook() time.Duration {
	if b := m.EUT.Burst; b != nil {
		return max(physics.LongLook, b.Period.Std()*33/10)
	}
	return physics.LongLook
}

// look takes one record of a spot.
func (m *Bench) look(ctx context.Context, at spot, length time.Duration) (timing.View, error) {
	r, _, err := m.ZeroSpan(ctx, at.frequency, at.reader.RBW, instruments.RMS, length, surveyPoints, at.input)
	if err != nil {
		return timing.View{}, err
	}
	return at.reader.Read(r), nil
}

// timeCarrier finds whether the carrier comes in bursts, and returns the power of its marks, or 0 if there is no carrier.
func (m *Bench) timeCarrier(ctx context.Context, rbw units.Frequency, noise float64, in physics.Input) (float64, error) {
	class := m.EUT.Emission
	at := spot{m.carrierAt(), in, timing.Reader{RBW: rbw, LeastGap: m.LeastGap(), Noise: noise, Hops: m.signal.Hop > 0,
		Keyed: schedule.KeysCarrier(class), MayBeKeyed: !schedule.UsuallyContinuous(class)}}
	setPattern(&m.signal, timing.Pattern{})
	began := m.Rig.KeyedFor()
	first, err := m.firstLook(ctx, at)
	if err != nil || first.Dwell == 0 {
		return 0, err
	}
	if first.Gaps && first.Whole() == 0 {
		return 0, verdict.CarrierLost
	}
	p, power, err := m.refine(ctx, at, first)
	switch {
	case err != nil:
		return 0, err
	case p.Period == 0 && at.reader.Hops:
		return 0, unsteadySignal
	case p.Period == 0:
		if moves := first.Settles(0.3); moves > 0 {
			return first.Last(), m.learnSettling(began + moves*5/4)
		}
		return first.Mean(), nil
	case physics.QuickFor(p.Mark) > 1.2*rbw && !p.Keyed():
		return 0, pulsesTooShort(rbw)
	case at.reader.Hops:
		p = oneHopChannel(p)
	}
	if b := m.EUT.Burst; b != nil && p.Irregular {
		p.Period = max(p.Period, min(b.Period.Std(), m.Rig.Longest()/2)) // a short look may have missed the long gaps
	}
	setPattern(&m.signal, p)
	return power, nil
}

// firstLook records the carrier until the record holds enough packets to tell the longest gap.
// It returns the zero View if there is no carrier.
func (m *Bench) firstLook(ctx context.Context, at spot) (timing.View, error) {
	// The look is lengthened twice at most, and further for a hopper until it has come back to this channel a few times.
	const usual, forHopper, returns = 2, 4, 3
	least, length := clearOfNoise*at.reader.Noise, min(m.longLook(), m.Rig.Longest())
	for longer := 0; ; longer++ {
		v, err := m.look(ctx, at, length)
		if err != nil {
			return v, err
		}
		away := at.reader.Hops && (v.Peak() < m.signal.Level.Milliwatts()/10 || v.Gaps && v.Whole() < returns)
		switch last := length == m.Rig.Longest() || longer == forHopper; {
		case away && !last:
		case v.Peak() < least && longer == 0:
			return timing.View{}, nil
		case v.Peak() < least:
			return v, verdict.CarrierLost
		case !v.Gaps || v.Settled() || last || longer >= usual:
			return v, nil
		}
		length = min(3*length, m.Rig.Longest())
	}
}

// refine takes ever finer records until the marks are resolved, and returns the pattern and the power of the marks.
func (m *Bench) refine(ctx context.Context, at spot, first timing.View) (timing.Pattern, float64, error) {
	// Each record is this much finer than the last, so that any gap lies well within the reach of one of them.
	const finer = 12
	rbw, views := at.reader.RBW, []timing.View{first}
	at.reader.Unbroken = !first.Gaps
	// A modulation has no detail finer than its bandwidth, and a filter passes none finer than its own.
	quickest := units.Seconds(0.4 / float64(rbw))
	detail := quickest
	if bn := m.EUT.Bandwidth(); bn > 0 && !at.reader.OverSteady {
		detail = max(quickest, units.Seconds(0.25/float64(bn)))
	}
	known := func() timing.Pattern { return timing.Combine(views, views[len(views)-1].On) }
	peak, err := m.PeakAt(ctx, at.frequency, rbw, max(physics.ShortLook, known().Period+known().On), at.input)
	if err != nil {
		return timing.Pattern{}, 0, err
	}
	for {
		last, finest := views[len(views)-1], detail
		if !last.Resolved() {
			finest = quickest
		}
		// A peak above the level means that there is more inside. One finer record also finds gaps too short to raise it.
		ripple := 1.25
		if at.reader.Keyed {
			ripple = 1.06 // a code may have few spaces
		}
		explained := last.Resolved() && peak.Power < ripple*last.On && (last.Clean() || !last.Gaps && len(views) > 1)
		if explained || last.Dwell < finest*3/2 {
			break
		}
		r, _, err := m.catch(ctx, at, max(finest, last.Dwell/finer), known(), m.meets(at.frequency, last.Dwell, last.On, last.Off))
		if err != nil {
			return timing.Pattern{}, 0, err
		}
		if len(r.Powers) == 0 {
			return timing.Pattern{}, 0, verdict.CarrierLost
		}
		if r.Dwell > last.Dwell*9/10 {
			break // the analyzer has no shorter record
		}
		v := at.reader.Read(r)
		if last.Gaps && !v.Gaps && v.On < last.On/2 {
			break // a crest of what lies between the marks was taken for one
		}
		views = append(views, v)
	}
	if at.reader.OverSteady {
		views = timing.WithoutCrests(views)
	}
	last := views[len(views)-1]
	if p, marks := at.reader.Shallow(first.Record, last.Record); marks > 0 {
		return p, marks, nil
	}
	if !at.reader.Keyed {
		views = timing.WithoutDips(views)
		last = views[len(views)-1]
	}
	if last.Gaps && last.Whole() > 0 && last.Shortest(last.On) < 2*last.Dwell {
		return timing.Combine(views, peak.Power), peak.Power, nil // no point lies inside a mark, so the peak must do
	}
	return known(), last.On, nil
}

func pulsesTooShort(rbw units.Frequency) error {
	return &verdict.Doubt{Reason: text.F("the radio's pulses are too short for an RBW of %v; declare eut.burst, and use an analyzer whose filter is 3 / the pulse's length or wider",
		"импульсы слишком коротки для фильтра %v; задайте eut.burst и примените анализатор с полосой фильтра не менее 3 / длительность импульса", rbw)}
}
