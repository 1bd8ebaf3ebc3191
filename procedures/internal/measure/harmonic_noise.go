package measure

import (
	"context"
	"math"
	"time"

	"txbench/instruments"

	"txbench/internal/text"
	"txbench/internal/units"
	"txbench/procedures/internal/physics"
	"txbench/procedures/internal/spectrum"
	"txbench/procedures/internal/verdict"
)

// A modulated harmonic is too wide for a narrow filter, so the attenuation that removes the analyzer's own buries it in
// noise. A long reading still shows by how much it stands above the noise beside it.

const (
	// floorRipple is how far an analyzer's noise may differ between neighbouring frequencies, as a share of it.
	floorRipple = 0.02
	// rippleSamples bring a reading's scatter down to a quarter of that.
	rippleSamples = 16 / (floorRipple * floorRipple)
	// gateBias is the most, as a share of the noise, that a threshold adds to weak marks.
	gateBias = 0.3
	// halfStep is fine enough to stop short of too much noise.
	halfStep = physics.AttenuatorStep / 2
)

// buried reads a harmonic's band against the noise on both sides of it.
type buried struct {
	m     *Bench
	rbw   units.Frequency
	limit float64
	sides []units.Frequency
	// noise bounds what the sides show, for each input that has been used.
	noise map[physics.Input]spectrum.Bounds
	last  Level
}

// harmonicUnderNoise clears the band of a first finding of that harmonic, and returns the most that the radio sends there.
// It returns the zero Finding if that is over the limit, or cannot be found in good time. It never proves a fail.
func (m *Bench) harmonicUnderNoise(ctx context.Context, first verdict.Finding, harmonic int, limit float64) (verdict.Finding, error) {
	const patience, readingsPerCell = 15 * time.Minute, 2
	rbw, in := first.Settings.RBW, physics.InputOf(first.Settings)
	cells := spectrum.Cut([]units.Band{first.Band.Within(m.Within())}, rbw/2)
	b := buried{m: m, rbw: rbw, limit: limit, noise: map[physics.Input]spectrum.Bounds{}}
	for _, f := range []units.Frequency{first.Band.Low - rbw, first.Band.High + rbw} {
		if m.Within().Contains(f) {
			b.sides = append(b.sides, f)
		}
	}
	if first.Settings.Summed > 0 || len(b.sides) == 0 || time.Duration(readingsPerCell*len(cells))*physics.LevelTime(m.Bursts(), rbw, rippleSamples) > patience {
		return verdict.Finding{}, nil
	}
	own := m.ownHarmonic(first, harmonic)
	top, err := b.bound(ctx, min(m.Within().High, first.Frequency), in, func(steps []spectrum.Step) float64 { return unmixed(steps, harmonic, own) })
	most, floor, settings := top, b.noise[in], b.last.Settings
	// The analyzer's own may also hide a neighbour of the harmonic.
	for _, cell := range cells {
		if err != nil || most+floor.Most > limit {
			break
		}
		if (cell.Centre() - first.Frequency).Abs() < rbw/8 {
			continue
		}
		var other float64
		other, err = b.bound(ctx, cell.Centre(), in, func(steps []spectrum.Step) float64 {
			// The radio's harmonic has the shape of the analyzer's. A neighbour is on another frequency, so nothing cancels it.
			last := steps[len(steps)-1]
			return min(top*min(1, steps[0].Power/max(first.Above(), top))+betweenHalves*(last.Power+last.Blur), betweenHalves*unmixed(steps, harmonic, own))
		})
		most = max(most, other)
	}
	if most += floor.Most; err != nil || most > limit {
		return verdict.Finding{}, err
	}
	return verdict.Finding{Frequency: first.Frequency, Band: first.Band, Power: most, Beside: most, Floor: most, UpTo: 1, DownTo: 1,
		Settings: settings, Method: underNoiseMethod, Note: first.Note}, nil
}

// betweenHalves is how low a line reads that lies between two cells half an RBW apart.
const betweenHalves = 1.19

// bound adds attenuation until the radio's part at f is known to be under the limit, or the noise leaves no hope of that.
// It returns the most that the part can be, which mostIn gives for the steps so far.
func (b *buried) bound(ctx context.Context, f units.Frequency, from physics.Input, mostIn func([]spectrum.Step) float64) (float64, error) {
	most := math.Inf(1)
	var steps []spectrum.Step
	for in := from; in.Attenuation <= b.m.caps.MaxAttenuation; in = in.Plus(max(halfStep, b.m.caps.AttenuationStep)) {
		step, err := b.read(ctx, f, in)
		if err != nil {
			return most, err
		}
		steps = append(steps, step)
		if most = min(most, mostIn(steps)); most+b.noise[from].Most <= b.limit || step.Blur > b.limit && step.Blur > step.Power/2 {
			break
		}
	}
	return most, nil
}

