package measure

import (
	"cmp"
	"context"
	"math"

	"txbench/instruments"
	"txbench/internal/record"
	"txbench/internal/text"
	"txbench/internal/units"
	"txbench/procedures/internal/physics"
	"txbench/procedures/internal/schedule"
	"txbench/procedures/internal/verdict"
)

var notOneLine = &verdict.Doubt{Reason: text.T("the carrier is not one steady line; let the radio warm up, and declare eut.test_tones if it is modulated by two tones",
	"несущая не является одной стабильной составляющей; прогрейте образец, а при двухтональной модуляции задайте eut.test_tones")}

// survivingLine measures the carrier of an amplitude-modulated signal.
func (m *Bench) survivingLine(ctx context.Context) (Counted, error) {
	rbw := m.ShapeRBW(m.caps, m.signal.On)
	width := cmp.Or(m.signal.Width, 4*rbw) // the survey takes what is narrower for a line
	s, err := m.Sweep(ctx, physics.Survey(units.Around(m.signal.Centre, width/2), rbw, m.Bursts(), m.CarrierInput()))
	if err != nil {
		return Counted{}, err
	}
	// A line at the edge of the band is one of two tones, whatever the plan calls the signal.
	top := s.Highest()
	if (top.Frequency - m.signal.Centre).Abs() > width/4+s.Settings.RBW {
		return Counted{}, notOneLine
	}
	f := s.Centroid(top, s.Settings.RBW)
	if holds, err := m.lineHolds(ctx, f, ofSurvivor); !holds {
		return Counted{}, cmp.Or(err, error(notOneLine))
	}
	return m.SteadyLine(ctx, f, s.Settings.RBW)
}

// lineHolds reports that the line at f has that share of the power all through the packets, and not only at their peaks.
// It is taken for granted where the carrier is seen to be keyed, and where a record cannot show a packet's level.
func (m *Bench) lineHolds(ctx context.Context, f units.Frequency, share float64) (bool, error) {
	const points = 4 // so many show a packet's level
	b, level := m.Bursts(), m.signal.Level.Milliwatts()
	if b.Period == 0 || b.Fill < 1 {
		return true, nil
	}
	t, err := m.tuneTo(ctx, f, m.ShapeRBW(m.caps, b.On), instruments.RMS, 0, level/edgeOfPacket)
	if err != nil {
		return false, err
	}
	return points*t.dwell > b.On || t.withoutEnds().mean(0) > share*level, nil
}

// lineInBursts measures a line that comes with packets. It reads the peak on the line and on both slopes of the filter,
// and moves until the slopes balance. Each reading waits for a packet, so none depends on when that comes.
func (m *Bench) lineInBursts(ctx context.Context, f units.Frequency) (Counted, error) {
	filters := m.LineFilters(m.caps, m.Bursts(), m.resolution())
	rbw := filters[len(filters)-1]
	for _, wider := range filters[:len(filters)-1] {
		line, err := m.balance(ctx, f, wider)
		if err != nil {
			return Counted{}, err
		}
		f = line.frequency
	}
	c := Counted{Frequency: f, Resolution: rbw / physics.PerRBW, Method: text.T(
		"Spectrum analyzer, peak detector in zero span, from the balance of the carrier's line on both slopes of a narrow filter (3.1.8).",
		"Анализатор спектра, пиковый детектор при нулевой полосе обзора, по равенству уровней линии несущей на обоих скатах узкого фильтра (3.1.8).")}
	var readings series
	var line crest
	for len(readings) < schedule.LeastReadings || m.wantsMore(len(readings), schedule.MostReadings, c.Frequency, readings.scatter()) {
		var err error
		if line, err = m.balance(ctx, c.Frequency, rbw); err != nil {
			return c, err
		}
		readings, c.Settings = append(readings, line.frequency), line.settings
		c.Frequency = readings.mean()
	}
	// Lopsided skirts pull the line by less in each narrower filter. What is left is taken to be half of the last move.
	c.Scatter, c.Lopsided = readings.scatter(), (c.Frequency-f).Abs()/2
	b := m.Bursts()
	if !b.Keyed() && schedule.KeysCarrier(m.EUT.Emission) {
		// Keying pulls the top of a lone mark's spectrum by about this part of its width.
		const pulled = 7
		c.Lopsided += units.Frequency(1 / (pulled * b.Mark.Seconds()))
	}
	if c.Unsure = c.Lopsided; b.Keyed() {
		// Keying pulls an oscillator, so the line wanders within a packet, by a part of the filter that no reading shows.
		const wanders = 3
		c.Lopsided += rbw / wanders
		return c, m.addFringes(ctx, &c, line.sharp)
	}
	return c, nil
}

