package radiated

import (
	"context"
	"math"

	"txbench/instruments"
	"txbench/internal/text"
	"txbench/internal/units"
	"txbench/procedures/internal/physics"
	"txbench/procedures/internal/schedule"
	"txbench/procedures/internal/verdict"
	"txbench/profiles"
)

// convert gives each reading of the step's reception the ratio that turns it into EIRP. The first such step
// does it for all that were received with this measuring antenna, so that each antenna is swapped in once.
func (m *visit) convert(ctx context.Context) (*reception, error) {
	all, err := m.receptionsOfAntenna()
	if err != nil {
		return nil, err
	}
	var waiting []*reception
	for _, each := range all {
		if !each.converted && !m.Rig.Record().Finished(each.step.ID) {
			waiting = append(waiting, each.reception)
		}
	}
	if m.conversionMethod() != physics.BySubstitution && len(waiting) > 0 {
		made, err := m.checkLast(ctx, all)
		if err != nil {
			return nil, err
		}
		for _, rec := range waiting {
			rec.checks = m.checksFor(rec, made, all)
			if err := m.noteCarrierOnly(rec); err != nil {
				return nil, err
			}
			m.applyFactors(rec)
		}
	}
	if m.Schedule.Site.CanSubstitute() {
		if err := m.substituteAll(ctx, waiting); err != nil {
			return nil, err
		}
	}
	for _, rec := range waiting {
		rec.converted = true
		for _, r := range rec.readings() {
			if r.toEIRP == nil {
				r.toEIRP = &conversion{doubt: &verdict.Doubt{Reason: verdict.NoSubstitute(units.Around(r.Frequency, 0))}}
			}
		}
	}
	return m.receptionOf(m.Step)
}

// conversion turns a reading into EIRP. The ratio levelled is for the reading's own detector and level, and linear for any other.
type conversion struct {
	levelled, linear float64
	// antenna is the one that stood in for the radio, or nil where a stored factor or the cell's gave the ratio.
	antenna *profiles.Antenna
	note    text.Text
	doubt   *verdict.Doubt
}

// stepReception is a converting step with its reception.
type stepReception struct {
	step *schedule.Step
	*reception
}

func (m *visit) receptionsOfAntenna() (all []stepReception, err error) {
	for _, st := range m.Schedule.Steps {
		if st.Converts() && st.Path == m.Path {
			rec, err := m.receptionOf(st)
			if err != nil {
				return nil, err
			}
			all = append(all, stepReception{st, rec})
		}
	}
	return all, nil
}

// storedRatio turns a rough EIRP into the one that the stored factor, or the cell's, gives.
func (m *visit) storedRatio(p instruments.Polarisation, f units.Frequency) float64 {
	reading := units.Level(0).Plus(-physics.LossAt(m.Path, f))
	return m.Schedule.Site.ByFactor(reading, m.OnSite.Antenna, p, f).Milliwatts()
}

// applyFactors converts by the stored factors or the cell's. It leaves out what the generator is to stand in for after all.
func (m *visit) applyFactors(rec *reception) {
	for _, part := range rec.Parts {
		near := m.partNearLimit(rec, part)
		for _, r := range part.Readings {
			ratio := m.storedRatio(r.At.Polarisation, r.Frequency)
			if r.Guard > 0 || !near(r) || m.Schedule.Site.SubstituteAt(r.Frequency) == nil {
				r.toEIRP = &conversion{levelled: ratio, linear: ratio, note: m.factorNote(r)}
			}
		}
		if part.Scans == nil {
			continue
		}
		for _, p := range m.Schedule.Site.Polarisations() {
			for _, interval := range m.lossIntervals(part.Band) {
				rec.siteLoss[lossKey{p, interval.Low}], rec.siteLoss[lossKey{p, interval.High}] = m.storedRatio(p, interval.Low), m.storedRatio(p, interval.High)
			}
		}
	}
}

// partNearLimit returns a test for the readings that the stored factors put near their limit or beyond it, with any loss that the check leaves possible.
// Both polarisations of a carrier go together, since the larger one is its result.
func (m *visit) partNearLimit(rec *reception, part *receivedPart) func(*siteReading) bool {
	if m.conversionMethod() != physics.ByFactors {
		return func(*siteReading) bool { return false }
	}
	within := m.OnSite.Antenna.Factors.Uncertainty
	if declared := m.Schedule.Bench.Site.SubstituteWithin; declared != nil {
		within = *declared
	}
	reported := func(r *siteReading) float64 {
		return r.Power * m.storedRatio(r.At.Polarisation, r.Frequency) * physics.ToERP(r.Frequency)
	}
	if len(part.Rules) > 0 {
		return func(r *siteReading) bool {
			return !r.finding(1).AtFloor() && reported(r)*max(within, m.chainDoubtIn(rec, r.reach()).Up).Ratio() > part.limit()
		}
	}
	var most float64
	for _, r := range part.Readings {
		d := m.chainDoubtIn(rec, r.reach())
		most, within = max(most, reported(r)), max(within, d.Up, d.Down)
	}
	level := units.FromMilliwatts(most)
	near := part.Upper != nil && level.Plus(within) > *part.Upper || part.Lower != nil && level.Plus(-within) < *part.Lower
	return func(*siteReading) bool { return near }
}

// storedBound is boundRatio by the stored factors or the cell's. They hold at the best height, which the pre-scan may have missed.
func (m *visit) storedBound(p instruments.Polarisation, interval units.Band) float64 {
	site, antenna, vertical := m.Schedule.Site, m.OnSite.Antenna, p == instruments.Vertical
	scanned := site.ScanHeights(antenna, p)
	var most float64
	for _, f := range site.FactorRows(antenna, interval) {
		most = max(most, m.storedRatio(p, f))
	}
	f := interval.High
	layout := site.Geometry(antenna, f)
	return most * layout.Shortfall(f, site.SearchHeights(antenna, p, f), scanned, vertical) * layout.Dip(f, interval, site.Size(), scanned, vertical)
}

func (m *visit) factorNote(r *siteReading) text.Text {
	cable, _ := m.OnSite.Antenna.Loss.At(r.Frequency)
	factor := m.Schedule.Site.Factor(m.OnSite.Antenna, r.At.Polarisation, r.Frequency)
	if m.conversionMethod() == physics.ByCell {
		return text.Join(" ", r.positions, text.F("The cell's factor is %v, and the loss to the analyzer %v.", "Коэффициент камеры %v, ослабление до анализатора %v.", tenths(factor), tenths(cable)))
	}
	return text.F("The site's factor is %v, and the loss to the analyzer %v.", "Коэффициент площадки %v, ослабление до анализатора %v.", tenths(factor), tenths(cable))
}

func tenths(g units.Gain) units.Gain { return units.Gain(math.Round(float64(g)*10) / 10) }