// unmixed is the most that the radio's part in the steps can be, which is infinite if they do not explain it.
func unmixed(steps []spectrum.Step, harmonic int, own float64) float64 {
	if radios, explained := spectrum.Unmix(steps, harmonic, own); explained && len(steps) > 1 {
		return radios.Most
	}
	return math.Inf(1)
}

// read gives what stands above the noise at f.
func (b *buried) read(ctx context.Context, f units.Frequency, in physics.Input) (spectrum.Step, error) {
	level := func(f units.Frequency) (Level, error) {
		if p := b.m.Bursts(); p.Period > 0 {
			return b.m.levelOfMarks(ctx, f, physics.Follow(p, b.rbw).Alone(), rippleSamples, in)
		}
		return b.m.LevelAt(ctx, f, b.rbw, rippleSamples, in)
	}
	noise, known := b.noise[in]
	if !known {
		noise = spectrum.Bounds{Least: math.Inf(1)}
		for _, side := range b.sides {
			l, err := level(side)
			if err != nil {
				return spectrum.Step{}, err
			}
			noise = spectrum.Bounds{Least: min(noise.Least, l.Mean), Most: max(noise.Most, l.proven())}
		}
		b.noise[in] = noise
	}
	l, err := level(f)
	if err != nil {
		return spectrum.Step{}, err
	}
	b.last = l
	low, high := max(0, l.proven()-(1+floorRipple)*noise.Most), max(0, l.Power-(1-floorRipple)*noise.Least)
	// A harmonic is sure to come with the carrier. Over many packets, the carrier's own ratio of marks to mean holds for it too.
	const manyPackets = 10
	if p := b.m.Bursts(); p.Period > 0 && !p.Own && l.Settings.Time > manyPackets*p.Period && physics.Follow(p, b.rbw).Follows {
		high = max(low, min(high, (l.Mean-(1-floorRipple)*noise.Least)/physics.InPackets(p, 0).Share))
	}
	if l.proven() > l.Mean {
		// A threshold raises weak marks by no more than twice the scatter of what it is held against.
		samples := float64(b.rbw) * physics.Follow(b.m.Bursts(), b.rbw).Gate().Seconds()
		low = max(0, low-min(gateBias, 2/math.Sqrt(samples))*noise.Most)
	}
	if high-low > b.limit/10 && high < 30*b.limit {
		rise, err := b.riseOfPackets(ctx, f, in)
		if err != nil {
			return spectrum.Step{}, err
		}
		high = max(low, min(high, rise+max(0, l.Mean-(1-floorRipple)*noise.Least)))
	}
	return spectrum.Step{Power: (low + high) / 2, Blur: (high - low) / 2, Attenuation: physics.InputOf(l.Settings).Attenuation}, nil
}

// riseOfPackets is the most by which marks at f stand above the rest of their record, and infinite where that is not
// plain. Each record holds a whole packet, so its highest mean over that long is at least as high on average.
func (b *buried) riseOfPackets(ctx context.Context, f units.Frequency, in physics.Input) (rise float64, err error) {
	// Packets may fill up to twice their usual share of a record, and so raise its mean.
	const records, pointsPerPacket, fullest = 5, 12, 0.25
	p := b.m.Bursts()
	points, filter := int(pointsPerPacket*(p.Period+p.On)/max(1, p.On)), physics.Follow(p, b.rbw).Alone()
	if p.Period == 0 || p.Own || p.Duty/p.Fill > fullest || !filter.Resolves || points > b.m.mostPoints() {
		return math.Inf(1), nil
	}
	for range records {
		r, _, err := b.m.ZeroSpan(ctx, f, b.rbw, instruments.RMS, p.Period+p.On, points, in)
		if err != nil {
			return 0, err
		}
		rise += (r.PeakOver(p.On*(pointsPerPacket-1)/pointsPerPacket) - r.Mean()) / records
	}
	return rise * filter.Cut() / (p.Fill - 2*p.Duty), nil
}

var underNoiseMethod = text.T(
	"The analyzer's own harmonic was removed by adding attenuation. The level is the most that then stood above the noise beside it in long RMS readings, with the noise at low attenuation added.",
	"Собственная гармоника анализатора устранена увеличением ослабления. Приведён наибольший возможный уровень по превышению над соседними шумами при длительном среднеквадратическом усреднении; к нему добавлены шумы при малом ослаблении.")
