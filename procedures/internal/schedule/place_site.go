package schedule

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"txbench/instruments"
	"txbench/internal/fault"

	"txbench/internal/text"
	"txbench/internal/units"
	"txbench/limits"
	"txbench/procedures/internal/physics"
	"txbench/procedures/internal/verdict"
	"txbench/profiles"
)

// siteStep is what a step on the test site has beyond others.
type siteStep struct {
	Antenna *profiles.Antenna
	// Position is the radio's in a TEM cell, from 1, and 0 elsewhere.
	Position int
	// Received are the steps whose readings this one turns into radiated power: one, or one for each position in a cell.
	Received []*Step
	// Checks marks the step that reads the reference source through the antenna, before the radio is.
	Checks bool
	// conversion is how it does that.
	conversion physics.Conversion
}

// Converts reports a step that turns what earlier ones received into radiated power. The radio takes no part in it.
func (st *Step) Converts() bool { return st.OnSite != nil && st.OnSite.Received != nil }

// WithoutRadio reports a step on the site in which the radio takes no part.
func (st *Step) WithoutRadio() bool { return st.Converts() || st.OnSite != nil && st.OnSite.Checks }

// RestsOn lists the steps that are measured again with this one. Stored factors or a cell would only give the same result again.
func (st *Step) RestsOn() []*Step {
	if !st.Converts() || st.OnSite.conversion == physics.BySubstitution {
		return nil
	}
	return st.OnSite.Received
}

// Loaded reports whether the radio stands on the site with a matched load in its antenna's place. One that has
// a connector gets it for spurious emissions, whatever its antenna (7.4.2, method 1).
func (st *Step) Loaded() bool {
	antenna := st.EUT.Antenna
	hasConnector := antenna != "integral" && antenna != ""
	return st.OnSite != nil && (antenna == "none" || hasConnector && st.Test().Layout.IntoLoad)
}

// suffix tells the step from the others of its job and path.
func (s *siteStep) suffix() string {
	switch {
	case s == nil:
		return ""
	case s.Checks:
		return "/check"
	case s.Position > 0:
		return fmt.Sprintf("/position-%d", s.Position)
	case s.Received == nil:
		return ""
	case s.conversion == physics.BySubstitution:
		return "/substitution"
	}
	return "/result"
}

func (s *siteStep) title() text.Text {
	switch name := s.Antenna.Name; {
	case s.Checks:
		return text.F("check of “%s” by the reference source", "проверка схемы «%s» по контрольному излучателю", name)
	case s.Position > 0:
		return text.F("in the TEM cell, position %d, with “%s”", "в ТЕМ-камере, положение %d, схема «%s»", s.Position, name)
	case s.Received == nil:
		return text.F("radiated, with “%s”", "по излучению, схема «%s»", name)
	case s.conversion == physics.ByFactors:
		return text.F("by the stored factors of “%s”", "по коэффициентам площадки, схема «%s»", name)
	case s.conversion == physics.ByCell:
		return text.F("sum of the three positions, with “%s”", "сумма по трём положениям, схема «%s»", name)
	}
	return text.F("substitution with “%s”", "замещение, схема «%s»", s.Antenna.Name)
}

// mostRadiated is the EIRP, with the ground's reflection, that the analyzer is protected against.
func (j Job) mostRadiated(fed units.Level) units.Level {
	most := fed.Plus(*cmp.Or(j.EUT.AntennaGain, new(physics.LikelyGain)))
	if p := j.EUT.RadiatedPower; p != nil {
		most = max(p.Plus(physics.DipoleGain), fed.Plus(*cmp.Or(j.EUT.AntennaGain, new(units.Gain(0)))))
	}
	return most.Plus(physics.GroundGain)
}

// antennaPath returns the path that a measuring antenna stands as. Its loss is a guess, which gives a rough EIRP.
func (s *Schedule) antennaPath(a *profiles.Antenna) *profiles.Path {
	if path := s.antennaPaths[a]; path != nil {
		return path
	}
	var guess profiles.Table
	const rowRatio = 1.25 // keeps 20 lg f within 0.05 dB between the rows
	for f := units.KHz; f < 4000*units.GHz; f *= rowRatio {
		site := s.Site.Geometry(a, f)
		loss := site.FreeSpaceLoss(f) - site.Gain
		if s.Site.IsCell() {
			loss = max(0, s.Site.Factor(a, instruments.Vertical, f))
		}
		guess = append(guess, profiles.Point{Frequency: f, Value: loss})
	}
	if s.antennaPaths == nil {
		s.antennaPaths = map[*profiles.Antenna]*profiles.Path{}
	}
	s.antennaPaths[a] = &profiles.Path{Name: a.Name, To: profiles.Analyzer, Hookup: a.Name, Range: s.Site.Usable(a),
		Loss: append(profiles.Loss{{Table: guess}}, a.Loss...)}
	return s.antennaPaths[a]
}

// checkSite refuses a job that the site cannot do, and returns the paths of the antennas that are safe for it.
func (p *Planner) checkSite(j Job) ([]*profiles.Path, error) {
	if err := p.checkSiteKeys(j); err != nil {
		return nil, err
	}
	var paths []*profiles.Path
	var hazard error
	for _, a := range p.Bench.Site.Measuring {
		if why := p.Hazard(j, p.antennaPath(a)); why != nil && j.Mode == limits.Transmit {
			hazard = cmp.Or(hazard, why)
		} else if !p.betterUnamplified(j, a) {
			paths = append(paths, p.antennaPath(a))
		}
	}
	if len(paths) == 0 {
		return nil, p.Bench.Origin.Errorf("site.measuring_antenna[0].loss", "%w", fault.F("no measuring antenna is safe at %v: %s",
			"на частоте %v нет измерительной антенны, безопасной для приборов: %s", j.Channel, hazard))
	}
	return paths, nil
}

