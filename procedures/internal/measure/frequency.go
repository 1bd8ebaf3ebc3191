package measure

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"txbench/instruments"
	"txbench/internal/record"
	"txbench/internal/text"
	"txbench/internal/units"
	"txbench/procedures/internal/physics"
	"txbench/procedures/internal/schedule"
	"txbench/procedures/internal/verdict"
	"txbench/profiles"
)

// Counted is a measured frequency.
type Counted struct {
	Frequency units.Frequency
	// Lopsided is the standard uncertainty that comes from the signal's own shape, and that no instrument could lower.
	// Unsure is the part of it by which the reading may miss the frequency as the clause defines it.
	Lopsided, Unsure units.Frequency
	// Rivals are other fair readings of the same frequency. A verdict stands only if they all give it.
	Rivals []units.Frequency
	// Bulk is the middle of the stronger part of a band, where that is clearly not Frequency, and else 0.
	Bulk units.Frequency
	// Occupied is the centre of the 99 % band, where Frequency is a finer reading that agrees with it, and else 0.
	Occupied units.Frequency
	// Resolution is the width of the last digit, and Scatter the standard deviation of a mean of several readings.
	Resolution, Scatter units.Frequency
	Settings            record.Settings
	Method              text.Text
}

// addRival notes another fair reading, and widens the uncertainty to hold it.
func (c *Counted) addRival(f units.Frequency) {
	c.Rivals = append(c.Rivals, f)
	c.widenTo(f)
}

// heed makes a coarser reading a rival, as far as it is sure to lie elsewhere.
func (c *Counted) heed(other Counted) {
	const sure = 2
	if apart, doubt := other.Frequency-c.Frequency, sure*other.doubt(); apart.Abs() > doubt {
		c.addRival(other.Frequency - doubt*apart/apart.Abs())
	}
}

// doubt is the standard deviation by which the reading may miss the frequency.
func (c *Counted) doubt() units.Frequency { return rootSum(c.Scatter, c.Unsure) }

// widenTo has the expanded uncertainty hold f.
func (c *Counted) widenTo(f units.Frequency) {
	const coverage = 1.8
	c.Lopsided = max(c.Lopsided, (f-c.Frequency).Abs()/coverage)
}

// Tolerance returns the limit, or a part in a million where there is none.
func (m *Bench) Tolerance() units.Frequency {
	ppm := units.PPM(1).Of(m.Channel)
	if m.Test().Document == nil {
		return ppm
	}
	t, _ := m.Test().Document.FrequencyTolerance(m.MeasuredChannel()) // its errors stopped the schedule
	return *cmp.Or(t.Limit, &ppm)
}

// resolution is better than a tenth of the tolerance and of one part in a million.
func (m *Bench) resolution() units.Frequency {
	return min(m.Tolerance(), units.PPM(1).Of(m.Channel)) / 20
}

