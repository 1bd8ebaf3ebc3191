package schedule

import (
	"time"

	"txbench/instruments"
	"txbench/internal/text"
	"txbench/internal/units"
	"txbench/limits"
	"txbench/procedures/internal/physics"
	"txbench/procedures/internal/timing"
	"txbench/procedures/internal/verdict"
	"txbench/profiles"
)

// Side is one of the two boundaries: the reference bandwidth that starts at it and extends away from the carrier.
type Side struct {
	Name   text.Text
	At     units.Frequency
	Window units.Band
	Zone   limits.Zone
}

// BoundarySides places both boundaries about their origin: the centre of the emission, or a hopping band.
func BoundarySides(t *Test, c limits.Channel, mode limits.Mode, origin units.Band) ([]Side, limits.Source, error) {
	boundary, err := t.Document.Boundary(c)
	if err != nil {
		return nil, limits.Source{}, err
	}
	zones, err := t.Document.BoundaryZones(c, mode, limits.Method(t.Method))
	if err != nil {
		return nil, limits.Source{}, err
	}
	sides := []Side{
		{Name: text.T("lower boundary", "нижняя граница"), At: origin.Low - boundary.Offset},
		{Name: text.T("upper boundary", "верхняя граница"), At: origin.High + boundary.Offset}}
	for i := range sides {
		s := &sides[i]
		var ok bool
		if s.Zone, ok = limits.At(zones, s.At); !ok {
			s.Zone = limits.Zone{ReferenceBandwidth: zones[0].ReferenceBandwidth}
		}
		s.Window = units.Band{Low: s.At, High: s.At + s.Zone.ReferenceBandwidth}
		if i == 0 {
			s.Window = units.Band{Low: s.At - s.Zone.ReferenceBandwidth, High: s.At}
		}
	}
	return sides, boundary.Source, nil
}

// PlaceBoundary puts the test on the analyzer.
func PlaceBoundary(p *Planner, j Job) ([]*Step, error) {
	sides, _, err := BoundarySides(j.Test(), j.Declared(), j.Mode, j.DeclaredEmitter().Origin())
	if err != nil {
		return nil, err
	}
	estimate := p.overhead(j) + p.readings(j, 2)
	for _, s := range sides {
		estimate += p.sumTime(j, s.Window, s.Zone.ReferenceBandwidth)
	}
	for _, w := range BoundaryWindows(p.options.Analyzer, sides, j.declaredCarrier(), 0) {
		if watch := j.WatchFor(timing.Pattern{}); len(watch) > 0 {
			estimate += p.windowTime(j, w, watch)
		}
	}
	if plot := BoundaryPlot(p.options.Analyzer, sides, j.declaredTiming()); plot.Takes(j.declaredTiming()) <= LongestPlot {
		estimate += p.takes(j, plot)
	}
	steps, err := p.throughAnalyzer(j, SpanOf(sides), estimate)
	if err != nil {
		return nil, err
	}
	p.addSurvey(j, instruments.Modulated, steps)
	for _, s := range sides {
		p.foreseeFloor(j, steps[0].Path, s.Window, s.Zone)
		p.foreseePhaseNoise(j, steps[0].Path, s.At, s.Zone)
	}
	return steps, nil
}

func (p *Planner) foreseePhaseNoise(j Job, path *profiles.Path, f units.Frequency, zone limits.Zone) {
	if j.Mode != limits.Transmit || zone.Limit == nil {
		return
	}
	floor := physics.PhaseNoise(p.Bench, p.options.Analyzer.PhaseNoise, j.MostPower().Plus(-physics.LossAt(path, j.Channel)), path, f, zone.ReferenceBandwidth)
	if floor > *zone.Limit {
		p.foresee(j, verdict.PhaseNoiseHides(floor, *zone.Limit))
	}
}

// SpanOf is the band from the outer end of one side to that of the other.
func SpanOf(sides []Side) units.Band {
	return units.Band{Low: sides[0].Window.Low, High: sides[1].Window.High}
}

// LongestPlot is the most time that a plot is worth.
const LongestPlot = 30 * time.Second

// BoundaryPlot is the sweep across both boundaries that the protocol shows. Bursts are drawn by their peaks.
func BoundaryPlot(caps instruments.Capabilities, sides []Side, b timing.Pattern) physics.Sweep {
	band := SpanOf(sides)
	q := physics.Survey(band.Widened(band.Width()/10), max(physics.RBWAtMost(caps, band.Width()/100), physics.RBWAtLeast(caps, physics.QuickFor(b.On))), b, physics.Input{})
	q.Samples = 3
	return q
}

// SideWindow is the watch of one side for what comes and goes.
func SideWindow(caps instruments.Capabilities, s Side, carrier units.Band, attenuation units.Gain) Window {
	rbw := physics.SummingRBW(caps, s.Window, s.Zone.ReferenceBandwidth, carrier)
	return Window{s.Window.Widened(3 * rbw), rbw, attenuation}
}

// BoundaryWindows are the watches of both sides: one across both, unless those are far apart.
func BoundaryWindows(caps instruments.Capabilities, sides []Side, carrier units.Band, attenuation units.Gain) []Window {
	lower, upper := SideWindow(caps, sides[0], carrier, attenuation), SideWindow(caps, sides[1], carrier, attenuation)
	both := Window{units.Band{Low: lower.Band.Low, High: upper.Band.High}, min(lower.RBW, upper.RBW), attenuation}
	// A watch of some ninety sweeps lasts a few seconds in any case.
	const unhurried = 60 * time.Millisecond
	if physics.Pace(caps.Speed, both.Band.Width(), both.RBW) <= unhurried {
		return []Window{both}
	}
	return []Window{lower, upper}
}

// Segment is the side's window, as a search takes it.
func (s Side) Segment(t *Test) Segment {
	return Segment{Band: s.Window, Domain: s.Window, Reference: s.Zone.ReferenceBandwidth, Rules: []Rule{{t, s.Zone}}, Summed: true}
}
