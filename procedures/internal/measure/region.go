package measure

import (
	"cmp"
	"context"
	"math"
	"slices"

	"txbench/internal/text"
	"txbench/internal/units"
	"txbench/procedures/internal/physics"
	"txbench/procedures/internal/schedule"
	"txbench/procedures/internal/spectrum"
	"txbench/procedures/internal/verdict"
)

// MeasureRegion makes the final measurement of the highest level in a region, and confirms it.
// Around is the segment's overview, or nil.
func (m *Bench) MeasureRegion(ctx context.Context, seg schedule.Segment, region units.Band, in physics.Input, around spectrum.Curve) (verdict.Finding, error) {
	reference, limit := seg.Reference, seg.Limit()
	summed := func(band units.Band) Gauge {
		return func(ctx context.Context, in physics.Input) (verdict.Finding, error) {
			return m.Summed(ctx, band.Within(seg.Domain).Within(m.Within()), reference, limit, in)
		}
	}
	direct := func(band units.Band) Gauge {
		return func(ctx context.Context, in physics.Input) (verdict.Finding, error) {
			if band = band.Within(seg.Band); band.High < band.Low {
				band = units.Around(min(seg.Band.High, band.Low), 0)
			}
			return m.Direct(ctx, band, reference, limit, in)
		}
	}
	sums := seg.Summed || !physics.HasRBW(m.caps, reference)
	measure := direct(region)
	switch {
	case sums:
		measure = summed(region.Widened(reference))
	case m.Bursts().Own && m.OnSite == nil:
		measure = m.aboutSpot(region, seg.Band, reference, limit) // its timing was found there
	}
	f, err := measure(ctx, in)
	// What has a timing of its own is one emission, so it is enough that it lies inside. A narrow filter might not follow it.
	filter := units.Around(f.Frequency, 2*reference)
	if m.Bursts().Own && f.StandsOut() && m.OnSite == nil {
		filter = units.Around(region.Centre(), reference/4)
	}
	if err == nil && !sums && f.Power > limit && !seg.Domain.Covers(filter) {
		// The filter reaches over an edge, beyond which another limit holds.
		sums, measure = true, summed(units.Around(f.Frequency, 3*reference))
		if f, err = measure(ctx, in); err == nil && f.Power <= limit && region.Width() > 4*reference {
			inner := region.Within(seg.Domain.Widened(-2.5 * reference))
			if g, gErr := direct(inner)(ctx, in); !inner.Empty() && (gErr != nil || g.Power > f.Power) {
				f, err, sums, measure = g, gErr, false, direct(inner)
			}
		}
	}
	if err != nil {
		return f, err
	}
	f, undo, err := m.settleKeying(ctx, f, measure, reference, limit)
	defer undo()
	if err != nil {
		return f, err
	}

	within := region.Within(seg.Band.Widened(reference / 8))
	harmonic := m.HarmonicAt(min(within.High, max(within.Low, f.Frequency)), reference)
	if n := m.HarmonicAt(region.Centre(), region.Width()/2); !f.StandsOut() && region.Width() < 6*reference+2*units.Frequency(n)*m.signal.Width {
		harmonic = n
	}
	if m.Bursts().Own {
		harmonic = 0 // the analyzer's own comes and goes with the carrier
	}
	// Once the analyzer's own harmonic is gone, the highest level may be anywhere in the region.
	again := direct(units.Around(f.Frequency, reference/4))
	switch {
	case sums:
		again = summed(f.Band)
	case harmonic > 0:
		again = direct(region)
	case m.Bursts().Period > 0:
		again = m.atSpot(f, min(seg.Band.High, max(seg.Band.Low, f.Frequency)))
	}
	f.Band = region.Widened(reference / 2).Within(seg.Domain)
	f.Flat = !f.StandsOut()
	if !sums && m.Rig.State() != "" && f.Power > limit && f.AtFloor() {
		if err := m.lookBeyond(ctx, &f, around, reference); err != nil {
			return f, err
		}
	}
	if f, err = m.Confirm(ctx, f, again, reference, limit, harmonic); err != nil || sums || !seg.Domain.Covers(units.Around(f.Frequency, reference)) {
		return f, err
	}
	return m.proveLine(ctx, f, reference, limit, harmonic, in)
}

// lookBeyond bounds the phase noise under an emission that is too broad for its own zoom to show what is beside it.
// Phase noise only falls away from the carrier, by 40 dB a decade at most, so a quiet spot anywhere in the segment will do.
func (m *Bench) lookBeyond(ctx context.Context, f *verdict.Finding, around spectrum.Curve, reference units.Frequency) error {
	const cellsPerSpot = 16
	here := around.Within(units.Around(f.Frequency, reference)).Highest()
	if here.Power == 0 {
		return nil
	}
	raise := func(spot spectrum.Point) float64 {
		further := max(1, float64((spot.Frequency-m.signal.Centre).Abs()/(f.Frequency-m.signal.Centre).Abs()))
		return math.Pow(further, 4) * here.Loss / spot.Loss
	}
	quiet := slices.MinFunc(around.Merge(cellsPerSpot, true), func(a, b spectrum.Point) int { return cmp.Compare(a.Power*raise(a), b.Power*raise(b)) })
	if quiet.Power*raise(quiet) > here.Power/2 {
		return nil
	}
	l, err := m.LevelAt(ctx, quiet.Frequency, f.Settings.RBW, physics.PreciseSamples, physics.InputOf(f.Settings))
	f.Quiet = l.Power * raise(quiet)
	return err
}

// proveLine looks with a narrow filter at what shows over the limit but not clear of the floor. That can
// prove that a discrete line fails. It cannot clear anything, so otherwise the finding stays as it is.
func (m *Bench) proveLine(ctx context.Context, f verdict.Finding, reference units.Frequency, limit float64, harmonic int, in physics.Input) (verdict.Finding, error) {
	rbw := max(physics.RBWAtMost(m.caps, reference/30), physics.RBWAtLeast(m.caps, physics.QuickFor(m.Bursts().On)))
	if f.Fails(limit) || f.Power <= limit || f.Above() < max(limit, f.Beside/3)/2 || rbw > reference/10 {
		return f, nil
	}
	line, err := m.Direct(ctx, units.Around(f.Frequency, reference/2), rbw, limit, in)
	if err != nil || !line.StandsOut() {
		return f, err
	}
	again := func(ctx context.Context, in physics.Input) (verdict.Finding, error) {
		return m.Direct(ctx, units.Around(line.Frequency, rbw), rbw, limit, in)
	}
	proven, err := m.Confirm(ctx, line, again, rbw, limit, harmonic)
	if err != nil || !proven.Fails(limit) {
		return f, err
	}
	proven.Method = text.T("RMS detector in a filter narrower than the reference bandwidth, in which this discrete line stands clear of the noise.",
		"Среднеквадратический детектор с более узким фильтром, чем опорная полоса, в котором эта дискретная составляющая различима на фоне шумов.")
	return proven, nil
}