// FrequencyByCounter counts more than once: a counter gives a number for almost any signal, but the same one only for a steady carrier.
func (m *Bench) FrequencyByCounter(ctx context.Context) (Counted, error) {
	if s, ok := m.KnownTiming(instruments.Carrier); ok && (s.Period > 0 || s.Width > 0) {
		return Counted{}, m.notForMeter()
	}
	counter := m.Rig.Counter()
	counts := make([]instruments.Count, 2)
	if class := m.EUT.Emission; !schedule.LevelEnvelope(class) && !schedule.UsuallyContinuous(class) {
		counts = make([]instruments.Count, 5) // two counts of something noise-like agree too often by chance
	}
	for again := true; again; {
		if err := m.Rig.Key(ctx, instruments.Carrier); err != nil {
			return Counted{}, err
		}
		var err error
		for i := 0; i < len(counts) && err == nil; i++ {
			from := m.Rig.Now()
			counts[i], err = counter.Count(ctx, m.Channel, m.resolution())
			m.Rig.AddMeasuring(min(counts[i].Gate, m.Rig.Now().Sub(from)))
			if m.Rig.Typed(profiles.Counter) {
				counts = counts[:1]
				break
			}
			if i == 0 && err == nil {
				err = m.pauseOnce(ctx, schedule.CarrierFrequency)
			}
		}
		if again = false; errors.Is(err, instruments.ErrNoReading) {
			again, err = m.checkHookup(ctx, instruments.Carrier, nil)
		}
		if err != nil {
			return Counted{}, err
		}
	}
	last := counts[len(counts)-1]
	if slices.ContainsFunc(counts, func(c instruments.Count) bool {
		return (c.Frequency - last.Frequency).Abs() > m.wander(last.Resolution)
	}) {
		return Counted{}, m.notForMeter()
	}
	switch off := (last.Frequency - m.Channel).Abs(); {
	case off > m.Channel/strayReach:
		return Counted{}, m.notForMeter() // a count of bursts is low by their duty cycle, and may repeat
	case off > m.Channel/errorReach:
		m.offChannel[m.tuning()] = outsideChannel(last.Frequency, m.Channel)
		return Counted{}, verdict.OffChannel(last.Frequency, m.Channel)
	}
	m.noteCentre(last.Frequency, 0)
	m.steady[schedule.CarrierFrequency] = true
	return Counted{Frequency: last.Frequency, Resolution: last.Resolution, Settings: record.Settings{Resolution: last.Resolution, Time: last.Gate},
		Method: text.T("Frequency counter, on the unmodulated carrier.", "Частотомер, в режиме несущей (без модуляции).")}, nil
}

// FrequencyByAnalyzer measures the signal that is on the air: its carrier's line where that survives (3.1.8), else the centre of its 99 % band.
func (m *Bench) FrequencyByAnalyzer(ctx context.Context) (Counted, error) {
	bare, err := m.bareCarrier(ctx)
	if err != nil {
		return Counted{}, err
	}
	if bare {
		return m.SteadyLine(ctx, m.signal.Centre, max(units.PPM(1).Of(m.Channel), m.EUT.Bandwidth()/30))
	}
	declared := schedule.KeepsCarrier(m.EUT.Emission) || m.keysCarrier()
	line, noLine := Counted{}, error(notOneLine)
	if declared {
		if line, noLine = m.survivingLine(ctx); noLine == nil {
			// Packets that show no keying, and leave power beside the line, may not be of their class.
			if alone, err := m.lineHolds(ctx, line.Frequency, allOfIt); alone || err != nil {
				return line, err
			}
		} else if !errors.Is(noLine, notOneLine) {
			return line, noLine
		}
	}
	defer m.timeByPackets()()
	shape, err := m.readShape(ctx)
	if err != nil {
		return Counted{}, err
	}
	c, err := m.middleOf(ctx, shape)
	if err != nil {
		return c, err
	}
	if b := m.Bursts(); !declared && (b.Keyed() || b.Period > 0 && b.Shallow() || shape.mostlyOneLine()) {
		// The radio is seen to keep a carrier, though its class says otherwise.
		line, noLine = m.survivingLine(ctx)
	}
	if errors.Is(noLine, notOneLine) {
		return c, nil
	}
	c.addRival(line.Frequency)
	return c, noLine
}

// The shares of the power that prove a line in packets. A bare carrier may wander a little in a narrow filter, and
// amplitude modulation leaves it half. A lobe that a packet's symbols have made holds less, unless the band is hardly wider than the filter.
const allOfIt, ofBareCarrier, ofSurvivor = 0.9, 0.7, 0.4

// bareCarrier reports that the signal is one line. The survey holds the peaks of a few packets: it may have met only one tone
// of frequency keying, and its filter may be too wide to tell a narrow band from a line. So it is not believed
// against the plan, and the line must hold the power all through a packet.
func (m *Bench) bareCarrier(ctx context.Context) (bool, error) {
	switch b := m.Bursts(); {
	case m.signal.Width > 0 || b.Period == 0 || b.Fill < 1 || m.EUT.Bandwidth() == 0:
		return m.signal.Width == 0, nil
	case !m.IsModulated():
		return m.lineHolds(ctx, m.signal.Centre, ofBareCarrier)
	case schedule.StaysOneLine(m.EUT) || schedule.KeepsCarrier(m.EUT.Emission):
		return m.lineHolds(ctx, m.signal.Centre, allOfIt)
	}
	return false, nil
}

