package measure

import (
	"context"
	"math"
	"slices"

	"txbench/internal/units"
	"txbench/procedures/internal/geometry"
	"txbench/procedures/internal/physics"
)

// sitePosition is where an attempt at a step stands on the site.
type sitePosition struct {
	// maxima are the carrier's, one for each polarisation. Home is where it is proved.
	maxima []Maximum
	home   *physics.Pose
	// faint says that the carrier needs the preamplifier.
	faint bool
	// channelWatched says that nothing else was seen on the channel.
	channelWatched bool
}

// NearerEndFirst orders positions so that the way to the first is short.
func NearerEndFirst(positions []float64, now float64) []float64 {
	if positions = slices.Clone(positions); math.Abs(positions[0]-now) > math.Abs(positions[len(positions)-1]-now) {
		slices.Reverse(positions)
	}
	return positions
}

// ScanAzimuths are the pre-scan's, with that of the carrier's maximum: a narrow beam takes the harmonics with it.
func (m *Bench) ScanAzimuths() []float64 {
	azimuths := m.Schedule.Site.Azimuths()
	if len(m.maxima) > 0 {
		azimuths = append(azimuths, m.maxima[0].At.Azimuth)
		slices.Sort(azimuths)
	}
	return slices.Compact(azimuths)
}

// Tour visits each of the azimuths at every height of the pre-scan, in both polarisations. An
// emission that lies in a null of the pattern or of the reflection at one pose shows at another.
func (m *Bench) Tour(ctx context.Context, azimuths []float64, visit func(at physics.Pose) error) error {
	for _, p := range m.Schedule.Site.Polarisations() {
		for _, height := range NearerEndFirst(m.Schedule.Site.ScanHeights(m.OnSite.Antenna, p), m.Rig.Here().Height) {
			for _, azimuth := range NearerEndFirst(azimuths, m.Rig.Here().Azimuth) {
				at := physics.Pose{Azimuth: azimuth, Height: height, Polarisation: p}
				if err := m.MoveTo(ctx, at); err != nil {
					return err
				}
				if err := visit(at); err != nil {
					return err
				}
			}
			if m.Rig.State() != "" {
				if err := m.Prove(ctx); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

// A search closes in to one degree and one centimetre, which is as fine as positioners go.
const finestAzimuth, finestHeight = 1, 0.01

// Maximum is where an emission is strongest in one polarisation, and its pattern at that height.
type Maximum struct {
	At      physics.Pose
	Power   float64
	Pattern []geometry.Sample
}

// Maximise searches azimuth and height in turn for the highest reading at f, and stops there.
func (m *Bench) Maximise(ctx context.Context, from physics.Pose, f units.Frequency, read func() (float64, error)) (Maximum, error) {
	const (
		rounds = 3
		// A pattern taken 2 dB or more below the best height may have been lost in noise, or be another at that elevation.
		muchHigher = 1.6
	)
	best := Maximum{At: from}
	if m.Schedule.Site.IsCell() {
		power, err := m.ReadAt(ctx, from, read)
		return Maximum{At: from, Power: power}, err
	}
	low, high := m.Schedule.Site.Turn()
	for round := 1; ; round++ {
		azimuths := NearerEndFirst(geometry.Steps(low, high, m.Schedule.Site.SearchStep(f)), m.Rig.Here().Azimuth)
		pattern, err := geometry.Climb(azimuths, finestAzimuth, func(azimuth float64) (float64, error) {
			return m.ReadAt(ctx, physics.Pose{Azimuth: azimuth, Height: best.At.Height, Polarisation: from.Polarisation}, read)
		})
		if err != nil {
			return best, err
		}
		top := geometry.Highest(pattern)
		moved := math.Abs(math.Remainder(top.Position-best.At.Azimuth, 360))
		best.At.Azimuth, best.Power, best.Pattern = top.Position, top.Power, pattern
		if round == rounds || round > 1 && moved <= m.Schedule.Site.SearchStep(f) {
			break
		}
		if best.At, best.Power, err = m.Climb(ctx, best.At, f, read); err != nil {
			return best, err
		}
		if best.Power < muchHigher*top.Power {
			break
		}
	}
	return best, m.MoveTo(ctx, best.At)
}

// Climb searches the height for the highest reading at f.
func (m *Bench) Climb(ctx context.Context, at physics.Pose, f units.Frequency, read func() (float64, error)) (physics.Pose, float64, error) {
	heights := NearerEndFirst(m.Schedule.Site.SearchHeights(m.OnSite.Antenna, at.Polarisation, f), m.Rig.Here().Height)
	samples, err := geometry.Climb(heights, finestHeight, func(height float64) (float64, error) {
		return m.ReadAt(ctx, physics.Pose{Azimuth: at.Azimuth, Height: height, Polarisation: at.Polarisation}, read)
	})
	if err != nil {
		return at, 0, err
	}
	top := geometry.Highest(samples)
	at.Height = top.Position
	return at, top.Power, nil
}

// ReadAt moves to a pose and reads there.
func (m *Bench) ReadAt(ctx context.Context, at physics.Pose, read func() (float64, error)) (float64, error) {
	if err := m.MoveTo(ctx, at); err != nil {
		return 0, err
	}
	return read()
}

// MoveTo sets turntable and mast. If the radio must pause for that, its carrier is proven first.
func (m *Bench) MoveTo(ctx context.Context, to physics.Pose) error {
	pause := m.Rig.MustPause(to, 2*m.Bursts().Period)
	if pause && m.Rig.State() != "" && m.shown == m.Rig.State() && !m.proving {
		if err := m.Prove(ctx); err != nil {
			return err
		}
	}
	return m.Rig.Move(ctx, to, pause)
}
