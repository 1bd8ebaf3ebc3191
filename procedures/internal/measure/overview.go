package measure

import (
	"context"
	"slices"

	"txbench/internal/record"

	"txbench/internal/text"
	"txbench/internal/units"
	"txbench/procedures/internal/physics"
	"txbench/procedures/internal/schedule"
	"txbench/procedures/internal/spectrum"
)

// Overview is a segment as one sweep shows it.
type Overview struct {
	// Scan holds levels in the reference bandwidth, or in a wider one.
	Scan
	// candidates are the bands in which something stands out, and reach how far beyond each it shows in the scan.
	candidates []units.Band
	Reach      units.Frequency
	// Guard is the ratio by which a line between two cells can be higher than the scan shows.
	Guard  float64
	Method text.Text
	// parts are the traces of a watch that it was put together from, each with its own settings.
	parts []Scan
	// sweep and watch made it, so that it can be made again. The watch is empty for a single pass.
	sweep physics.Sweep
	watch physics.Watch
}

// settingsAt are those with which f was seen. On a seam, they are those of the trace that is higher there.
func (o Overview) settingsAt(f units.Frequency) record.Settings {
	settings, highest := o.Settings, -1.0
	for _, part := range o.parts {
		if power := part.Within(units.Around(f, part.Curve[0].Width)).Highest().Power; part.Band().Contains(f) && power > highest {
			settings, highest = part.Settings, power
		}
	}
	return settings
}

// Rest is what the candidates leave of the scan.
func (o Overview) Rest() spectrum.Curve {
	var masks []units.Band
	for _, c := range o.candidates {
		masks = append(masks, c.Widened(o.Reach))
	}
	return o.Outside(masks...)
}

// OverviewOf sweeps the segment. Where the noise hides the limit it tries in turn less
// attenuation, the RMS detector and the preamplifier, leaving out what cannot help.
func (m *Bench) OverviewOf(ctx context.Context, seg schedule.Segment) (Overview, error) {
	if m.Bursts().Period > 0 {
		return m.overviewOfBursts(ctx, seg)
	}
	limit := seg.Limit()
	inputs, err := m.InputsFor(ctx, seg.Band, seg.Reference, limit)
	if err != nil {
		return Overview{}, err
	}
	var o Overview
	// hides is the ratio by which the noise of the last sweep is over the limit.
	hides := func() float64 { return o.Rest().Highest().Power * o.Guard / limit }
	gain := func(in physics.Input) float64 {
		return m.thermalFloor(seg.Band.Low, 1, physics.InputOf(o.Settings)) / m.thermalFloor(seg.Band.Low, 1, in)
	}
	if seg.Summed {
		for i, in := range inputs {
			if i > 0 && hides() <= 1 {
				break
			}
			if o, err = m.summedOverview(ctx, seg, in); err != nil {
				return o, err
			}
		}
		return o, nil
	}

	rbw := physics.RBWAtLeast(m.caps, seg.Reference)
	first := physics.Prescan(seg.Band, rbw, inputs[0])
	if o, err = m.DirectOverview(ctx, first); err != nil || hides() <= 1 {
		return o, err
	}
	least := physics.Input{Attenuation: inputs[len(inputs)-1].Attenuation}
	if hides() < 0.8*gain(least) {
		if o, err = m.DirectOverview(ctx, physics.Prescan(seg.Band, rbw, least)); err != nil || hides() <= 1 {
			return o, err
		}
	}
	// A peak that is this far over the limit will be over it with the RMS detector too.
	hopeless := 2.0 * physics.PeakNoise
	for _, in := range slices.DeleteFunc(inputs, func(in physics.Input) bool { return in.Attenuation > least.Attenuation }) {
		// Where it is quick, the RMS sweep is made even so: it shows the lines that can be proven to fail.
		if quick := !in.Preamp && rbw >= 100*units.KHz; !quick && hides() > hopeless*gain(in) {
			continue
		}
		if o, err = m.DirectOverview(ctx, physics.RMSScan(seg.Band, rbw, in)); err != nil || hides() <= 1 {
			return o, err
		}
		hopeless = 4
	}
	return o, nil
}

// DirectOverview is the overview that one sweep gives.
func (m *Bench) DirectOverview(ctx context.Context, q physics.Sweep) (Overview, error) {
	s, err := m.Sweep(ctx, q)
	o := Overview{Scan: s, candidates: s.StandOuts(2 * q.RBW), Reach: q.RBW, Guard: betweenCells, Method: searchMethod(q.Detection == physics.Peak), sweep: q}
	if b := m.Bursts(); b.Period > 0 {
		o.Guard = farSideOfCell * physics.SlowFilter(b, q.RBW, false)
	}
	return o, err
}

// A line between two cells reads this much low. If the sweep waits at each cell, a packet may come when it is at the far side.
const betweenCells, farSideOfCell = 1.3, 2

var peakSearchMethod = text.T("Highest level of the search, with the peak detector.", "Наибольший уровень при обзоре с пиковым детектором.")

func searchMethod(peak bool) text.Text {
	if peak {
		return peakSearchMethod
	}
	return text.T("Highest level of the search, with the RMS detector.", "Наибольший уровень при обзоре со среднеквадратическим детектором.")
}

// Resweep makes an overview again with the same settings, at another position of a site.
func (m *Bench) Resweep(ctx context.Context, seg schedule.Segment, o Overview) (Overview, error) {
	in := physics.InputOf(o.Settings)
	switch {
	case len(o.watch) > 0:
		o.sweep.Input = in
		s, err := m.watchBand(ctx, o.sweep, o.watch)
		o.Curve = m.heldOverview(seg, []Scan{s}).Curve
		return o, err
	case seg.Summed:
		return m.summedOverview(ctx, seg, in)
	}
	o.sweep.Input = in
	return m.DirectOverview(ctx, o.sweep)
}

// summedOverview sums a narrower RBW over the reference bandwidth, all along the segment.
func (m *Bench) summedOverview(ctx context.Context, seg schedule.Segment, in physics.Input) (Overview, error) {
	band := seg.Band.Widened(seg.Reference / 2).Within(seg.Domain).Within(m.Within())
	s, err := m.Sweep(ctx, physics.NarrowSweep(band, physics.SummingRBW(m.caps, band, seg.Reference, m.CarrierBand()), seg.Reference, physics.QuickSamples, in))
	if err != nil {
		return Overview{}, err
	}
	inside, _ := s.ForSumming().Confine(band, s.Settings.RBW)
	s.Settings.Summed = seg.Reference
	return Overview{Scan: Scan{Curve: inside.Windows(seg.Reference), Settings: s.Settings}, candidates: s.Within(band).StandOuts(seg.Reference),
		Reach: seg.Reference / 2, Guard: betweenCells, Method: summedMethod}, nil
}
