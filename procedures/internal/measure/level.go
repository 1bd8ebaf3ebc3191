package measure

import (
	"cmp"
	"context"
	"slices"
	"time"

	"txbench/instruments"
	"txbench/internal/record"
	"txbench/internal/text"
	"txbench/internal/units"
	"txbench/procedures/internal/physics"
	"txbench/procedures/internal/schedule"
	"txbench/procedures/internal/timing"
	"txbench/procedures/internal/verdict"
)

// Level is one power at the connector, in milliwatts.
type Level struct {
	Power float64
	// Unproven is the part of Power that is only a bound: what marks may hold that the record could not show.
	Unproven float64
	// Mean is that of the whole record, on or off.
	Mean     float64
	Settings record.Settings
	// keyed says that a keyed radio's emission was seen to follow its marks, and keying is the evidence that it does not.
	keyed  bool
	keying timing.Keying
}

func (l Level) proven() float64 { return l.Power - l.Unproven }

// ZeroSpan records the power at the connector against time. A record that the analyzer or the
// radio's airtime cannot give at once is put together from several.
func (m *Bench) ZeroSpan(ctx context.Context, f, rbw units.Frequency, detector instruments.Detector, length time.Duration, points int, in physics.Input) (timing.Record, record.Settings, error) {
	longest := cmp.Or(m.longestRecord, m.caps.MaxSweepTime)
	if m.Rig.State() != "" {
		longest = min(longest, m.Rig.Longest())
	}
	parts := int((length-1)/longest) + 1
	if b := m.Bursts(); parts > 1 && b.Period > longest && !b.Own {
		return timing.Record{}, record.Settings{}, periodTooLong
	}
	var r timing.Record
	var settings record.Settings
	for range parts {
		t, err := m.acquire(ctx, instruments.Settings{Band: units.Around(f, 0), RBW: rbw, Detector: detector, Points: min(points/parts, physics.MostPoints),
			Time: max(length/time.Duration(parts), m.caps.MinZeroSpanTime), Attenuation: in.Attenuation, Preamp: in.Preamp})
		if err != nil {
			return r, settings, err
		}
		loss := physics.LossAt(m.Path, f)
		r.Dwell, settings = max(1, t.Settings.Time/time.Duration(len(t.Levels))), physics.Recorded(t.Settings)
		r.Powers = slices.Grow(r.Powers, len(t.Levels))
		for _, l := range t.Levels {
			r.Powers = append(r.Powers, l.Plus(loss).Milliwatts())
		}
	}
	return r, settings, nil
}

// PeakAt is the highest power at f over that long.
func (m *Bench) PeakAt(ctx context.Context, f, rbw units.Frequency, length time.Duration, in physics.Input) (Level, error) {
	r, settings, err := m.ZeroSpan(ctx, f, rbw, instruments.Peak, length, 0, in)
	if err != nil {
		return Level{}, err
	}
	return Level{Power: r.Peak(), Settings: settings}, nil
}

// LevelAt is the mean power at f from that many independent samples. If the signal comes in bursts it is that of their marks.
func (m *Bench) LevelAt(ctx context.Context, f, rbw units.Frequency, samples float64, in physics.Input) (Level, error) {
	b := m.Bursts()
	if b.Period > 0 {
		return m.levelOfMarks(ctx, f, physics.Follow(b, rbw), samples, in)
	}
	r, settings, err := m.ZeroSpan(ctx, f, rbw, instruments.RMS, min(m.Rig.Longest(), physics.LevelTime(b, rbw, samples)), 0, in)
	if err != nil {
		return Level{}, err
	}
	return Level{Power: r.Mean(), Mean: r.Mean(), Settings: settings}, nil
}

// pointsPerGate leaves a mark some points that lie clear of both its edges.
const pointsPerGate = 3

// pointAlone is the number of independent samples from which a point is steady enough to meet a threshold by itself.
const pointAlone = 50

