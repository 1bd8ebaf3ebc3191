package schedule

import (
	"math"
	"slices"

	"txbench/internal/record"
	"txbench/internal/units"
	"txbench/limits"
	"txbench/procedures/internal/physics"
	"txbench/procedures/internal/spectrum"
	"txbench/procedures/internal/verdict"
	"txbench/profiles"
)

// PlaceSpurious gives each part of the range to the safe path that leaves the floor lowest there.
func PlaceSpurious(p *Planner, j Job) ([]*Step, error) {
	if j.Mode == limits.Standby && len(j.EUT.Modulations) > 0 && j.Modulation != j.EUT.Modulations[0].Name {
		return nil, nil // standby is the same for every modulation
	}
	e := j.DeclaredEmitter()
	whole, err := Segments(j.Tests, e, p.options.Analyzer, []units.Band{spectrum.Everywhere}, spectrum.Everywhere)
	if err != nil || len(whole) == 0 {
		return nil, err
	}
	safe := p.SafePaths(j, profiles.Analyzer)
	usable := slices.DeleteFunc(slices.Clone(safe), func(path *profiles.Path) bool { return p.spare[path.Hookup] })
	if len(usable) == 0 {
		return nil, p.noPath(j, units.Around(j.Channel, 0))
	}
	shares := p.share(j, usable, whole)

	var steps []*Step
	for _, path := range usable {
		own, err := Segments(j.Tests, e, p.options.Analyzer, shares[path], physics.Reach(p.Bench, path, p.options.Analyzer))
		if err != nil {
			return nil, err
		}
		if len(own) == 0 {
			continue
		}
		st := &Step{Path: path, Bands: shares[path], Estimate: p.overhead(j) + p.watchTime(j, path, own, j.WatchFor(j.declaredTiming()))}
		for _, seg := range own {
			if p.foreseeSegment(j, path, seg) {
				st.Estimate += p.segmentTime(j, path, seg)
			}
		}
		st.Estimate += p.proofTime(j, st.Estimate)
		steps = append(steps, st)
	}
	if p.addSurvey(j, j.Plainest(), steps); len(steps) > 0 {
		steps[0].Estimate += p.usualEmissions(j)
	}
	if len(safe) > 1 {
		for _, path := range safe {
			steps = append(steps, &Step{Path: path, Fallback: true, tried: shares[path]})
		}
	}
	return steps, nil
}

// share divides all frequencies between the paths. What no path reaches goes with its
// neighbour, whose step reports it.
func (p *Planner) share(j Job, paths []*profiles.Path, whole []Segment) map[*profiles.Path][]units.Band {
	edges := []units.Band{spectrum.Everywhere}
	for _, path := range paths {
		edges = append(edges, path.Usable().Within(spectrum.Everywhere))
		for _, knot := range path.Loss.Knots() {
			edges = append(edges, units.Around(knot, 0))
		}
	}
	searched := whole[0].Band
	for _, seg := range whole {
		edges, searched.High = append(edges, seg.Band), max(searched.High, seg.Band.High)
	}
	shares := map[*profiles.Path][]units.Band{}
	var current *profiles.Path
	var from units.Frequency
	for _, band := range spectrum.Between(edges) {
		// The top harmonic may lie a little above the nominal range.
		if band = band.Within(units.Band{Low: searched.Low, High: searched.High * 1.001}); band.Empty() {
			continue
		}
		cost := func(path *profiles.Path) units.Gain {
			if !path.Usable().Covers(band) {
				return units.Gain(math.Inf(1))
			}
			return p.handicap(j, path, band)
		}
		best := paths[0]
		for _, path := range paths {
			if cost(path) < cost(best) {
				best = path
			}
		}
		// A change of path must be worth a seam.
		const worthwhile = 3
		if current != nil && !(cost(best) < cost(current)-worthwhile) || band.Low >= searched.High && current.Usable().Covers(band) {
			continue
		}
		if current != nil {
			shares[current] = append(shares[current], units.Band{Low: from, High: band.Low})
			from = band.Low
		}
		current = best
	}
	shares[current] = append(shares[current], units.Band{Low: from, High: spectrum.Everywhere.High})
	return shares
}

// foreseeSegment notes what may go wrong in a segment. It is false if the segment is out of reach.
func (p *Planner) foreseeSegment(j Job, path *profiles.Path, seg Segment) bool {
	if !physics.Reach(p.Bench, path, p.options.Analyzer).Covers(seg.Band) {
		p.foresee(j, verdict.BeyondReach(seg.Band))
		p.strain += 1000 * float64(seg.Band.Width()/j.Channel)
		return false
	}
	for _, r := range seg.Rules {
		p.foreseeFloor(j, path, seg.Band, r.Zone)
		if seg.Summed {
			p.foreseePhaseNoise(j, path, seg.Band.Centre(), r.Zone)
		}
	}
	if j.Mode == limits.Transmit {
		for _, n := range physics.HarmonicsIn(seg.Band, j.Channel) {
			p.strain += max(0, float64(units.Decibels(10*p.ownHarmonic(j, path, n)/seg.Limit())))
		}
	}
	return true
}

// SettlesSpurious reports whether the fallback's path reaches an open band, with a floor that gives it a chance.
func SettlesSpurious(s *Schedule, st *Step, open record.Result) bool {
	tried := slices.ContainsFunc(st.tried, func(b units.Band) bool { return b.Contains(open.Band.Centre()) })
	if open.Band.Empty() || tried || !st.Path.Usable().Covers(open.Band) {
		return false
	}
	if open.Upper == nil || open.Settings == nil {
		return true
	}
	reference := max(open.Settings.RBW, open.Settings.Summed)
	better := s.handicap(st.Job, st.Path, open.Band) < s.handicap(st.Job, s.PathNamed(open.Path), open.Band)-1
	return better || float64(s.expectedFloor(st.Job, st.Path, open.Band, reference)) < *open.Upper-3
}
