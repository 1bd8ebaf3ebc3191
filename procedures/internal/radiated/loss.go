package radiated

import (
	"cmp"
	"context"
	"math"
	"slices"

	"txbench/instruments"
	"txbench/internal/text"
	"txbench/internal/units"
	"txbench/procedures/internal/measure"
	"txbench/procedures/internal/physics"
	"txbench/procedures/internal/spectrum"
	"txbench/procedures/internal/verdict"
	"txbench/profiles"
)

type lossKey struct {
	polarisation instruments.Polarisation
	frequency    units.Frequency
}

// lossIntervals returns those that touch the band, of the intervals at whose ends the site's loss is
// measured for the pre-scan. They are a quarter of an octave wide, and end where an antenna does.
func (m *visit) lossIntervals(band units.Band) []units.Band {
	reach := m.Within()
	edges := []units.Band{reach}
	for _, antenna := range m.Schedule.Bench.Site.Substitution {
		edges = append(edges, m.Schedule.Site.Substitutable(antenna))
	}
	const lowest, highest = -40.0, 32 // quarters of an octave from 1 GHz: from 1 MHz to 256 GHz
	for n := lowest; n < highest; n++ {
		edges = append(edges, units.Around(units.Frequency(math.Round(1000*math.Exp2(n/4)*1e3))*units.KHz, 0))
	}
	return slices.DeleteFunc(spectrum.Between(edges), func(b units.Band) bool { return !reach.Covers(b) || b.Within(band).Empty() })
}

// measureSiteLoss returns, for each frequency at which the generator is received, the ratio that
// turns the highest reading over the pre-scan's heights into EIRP.
func (m *visit) measureSiteLoss(ctx context.Context, antenna *profiles.Antenna, p instruments.Polarisation, frequencies []units.Frequency) (map[units.Frequency]float64, error) {
	ratios := map[units.Frequency]float64{}
	for _, arriving := range toneInputs {
		frequencies = slices.DeleteFunc(slices.Clone(frequencies), func(f units.Frequency) bool { return ratios[f] > 0 })
		if len(frequencies) == 0 {
			break
		}
		for _, height := range measure.NearerEndFirst(m.Schedule.Site.ScanHeights(m.OnSite.Antenna, p), m.Rig.Here().Height) {
			if err := m.Rig.Feed(ctx, false); err != nil {
				return nil, err
			}
			if err := m.MoveTo(ctx, physics.Pose{Azimuth: m.Rig.Here().Azimuth, Height: height, Polarisation: p}); err != nil {
				return nil, err
			}
			quiet := map[units.Frequency]float64{}
			for _, f := range frequencies {
				off, err := m.readTone(ctx, f, arriving)
				if err == nil {
					quiet[f] = off
				} else if verdict.AsDoubt(err) == nil {
					return nil, err
				}
			}
			for _, f := range frequencies {
				var on float64
				sent, err := m.radiate(ctx, antenna, f, arriving.Plus(physics.LossAt(m.Path, f)).Milliwatts())
				if err == nil {
					on, err = m.readTone(ctx, f, arriving)
				}
				if err != nil && generatorDoubt(err) == nil {
					return nil, err
				}
				if off, read := quiet[f]; read && err == nil && on > standsClear*off {
					ratios[f] = min(cmp.Or(ratios[f], math.Inf(1)), sent.ratioTo(on-off))
				}
			}
		}
	}
	return ratios, nil
}

// boundRatio is the most by which a reading of the pre-scan in the band must be raised to give EIRP: the
// larger of the ratios measured on either side, and as much again as the reflection can take away between them.
func (m *visit) boundRatio(rec *reception, p instruments.Polarisation, band units.Band) (float64, *verdict.Doubt) {
	heights, vertical := m.Schedule.Site.ScanHeights(m.OnSite.Antenna, p), p == instruments.Vertical
	var most float64
	for _, interval := range m.lossIntervals(band.Widened(units.Hz)) {
		if !band.Empty() && interval.Within(band).Empty() {
			continue
		}
		if m.conversionMethod() != physics.BySubstitution {
			most = max(most, m.storedBound(p, interval.Within(band)))
			continue
		}
		for _, f := range []units.Frequency{interval.Low, interval.High} {
			ratio := rec.siteLoss[lossKey{p, f}]
			switch {
			case m.Schedule.Site.SubstituteAt(interval.Centre()) == nil:
				return 0, &verdict.Doubt{Reason: verdict.NoSubstitute(interval.Within(band))}
			case ratio == 0:
				return 0, generatorUnseen
			}
			most = max(most, ratio*m.Schedule.Site.Geometry(m.OnSite.Antenna, f).Dip(f, interval.Within(band), m.Schedule.Site.Size(), heights, vertical))
		}
	}
	if most == 0 {
		return 0, &verdict.Doubt{Reason: verdict.BeyondAntennas(band)}
	}
	return most, nil
}