// levelOfMarks records a few packets, and averages the points that a threshold on that same record shows to be on.
func (m *Bench) levelOfMarks(ctx context.Context, f units.Frequency, filter physics.Filter, samples float64, in physics.Input) (Level, error) {
	b, dwell := m.Bursts(), filter.Gate()/pointsPerGate
	if !b.Keyed() && float64(filter.RBW)*dwell.Seconds() > 2*pointAlone {
		dwell /= 2 // a short pause between two packets then has a point to itself
	}
	length := min(physics.LevelTime(b, filter.RBW, samples), max(b.Period+b.On, min(m.Rig.Longest(), dwell*time.Duration(m.mostPoints()))))
	r, settings, err := m.ZeroSpan(ctx, f, filter.RBW, instruments.RMS, length, int(length/max(1, dwell)), in)
	if err != nil {
		return Level{}, err
	}
	long, marks := r, m.marksIn(r, filter)
	if marks.Count > 0 && r.Dwell > filter.Shows/4 && filter.Resolves {
		// A whole period does not fit the analyzer's points finely enough, so packets are caught in shorter records.
		fine, fineSettings, err := m.catch(ctx, spot{f, in, timing.Reader{RBW: filter.RBW}}, dwell, b, m.meets(f, long.Dwell, marks.Top, marks.Off))
		if err != nil {
			return Level{}, err
		}
		if len(fine.Powers) > 0 {
			r, settings, marks = fine, fineSettings, m.marksIn(fine, filter)
		}
	}
	l := Level{Mean: long.Mean(), Settings: settings}
	l.Power, l.Unproven = filter.Level(marks, r.Dwell)
	if r.Dwell > filter.Shows/2 && filter.Follows && l.Unproven > l.Power/20 {
		// No point lies wholly inside a mark. The peak detector needs none.
		highest, err := m.PeakAt(ctx, f, filter.RBW, b.Period+b.On, in)
		if err != nil {
			return l, err
		}
		proven := l.proven()
		if l.Power = max(proven, min(l.Power, highest.Power)); marks.Count > 0 && !b.Own && schedule.LevelEnvelope(m.EUT.Emission) {
			proven = l.Power
		}
		l.Unproven = l.Power - proven
	}
	switch {
	case m.CarrierBand().Contains(f):
	case b.Own && m.HarmonicAt(f, filter.RBW) > 0:
		l.Unproven = max(l.Unproven, l.Power-(marks.On-marks.Off)) // what is always there may be the analyzer's own
	case b.Keyed() && filter.Follows:
		l = m.heldAgainstPackets(l, marks, long, r, filter)
	case m.signal.Hop > 0 && !b.Own && m.HarmonicAt(f, filter.RBW) == 0:
		// Only the highest packets were kept, as those of one channel. Here they may be the crests of noise that comes with all.
		all, unproven := filter.Level(m.marksOver(r, filter, timing.PacketThreshold), r.Dwell)
		l.Unproven = max(l.Unproven, l.Power-all+unproven)
	}
	return l, nil
}

// awaitLevel repeats a reading that is far under a peak just seen there, since its record may have met no packet.
// If a later one does meet it, the gaps are longer than was thought.
func (m *Bench) awaitLevel(peak float64, read func() (Level, error)) (Level, error) {
	const tries = 4
	l, err := read()
	for try := 1; try < tries && err == nil && 2*physics.PeakNoise*l.Power < peak; try++ {
		var again Level
		if again, err = read(); again.Power > 2*l.Power {
			m.expectLongerGaps()
			l = again
		}
	}
	return l, err
}

// expectLongerGaps has every later record wait longer for a packet.
func (m *Bench) expectLongerGaps() {
	if m.passing.Period = m.passing.Period * 3 / 2; m.Bursts().Own {
		return
	}
	if longer := m.signal.Period * 3 / 2; longer > 0 && longer+m.signal.On < m.Rig.Longest() {
		m.signal.Period, m.signal.Irregular = longer, true
	}
}

func (m *Bench) mostPoints() int { return min(physics.MostPoints, m.caps.MaxPoints) }

// marksIn tells on from off in a record, as finely as the filter shows them.
func (m *Bench) marksIn(r timing.Record, filter physics.Filter) timing.Marks {
	switch b := m.Bursts(); {
	case m.signal.Hop > 0 && !b.Own:
		return m.marksOver(r, filter, timing.HopThreshold)
	case filter.Follows && (b.Keyed() || schedule.KeysCarrier(m.EUT.Emission)):
		return m.marksOver(r, filter, timing.KeyedThreshold)
	}
	return m.marksOver(r, filter, timing.PacketThreshold)
}

// marksOver is marksIn with that threshold.
func (m *Bench) marksOver(r timing.Record, filter physics.Filter, threshold float64) timing.Marks {
	g := timing.Gate{RBW: filter.RBW, Width: filter.Gate(), Threshold: threshold, Quiet: m.Bursts().Quiet(), Pulses: m.Bursts().Own}
	if float64(filter.RBW)*r.Dwell.Seconds() > pointAlone {
		// A gate would join packets across a short pause. Strong, level ones need none.
		const strong = 4
		fine := g
		fine.Width = 0
		if marks := r.Marks(fine); marks.Clean() && marks.On > strong*marks.Off {
			return marks
		}
	}
	marks := r.Marks(g)
	if marks.Count == 0 {
		g.Quiet = timing.MostlyOn
		marks = r.Marks(g)
	}
	return marks
}

var periodTooLong = &verdict.Doubt{Reason: text.T(
	"a whole period of the radio's bursts cannot be recorded at once; let the radio send more often or for longer, or use an analyzer with a longer sweep time in zero span",
	"полный период пакетов невозможно записать за один раз; настройте образец на более частую или более долгую передачу либо примените анализатор с большим временем развёртки при нулевой полосе обзора")}