// SteadyLine is lineFrequency once the carrier has stopped moving.
func (m *Bench) SteadyLine(ctx context.Context, f, from units.Frequency) (Counted, error) {
	if !m.steady[schedule.CarrierFrequency] && !m.EUT.Emission.SingleSideband() {
		from = max(from, units.PPM(5).Of(m.Channel)) // it may have moved since the survey
	}
	read := func() (Counted, error) { return m.LineFrequency(ctx, f, from) }
	if m.signal.Period > 0 {
		return m.lineInBursts(ctx, f) // its many readings show by their scatter whether it holds still
	}
	return steadily(ctx, m, schedule.CarrierFrequency, read, func(a, b Counted) bool { return (a.Frequency - b.Frequency).Abs() <= m.wander(b.Resolution) })
}

// wander is how far two readings of a steady carrier, with that resolution, may differ.
func (m *Bench) wander(resolution units.Frequency) units.Frequency {
	return max(10*m.resolution(), m.Tolerance()/20) + 2*resolution
}

// LineFrequency zooms in on the line near f, starting from that RBW, and counts it if the analyzer can.
func (m *Bench) LineFrequency(ctx context.Context, f, from units.Frequency) (Counted, error) {
	if m.signal.Period > 0 {
		return m.lineInBursts(ctx, f)
	}
	finest := physics.LineRBW(m.caps, m.resolution())
	q := physics.Sweep{RBW: max(finest, physics.RBWAtLeast(m.caps, from)), Detection: physics.Mean, Density: 4, Samples: 1, Input: m.CarrierInput()}
	var s Scan
	for {
		var err error
		q.Band = units.Around(f, 5*q.RBW)
		if s, err = m.Sweep(ctx, q); err != nil {
			return Counted{}, err
		}
		if s.Highest().Power < m.signal.Level.Milliwatts()/2 {
			return Counted{}, notOneLine
		}
		if f = s.Centroid(s.Highest(), 2*q.RBW); q.RBW <= finest {
			break
		}
		q.RBW = max(finest, physics.RBWAtLeast(m.caps, q.RBW/10))
	}
	c := Counted{Frequency: f, Resolution: q.RBW / physics.PerRBW, Settings: s.Settings,
		Method: text.T("Spectrum analyzer, from the centre of the line in a narrow span.", "Анализатор спектра, по центру спектральной линии в узкой полосе обзора.")}
	if !m.caps.Counter {
		return c, nil
	}

	settings := instruments.Settings{Band: units.Around(f, 5*q.RBW), RBW: q.RBW, Detector: instruments.Peak, Points: m.caps.MinPoints,
		Attenuation: q.Attenuation, Reference: physics.HighestMixer.Plus(q.Attenuation), DCCoupled: m.needsDC(f)}
	if err := m.MakeAirtime(ctx, 2*physics.Duration(settings)+time.Second); err != nil {
		return c, err
	}
	var count instruments.Count
	err := m.Rig.Timed(schedule.Forever, func() (err error) {
		count, err = m.Rig.Analyzer().Count(ctx, settings, m.resolution())
		return err
	})
	if errors.Is(err, instruments.ErrNoReading) || errors.Is(err, instruments.ErrUnsupported) {
		return c, nil
	}
	if err == nil && count.Resolution <= c.Resolution && (count.Frequency-f).Abs() < q.RBW {
		c.Frequency, c.Resolution, c.Settings.Resolution = count.Frequency, count.Resolution, count.Resolution
		c.Method = text.T("The spectrum analyzer's marker counter.", "Маркерный частотомер анализатора спектра.")
	}
	return c, err
}

// A carrier within the channel's frequency divided by errorReach has a frequency error. Further out, up to
// that divided by strayReach, it is more likely on another channel.
const errorReach, strayReach = 100, 10
