package measure

import (
	"context"
	"math"
	"slices"
	"time"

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
	s, err := m.Sweep(ctx, physics.Survey(units.Around(m.signal.Centre, m.signal.Width/2), m.ShapeRBW(m.caps, m.signal.On), m.Bursts(), m.CarrierInput()))
	if err != nil {
		return Counted{}, err
	}
	// A line at the edge of the band is one of two tones, whatever the plan calls the signal.
	top := s.Highest()
	if (top.Frequency - m.signal.Centre).Abs() > m.signal.Width/4+s.Settings.RBW {
		return Counted{}, notOneLine
	}
	return m.SteadyLine(ctx, s.Centroid(top, s.Settings.RBW), s.Settings.RBW)
}

// lineInBursts measures a line that comes with packets. It reads the peak on the line and on both slopes of the filter,
// and moves until the slopes balance. Each reading waits for a packet, so none depends on when that comes.
func (m *Bench) lineInBursts(ctx context.Context, f units.Frequency) (Counted, error) {
	filters := m.lineFilters()
	rbw := filters[len(filters)-1]
	for _, wider := range filters[:len(filters)-1] {
		var err error
		if f, _, err = m.balance(ctx, f, wider); err != nil {
			return Counted{}, err
		}
	}
	c := Counted{Frequency: f, Resolution: rbw / physics.PerRBW, Method: text.T(
		"Spectrum analyzer, peak detector in zero span, from the balance of the carrier's line on both slopes of a narrow filter (3.1.8).",
		"Анализатор спектра, пиковый детектор при нулевой полосе обзора, по равенству уровней линии несущей на обоих скатах узкого фильтра (3.1.8).")}
	var readings series
	for began := m.Rig.Now(); m.wantsMore(readings, began); {
		line, settings, err := m.balance(ctx, c.Frequency, rbw)
		if err != nil {
			return c, err
		}
		readings, c.Settings = append(readings, line), settings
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
		return c, m.addFringes(ctx, &c)
	}
	return c, nil
}

// addFringes looks beside a line that only a few marks make up. Their spectrum is a row of fringes,
// and any that is nearly as high as the highest may be the carrier.
func (m *Bench) addFringes(ctx context.Context, c *Counted) error {
	// So many marks give one clear line. Keying pulls the fringes' heights by up to that ratio.
	const clearLine, nearlyAsHigh = 8, 1.25
	b, rbw := m.Bursts(), c.Settings.RBW
	if b.On.Seconds()*b.Fill >= clearLine*b.Mark.Seconds() {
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

// lineFilters are ever narrower filters for a line in bursts, down to the one that it is measured in.
func (m *Bench) lineFilters() []units.Frequency {
	// A packet's line is about 1 / On wide, and a narrower filter would only lose its power. Marks that
	// follow each other closely add up to a line that is narrower than any one of them.
	b, finest := m.Bursts(), physics.LineRBW(m.caps, m.resolution())
	own := units.Frequency(1 / b.On.Seconds())
	if b.Duty > 0.2 && m.EUT.Bandwidth() > 0 {
		own = min(own, m.EUT.Bandwidth()/30)
	}
	if b.Keyed() {
		finest /= 10 // the sidebands of the keying must be kept out
	}
	filters := []units.Frequency{physics.RBWAtLeast(m.caps, max(finest, own))}
	for len(filters) < 2 || filters[0] < min(m.ShapeRBW(m.caps, b.On), 10*max(finest, own)) {
		wider := physics.RBWAtLeast(m.caps, 3*filters[0])
		if filters = slices.Insert(filters, 0, wider); wider == filters[1] {
			break
		}
	}
	return filters
}

// balance returns the frequency of the line near f.
func (m *Bench) balance(ctx context.Context, f, rbw units.Frequency) (units.Frequency, record.Settings, error) {
	const moves = 8
	b, step := m.Bursts(), rbw/2
	// A line holds far more than this of a keyed carrier, even through a filter that is slower than its marks.
	least := m.signal.Level.Milliwatts() / 30 / physics.SlowFilter(b, rbw, false)
	var settings record.Settings
	for range moves {
		var levels [3]float64
		for i := range levels {
			l, err := m.awaitLevel(least, func() (Level, error) {
				return m.PeakAt(ctx, f+units.Frequency(i-1)*step, rbw, max(m.Bursts().Period+b.On, units.Seconds(10/float64(rbw))), m.CarrierInput())
			})
			if err != nil {
				return 0, settings, err
			}
			levels[i], settings = math.Log(l.Power), l.Settings
		}
		// In decibels a Gaussian filter draws a parabola. Where the three points show none, the filter's own is taken.
		bend := max(2*levels[1]-levels[0]-levels[2], math.Ln2/2)
		move := step * units.Frequency(min(2, max(-2, (levels[2]-levels[0])/(2*bend))))
		if f += move; move.Abs() > step/2 {
			continue
		}
		if math.Exp(levels[1]) < least {
			break
		}
		return f, settings, nil
	}
	return 0, settings, notOneLine
}

// series is repeated readings of one frequency.
type series []units.Frequency

func (s series) mean() (mean units.Frequency) {
	for _, f := range s {
		mean += (f - s[0]) / units.Frequency(len(s))
	}
	return s[0] + mean
}

// scatter is the standard deviation of the mean, raised for how little a few readings say of it (Student's law).
func (s series) scatter() units.Frequency {
	var squares float64
	mean, n := s.mean(), float64(len(s))
	for _, f := range s {
		squares += float64((f - mean) * (f - mean))
	}
	return units.Frequency(math.Sqrt(squares / (n * (n - 3))))
}

// allowedScatter leaves the expanded uncertainty within the 1 ppm of table 8.1.
func (m *Bench) allowedScatter() units.Frequency { return units.PPM(0.4).Of(m.Channel) }

// wantsMore reports whether another reading is worth its time: until the scatter is within table 8.1 and small beside the margin.
func (m *Bench) wantsMore(readings series, began time.Time) bool {
	const patience = 10 * time.Minute
	n := len(readings)
	if n < schedule.LeastReadings {
		return true
	}
	allowed, scatter := m.allowedScatter(), readings.scatter()
	hopeless := n >= 20 && float64(scatter)*math.Sqrt(float64(n)/schedule.MostReadings) > 1.5*float64(allowed)
	enough := scatter < allowed && m.farFromLimit(readings.mean(), scatter)
	return !enough && !hopeless && n < schedule.MostReadings && m.Rig.Now().Sub(began) < patience
}
