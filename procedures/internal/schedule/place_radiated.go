package schedule

import (
	"slices"
	"time"

	"txbench/internal/units"
	"txbench/limits"
	"txbench/procedures/internal/physics"
	"txbench/procedures/internal/spectrum"
	"txbench/procedures/internal/timing"
	"txbench/procedures/internal/verdict"
	"txbench/profiles"
)

// PlaceRadiatedPower places the carrier on the site. For extreme conditions the test fixture shows how its power changes.
func PlaceRadiatedPower(p *Planner, j Job) (steps []*Step, err error) {
	if _, err := j.Test().Document.Power(j.Declared(), limits.Radiated); err != nil {
		return nil, err
	}
	if j.Condition.Temperature == nil {
		steps, err = p.placeCarrier(j, time.Minute)
	}
	if err != nil || !slices.Contains(j.Test().Conditions, "extreme") {
		return steps, err
	}
	inFixture, err := p.placeInFixture(j)
	return append(steps, inFixture), err
}

// PlaceRadiatedDensity places the power density at the carrier's maxima.
func PlaceRadiatedDensity(p *Planner, j Job) ([]*Step, error) {
	if _, err := j.AllowedDensity(); err != nil {
		return nil, err
	}
	return p.placeCarrier(j, time.Minute+2*p.densityTime(j))
}

// placeCarrier places the search for the carrier's maxima, with readings there that take so long.
func (p *Planner) placeCarrier(j Job, readings time.Duration) ([]*Step, error) {
	return p.placeNear(j, units.Around(j.Channel, 0), func(a *profiles.Antenna) time.Duration {
		return p.Site.MaximiseTime(a, j.Channel) + physics.AmbientWatch + readings
	})
}

// PlaceRadiatedBoundary places a search for the maximum at each boundary.
func PlaceRadiatedBoundary(p *Planner, j Job) ([]*Step, error) {
	if j.EUT.ReceiverOnly {
		return nil, nil
	}
	sides, _, err := BoundarySides(j.Test(), j.Declared(), j.Mode, j.DeclaredEmitter().Origin())
	if err != nil {
		return nil, err
	}
	return p.placeNear(j, units.Band{Low: sides[0].Window.Low, High: sides[1].Window.High}, func(a *profiles.Antenna) time.Duration {
		return p.Site.TourTime(a, 200*time.Millisecond+100*j.declaredTiming().Period) + 3*p.Site.MaximiseTime(a, j.Channel)
	})
}

// PlaceRadiatedSpurious gives each part of the range to the measuring antenna that leaves the floor lowest there.
func PlaceRadiatedSpurious(p *Planner, j Job) ([]*Step, error) {
	if j.Mode == limits.Standby && len(j.EUT.Modulations) > 0 && j.Modulation != j.EUT.Modulations[0].Name {
		return nil, nil // standby is the same for every modulation
	}
	paths, err := p.checkSite(j)
	if err != nil {
		return nil, err
	}
	caps, bursts := p.options.Analyzer, j.declaredTiming()
	e := j.DeclaredEmitter()
	whole, err := Segments(j.Tests, e, caps, []units.Band{spectrum.Everywhere}, spectrum.Everywhere)
	if err != nil || len(whole) == 0 {
		return nil, err
	}
	shares := p.share(j, paths, whole)
	var steps []*Step
	for _, path := range paths {
		own, err := Segments(j.Tests, e, caps, shares[path], physics.Reach(p.Bench, path, caps))
		if err != nil {
			return nil, err
		}
		if len(own) == 0 {
			continue
		}
		var sweeping time.Duration
		for _, seg := range own {
			if !physics.Reach(p.Bench, path, caps).Covers(seg.Band) {
				p.foresee(j, verdict.BeyondAntennas(seg.Band))
				continue
			}
			for _, gap := range p.Site.WithoutConversion(p.Site.AntennaOf(path), seg.Band) {
				p.foresee(j, verdict.NoSubstitute(gap))
			}
			q := physics.Prescan(seg.Band, physics.RBWAtLeast(caps, seg.Reference), physics.Input{})
			q.Miss = physics.MissAtPosition
			sweeping += q.Takes(bursts)
		}
		sweeping += p.watchTime(j, path, own, j.WatchFor(timing.Pattern{}).Spread(p.Site.Showing(p.Site.AntennaOf(path))))
		const likelyEmissions = 3
		antenna, middle := p.Site.AntennaOf(path), own[len(own)/2].Band.Centre()
		steps = append(steps, p.siteSteps(path, shares[path], p.Site.TourTime(antenna, sweeping)+likelyEmissions*p.Site.MaximiseTime(antenna, middle),
			2*likelyEmissions*p.Site.ClimbTime(antenna, middle))...)
	}
	return steps, nil
}

// betterUnamplified reports that the carrier may drive this antenna's amplifier, and that an antenna without one can do its work.
func (p *Planner) betterUnamplified(j Job, a *profiles.Antenna) bool {
	driven := j.Mode == limits.Transmit && physics.Amplifies(a) && j.MostPower().Plus(-physics.LossAt(p.antennaPath(a), j.Channel)) > physics.AmplifierLinear
	return driven && slices.ContainsFunc(p.Bench.Site.Measuring, func(other *profiles.Antenna) bool {
		return !physics.Amplifies(other) && other.Usable().Covers(a.Usable()) && p.Hazard(j, p.antennaPath(other)) == nil
	})
}

// GivesConductedPower reports whether the test measures the power that formula 1 starts from.
func (t *Test) GivesConductedPower() bool {
	return t.Kind == "power" && t.Method == string(limits.Conducted)
}

// JudgesPower reports whether the run has a test of the power by that method.
func (s *Schedule) JudgesPower(method limits.Method) bool {
	return slices.ContainsFunc(s.Steps, func(st *Step) bool {
		return len(st.Tests) > 0 && st.Test().Kind == "power" && st.Test().Method == string(method)
	})
}
