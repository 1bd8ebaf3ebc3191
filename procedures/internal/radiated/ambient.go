package radiated

import (
	"cmp"
	"context"
	"slices"

	"txbench/instruments"
	"txbench/internal/text"
	"txbench/internal/units"
	"txbench/procedures/internal/physics"
	"txbench/procedures/internal/spectrum"
	"txbench/procedures/internal/verdict"
)

const (
	// raisedByRadio is the 3 dB by which a cell must be higher with the radio on to hold something of the radio's.
	raisedByRadio = 2
	// With the radio off, noise stays under noiseSwing times its expected level, and under besideSwing times what was beside the reading.
	noiseSwing, besideSwing = 4, 1.5
	// negligible is the share of a reading under which an ambient does not matter: it adds 0.3 dB to a peak.
	negligible = 1e-3
)

// withRadioOff measures with the radio unpowered, since in standby it has emissions of its own.
func (m *visit) withRadioOff(ctx context.Context, measure func() error) error {
	if err := m.Rig.SwitchRadioOff(ctx); err != nil {
		return err
	}
	err := m.Replanning(measure)
	if err != nil && verdict.AsDoubt(err) == nil {
		return err
	}
	return cmp.Or(m.Rig.SwitchRadioOn(ctx), err)
}

// scanAmbients repeats the pre-scan with the radio off, where the azimuth makes no difference.
func (m *visit) scanAmbients(ctx context.Context, scanned []*siteSegment) error {
	return m.withRadioOff(ctx, func() error {
		return m.Tour(ctx, []float64{m.Rig.Here().Azimuth}, func(at physics.Pose) error {
			return eachSegment(scanned, func(s *siteSegment) error { return m.rescan(ctx, s, s.off, at) })
		})
	})
}

// ambients returns the bands in which there is a signal with the radio off.
func (m *visit) ambients(s *siteSegment, p instruments.Polarisation) []units.Band {
	off := s.off[p]
	if len(off.Curve) == 0 {
		return nil
	}
	// The radio is off at few poses, so the noise is held over few sweeps and its crests stand out more.
	const fewSweeps = 1.2
	found := off.signals(fewSweeps * off.crest())
	// One that is too wide to stand out of its surroundings is still far above the analyzer's noise.
	noise := standsClear * m.SiteFloor(s.Band.Low, max(off.Settings.RBW, off.Settings.Summed), physics.InputOf(off.Settings)) / physics.LossAt(m.Path, s.Band.Low).Ratio()
	if off.Settings.Detector == string(instruments.Peak) {
		noise *= physics.PeakNoise
	}
	for _, cell := range off.Curve {
		if cell.Power > noise*cell.Loss {
			found = append(found, units.Around(cell.Frequency, max(cell.Width, off.Reach)))
		}
	}
	return spectrum.Union(found)
}

// beyondAmbient returns the cells of the pre-scan that the radio raised above what is there without it.
func (s *siteSegment) beyondAmbient(p instruments.Polarisation, ambients []units.Band) spectrum.Curve {
	on, off := s.on[p], s.off[p]
	own := slices.Clone(on.Curve)
	for _, band := range ambients {
		cells := own.Within(band.Widened(on.Reach))
		for i, cell := range cells {
			if cell.Power < raisedByRadio*off.Within(units.Around(cell.Frequency, max(cell.Width, on.Reach))).Highest().Power {
				cells[i].Power = 0
			}
		}
	}
	return own
}

// checkAmbients looks, with the radio off, at each reading in its own pose.
func (m *visit) checkAmbients(ctx context.Context, readings []*siteReading) error {
	if len(readings) == 0 {
		return nil
	}
	return m.withRadioOff(ctx, func() error {
		for _, r := range readings {
			err := m.checkAmbient(ctx, r)
			if d := verdict.AsDoubt(err); d != nil {
				r.DownTo, r.Unsure = 0, text.Join("; ", r.Unsure, d.Reason) // it may not be the radio's
			} else if err != nil {
				return err
			}
		}
		return nil
	})
}

func (m *visit) checkAmbient(ctx context.Context, r *siteReading) error {
	// A sum's band lies anywhere within a reference bandwidth of its frequency.
	rbw, in := physics.RBWAtLeast(m.Analyzer(), max(r.Settings.RBW, 3*r.Settings.Summed)), physics.InputOf(r.Settings)
	detector, noise := instruments.RMS, noiseSwing*m.SiteFloor(r.Frequency, rbw, in)
	if r.peak() {
		detector, noise = instruments.Peak, noise*physics.PeakNoise
	} else if r.Settings.Summed == 0 {
		noise = min(noise, besideSwing*r.Beside)
	}
	off, err := m.ReadAt(ctx, r.At, func() (float64, error) {
		seen, _, err := m.ZeroSpan(ctx, r.Frequency, rbw, detector, physics.AmbientWatch, 1001, in)
		if err != nil {
			return 0, err
		}
		return seen.Peak(), nil
	})
	if err != nil || off < noise || off < negligible*r.Power {
		return err
	}
	r.Ambient, r.Floor = off, min(r.Power, max(r.Floor, off))
	if r.peak() && r.Power > r.Floor {
		r.DownTo, r.Unsure = min(r.DownTo, physics.PeakWithout(r.Power, off)/(r.Power-r.Floor)), text.Join("; ", r.Unsure, ambientHides)
	}
	return nil
}

var ambientHides = text.T(
	"a signal that is there with the radio off hides the limit; measure when it is absent, or in a screened chamber",
	"сигнал, наблюдаемый и при выключенном образце, не позволяет проверить норму; повторите измерение в его отсутствие или в экранированной камере")
