package schedule

import (
	"fmt"
	"slices"

	"txbench/internal/fault"
	"txbench/internal/units"
	"txbench/limits"
	"txbench/procedures/internal/physics"
	"txbench/profiles"
)

// PlaceRadiatedFrequency places the frequency error over the air (A.1.4). At extreme
// conditions, or on a bench with no site, the test fixture takes the site's place (6.7).
func PlaceRadiatedFrequency(p *Planner, j Job) ([]*Step, error) {
	if j.Condition.Temperature != nil || p.Bench.Site == nil {
		if err := p.needFixture(j); err != nil {
			return nil, err
		}
		return PlaceFrequency(p, j)
	}
	if _, err := j.Test().Document.FrequencyTolerance(j.Declared()); err != nil {
		return nil, err
	}
	path, err := p.antennaOver(j, units.Around(j.Channel, 0))
	if err != nil {
		return nil, err
	}
	return []*Step{p.receivingStep(path, nil, p.overhead(j)+physics.AmbientWatch+p.frequencyTime(j))}, nil
}

// placeInFixture places one reading of the carrier in the test fixture: the reference at normal conditions, or one at extreme ones.
func (p *Planner) placeInFixture(j Job) (*Step, error) {
	if !slices.Contains(j.Test().Conditions, "normal") {
		return nil, p.Plan.Origin.Errorf(fmt.Sprintf("test[%d].conditions", j.Test().position), "%w", errNeedsNormal)
	}
	if err := p.needFixture(j); err != nil {
		return nil, err
	}
	const powerReadings = 8
	steps, err := p.throughAnalyzer(j, units.Around(j.Channel, 0), p.overhead(j)+p.readings(j, powerReadings))
	if err != nil {
		return nil, err
	}
	return steps[0], nil
}

func (p *Planner) needFixture(j Job) error {
	if slices.ContainsFunc(p.Bench.Paths, func(path *profiles.Path) bool { return path.Fixture }) {
		return nil
	}
	if j.Condition.Temperature == nil && p.Bench.Site == nil {
		return p.checkSiteKeys(j)
	}
	return p.Plan.Origin.Errorf(fmt.Sprintf("test[%d].conditions", j.Test().position), "%w", errNeedsFixture)
}

// suits reports whether a path's kind fits the job: a fixture gives no level at a connector, and a connector nothing radiated.
func (j Job) suits(path *profiles.Path) bool {
	switch {
	case len(j.Tests) == 0:
		return !path.Fixture
	case j.Test().Method == string(limits.Radiated):
		return path.Fixture
	}
	return !path.Fixture || j.Test().Layout.InFixture
}

// FixtureReference returns the step that reads the carrier in the fixture at normal conditions, for a step that does so at extreme ones.
func (s *Schedule) FixtureReference(st *Step) *Step {
	return s.Steps[slices.IndexFunc(s.Steps, func(other *Step) bool {
		return other.Path == st.Path && other.Test() == st.Test() && other.Channel == st.Channel && other.Modulation == st.Modulation && other.Condition.Temperature == nil
	})]
}

var (
	errNeedsFixture = fault.F("a radiated test goes to extreme conditions in a test fixture (6.7); give the bench a [[path]] with fixture = true",
		"в предельных условиях испытание по излучению проводят в испытательной оснастке (6.7); добавьте в файл стенда тракт [[path]] с ключом fixture = true")
	errNeedsNormal = fault.F(`a test fixture shows only how the power changes from normal conditions; write ["normal", "extreme"]`,
		`оснастка показывает лишь изменение мощности относительно нормальных условий; укажите ["normal", "extreme"]`)
)