// addFringes looks beside a line that only a few marks make up, or that is not sharp. Such a spectrum is a row
// of fringes, and any that is nearly as high as the highest may be the carrier.
func (m *Bench) addFringes(ctx context.Context, c *Counted, sharp bool) error {
	// So many marks give one clear line. Keying pulls the fringes' heights by up to that ratio.
	const clearLine, nearlyAsHigh = 8, 1.25
	b, rbw := m.Bursts(), c.Settings.RBW
	if sharp && b.On.Seconds()*b.Fill >= clearLine*b.Mark.Seconds() {
		return nil
	}
	s, err := m.Sweep(ctx, physics.Survey(units.Around(c.Frequency, 3*rbw+units.Frequency(0.5/b.Mark.Seconds())), rbw, b, m.CarrierInput()))
	if err != nil {
		return err
	}
	for _, fringe := range s.Stretches(s.Highest().Power/nearlyAsHigh, rbw/4) {
		if !fringe.Widened(rbw / 2).Contains(c.Frequency) {
			c.addRival(fringe.Centre())
		}
	}
	return nil
}

// crest is the top of a line. It is sharp if it bends at least half as much as the filter's own shape.
type crest struct {
	frequency units.Frequency
	sharp     bool
	settings  record.Settings
}

// balance finds the line near f.
func (m *Bench) balance(ctx context.Context, f, rbw units.Frequency) (crest, error) {
	const moves = 8
	b, step := m.Bursts(), rbw/2
	// A line holds far more than this of a keyed carrier, even through a filter that is slower than its marks.
	least := m.signal.Level.Milliwatts() / 30 / physics.SlowFilter(b, rbw, false)
	var settings record.Settings
	for range moves {
		var levels [3]float64
		for i := range levels {
			t, err := m.tuneTo(ctx, f+units.Frequency(i-1)*step, rbw, instruments.Peak, schedule.LineRecord(rbw), least/edgeOfPacket)
			if err != nil {
				return crest{}, err
			}
			levels[i], settings = math.Log(t.peak()), t.settings
		}
		// In decibels a Gaussian filter draws a parabola. Where the three points show none, the filter's own is taken.
		bend := 2*levels[1] - levels[0] - levels[2]
		move := step * units.Frequency(min(2, max(-2, (levels[2]-levels[0])/(2*max(bend, math.Ln2/2)))))
		if levels[1] < min(levels[0], levels[2]) {
			move = units.Frequency(math.Copysign(float64(step), float64(move))) // the slopes balance in a dip too
		}
		if f += move; move.Abs() > step/2 {
			continue
		}
		if math.Exp(levels[1]) < least {
			break
		}
		return crest{f, bend > math.Ln2, settings}, nil
	}
	return crest{}, notOneLine
}

// series is repeated readings of one frequency.
type series []units.Frequency

func (s series) mean() (mean units.Frequency) {
	for _, f := range s {
		mean += (f - s[0]) / units.Frequency(len(s))
	}
	return s[0] + mean
}

// squares is the sum of the squared deviations from the mean.
func (s series) squares() (sum float64) {
	mean := s.mean()
	for _, f := range s {
		sum += float64((f - mean) * (f - mean))
	}
	return sum
}

// scatter is the standard deviation of the mean, raised for how little a few readings say of it (Student's law).
func (s series) scatter() units.Frequency {
	n := float64(len(s))
	return units.Frequency(math.Sqrt(s.squares() / (n * (n - 3))))
}

// wantsMore reports whether n readings leave a doubt that up to most of them can end:
// their scatter is not within table 8.1, or not small beside the margin.
func (m *Bench) wantsMore(n, most int, mean, scatter units.Frequency) bool {
	// That scatter leaves the expanded uncertainty within 1 ppm, and so many deviations leave no doubt of a verdict.
	const ppm, deviations = 0.4, 4
	// A few readings may show a scatter that is this much too high.
	const tooHigh = 2
	wanted := min(units.PPM(ppm).Of(m.Channel), ((mean-m.Channel).Abs()-m.Tolerance()).Abs()/deviations)
	return scatter > wanted && n < most && float64(scatter)*math.Sqrt(float64(n)/float64(most)) < tooHigh*float64(wanted)
}