// unexplainedLoss is how much more loss a substitution found than the site's geometry and the bench file give, and
// why that matters. It is 0 unless it is more than a site and a roughly declared antenna account for.
func (m *visit) unexplainedLoss(r *siteReading, linear float64) (units.Gain, text.Text) {
	if !m.substituted(r) {
		return 0, text.Text{}
	}
	heights := m.Schedule.Site.SearchHeights(m.OnSite.Antenna, r.At.Polarisation, r.Frequency)
	excess := units.Decibels(linear * m.Schedule.Site.Geometry(m.OnSite.Antenna, r.Frequency).Field(r.Frequency, heights, r.At.Vertical()))
	if excess.Abs() <= physics.RoughLoss {
		return 0, text.Text{}
	}
	return excess, toneUnexplained(units.Gain(math.Round(float64(excess.Abs()))), verdict.PolarisationWords[r.At.Polarisation])
}

// substituted reports whether a reading's ratio comes from the generator in this run.
func (m *visit) substituted(r *siteReading) bool {
	return r.toEIRP.antenna != nil || m.conversionMethod() == physics.BySubstitution
}

// allowForSite widens a finding by what its conversion leaves in doubt.
func (m *visit) allowForSite(f *verdict.Finding, rec *reception, r *siteReading, linear float64) {
	// A loss may be the substitution antenna's alone, which the radio did not meet.
	if excess, why := m.unexplainedLoss(r, linear); excess < 0 || excess > 0 && r.Guard == 0 {
		f.Widen((-excess).Ratio(), (-excess).Ratio(), why)
	}
	if !m.substituted(r) {
		d := m.chainDoubtIn(rec, r.reach())
		f.Widen((-d.Down).Ratio(), d.Up.Ratio(), d.Why)
	}
	down, up, why := cellDoubt(m.Schedule.Site, max(r.Frequency, r.Band.High))
	f.Widen((-down).Ratio(), up.Ratio(), why)
	if why := m.loadForgotten(rec); !why.IsZero() {
		f.Widen(0, 1, why)
	}
}

// floorBias says so if the floor's ray, which the method takes to be the same for radio and substitution antenna, may differ by over 1 dB.
func (m *visit) floorBias(r *siteReading) text.Text {
	const antennaBand = 0.02 // of the channel, within which the radio's antenna has its declared gain
	var radio units.Gain
	if declared := m.EUT.AntennaGain; declared != nil && !m.Loaded() && (r.Frequency-m.Channel).Abs() < antennaBand*m.Channel {
		radio = *declared
	}
	antenna := cmp.Or(r.toEIRP.antenna, m.Schedule.Site.SubstituteAt(r.Frequency)) // which gave the stored factor too
	if antenna == nil {
		return text.Text{}
	}
	standIn, _ := antenna.Gain.At(r.Frequency)
	low, high := m.Schedule.Site.Lift(m.OnSite.Antenna, instruments.Horizontal)
	bias := m.Schedule.Site.Geometry(m.OnSite.Antenna, r.Frequency).Bias(r.Frequency, low, high, radio, standIn)
	if bias.Abs() <= 1 {
		return text.Text{}
	}
	way := text.T("high", "завышен")
	if bias < 0 {
		way = text.T("low", "занижен")
	}
	return biasNote(way, tenths(bias.Abs()))
}

func toneUnexplained(by units.Gain, polarisation text.Text) text.Text {
	return text.F("the substitution antenna's signal is %v away from what the distance and the antennas' gains give (%v); check its polarisation and both cables, and give the measuring antenna's gain as a table",
		"сигнал антенны замещения на %v отличается от расчётного для этого расстояния и усиления антенн (%v); проверьте её поляризацию и оба кабеля и задайте усиление измерительной антенны таблицей", by, polarisation)
}

func biasNote(way text.Text, by units.Gain) text.Text {
	return text.F("The item and the substitution antenna differ in directivity, so the floor's reflection may make this result %v by up to %v. The site's uncertainty must allow for this.",
		"Направленность образца и антенны замещения различна, поэтому из-за отражения от пола результат может быть %v на величину до %v. Это должно быть учтено в неопределённости площадки.", way, by)
}