// placeNear places a job that stays near the carrier.
func (p *Planner) placeNear(j Job, band units.Band, estimate func(*profiles.Antenna) time.Duration) ([]*Step, error) {
	path, err := p.antennaOver(j, band)
	if err != nil {
		return nil, err
	}
	antenna := p.Site.AntennaOf(path)
	if p.Site.ConversionOf(antenna) == physics.BySubstitution && p.Site.SubstituteAt(j.Channel) == nil {
		return nil, p.Bench.Origin.Errorf("site.substitution_antenna[0].range", "%w", fault.Of(verdict.NoSubstitute(units.Around(j.Channel, 0))))
	}
	return p.siteSteps(path, nil, estimate(antenna), 2*p.Site.ClimbTime(antenna, j.Channel)), nil
}

// antennaOver picks the first antenna that covers the band, and does not filter the carrier if any such does.
func (p *Planner) antennaOver(j Job, band units.Band) (*profiles.Path, error) {
	paths, err := p.checkSite(j)
	if err != nil {
		return nil, err
	}
	paths = slices.DeleteFunc(paths, func(path *profiles.Path) bool { return !path.Usable().Covers(band) })
	if len(paths) == 0 {
		return nil, p.Bench.Origin.Errorf("site.measuring_antenna[0].range", "%w", fault.F("no safe measuring antenna covers %v; add one, or widen its range and tables",
			"ни одна безопасная для приборов измерительная антенна не перекрывает частоту %v; добавьте антенну или расширьте её диапазон и таблицы", j.Channel))
	}
	path := paths[max(0, slices.IndexFunc(paths, func(path *profiles.Path) bool { return !physics.Filters(path, j.Channel) }))]
	p.foreseeReach(j, path, band)
	return path, nil
}

// receivingStep is a step that receives the radio through a measuring antenna.
func (p *Planner) receivingStep(path *profiles.Path, bands []units.Band, takes time.Duration) *Step {
	antenna := p.Site.AntennaOf(path)
	st := &Step{Path: path, Bands: bands, Estimate: takes, Person: placedByHand, OnSite: &siteStep{Antenna: antenna, conversion: p.Site.ConversionOf(antenna)}}
	for _, role := range []profiles.Role{profiles.Turntable, profiles.Mast} {
		if p.Bench.Instruments[role] != nil && !p.Site.IsCell() {
			st.roles = append(st.roles, role)
		}
	}
	return st
}

// siteSteps returns the steps that receive the radio through a path, and the one that converts their readings.
func (p *Planner) siteSteps(path *profiles.Path, bands []units.Band, receiving, substituting time.Duration) []*Step {
	received := []*Step{p.receivingStep(path, bands, receiving)}
	if p.Site.IsCell() {
		received = nil
		for position := range physics.CellPositions {
			received = append(received, p.receivingStep(path, bands, receiving))
			received[position].OnSite.Position = position + 1
		}
	}
	last := p.receivingStep(path, bands, 0)
	if last.OnSite.Received = received; last.OnSite.conversion == physics.BySubstitution {
		last.Estimate, last.Person, received[0].Person = substituting, swappedByHand, swappedByHand
	}
	if p.Site.CanSubstitute() {
		last.roles = append(last.roles, profiles.Generator)
	}
	return append(slices.Clone(received), last)
}

var (
	placedByHand  = text.T("in a radiated test a person puts the radio in its place", "при измерении по излучению оператор устанавливает образец")
	swappedByHand = text.T("in a radiated test a person puts the substitution antenna in the radio's place",
		"при измерении по излучению оператор заменяет образец антенной замещения")
)

// orderSite puts the steps on the site after the others at normal conditions. Each measuring antenna
// goes up once and stays until its readings are converted, and a radio in a cell takes each position once for it.
// Those that pass the carrier go first. The test fixture comes last, since the radio must then stay in it.
func (s *Schedule) orderSite(ordered, onSite []*Step) []*Step {
	rank := func(st *Step) int {
		antennas := s.Bench.Site.Measuring
		rank := slices.Index(antennas, st.OnSite.Antenna)
		if !slices.ContainsFunc(s.Plan.EUT.Channels, func(f units.Frequency) bool { return !physics.Filters(st.Path, f) }) {
			rank += len(antennas)
		}
		const stages = physics.CellPositions + 1
		if st.Converts() {
			return stages*rank + physics.CellPositions
		}
		return stages*rank + max(0, st.OnSite.Position-1)
	}
	slices.SortStableFunc(onSite, func(a, b *Step) int { return cmp.Compare(rank(a), rank(b)) })
	onSite = s.withChecks(onSite)
	extreme := slices.IndexFunc(ordered, func(st *Step) bool { return st.Condition.Temperature != nil })
	if extreme < 0 {
		extreme = len(ordered)
	}
	inFixture := func(st *Step) bool { return st.Path != nil && st.Path.Fixture }
	elsewhere := slices.DeleteFunc(slices.Clone(ordered[:extreme]), inFixture)
	fixture := slices.DeleteFunc(slices.Clone(ordered[:extreme]), func(st *Step) bool { return !inFixture(st) })
	return slices.Concat(elsewhere, onSite, fixture, ordered[extreme:])
}
