package radiated

import (
	"context"
	"slices"

	"txbench/internal/record"
	"txbench/internal/text"
	"txbench/internal/units"
	"txbench/procedures/internal/measure"
	"txbench/procedures/internal/schedule"
	"txbench/procedures/internal/verdict"
)

// powerInFixture carries the radiated power to extreme conditions. The fixture of 6.7 is read at normal
// conditions and again at each extreme one, and the change is added to the power that was found on the site.
func powerInFixture(ctx context.Context, m *measure.Bench) error {
	if m.Condition.Temperature == nil {
		return keepFixtureReference(ctx, m)
	}
	reference, err := kept[fixtureReference](m, m.Schedule.FixtureReference(m.Step))
	if err != nil {
		return err
	}
	onSite := resultOnSite(m)
	if onSite == nil || reference.Power == 0 {
		return &verdict.Doubt{Reason: noReference}
	}
	chain, err := chainDoubtOf(m, onSite)
	if err != nil {
		return err
	}
	return m.OnAir(ctx, m.Plainest(), func() error {
		l, method, err := m.SettledPower(ctx)
		if err != nil {
			return err
		}
		allowed, err := allowedPower(m)
		change := units.Decibels(l.Power / reference.Power)
		r := m.Reading(m.Test())
		comparePower(&r, units.Level(*onSite.Value).Plus(change), allowed)
		r.Frequency, r.Quantity, r.Settings, r.Builds = m.Channel, onSite.Quantity, &l.Settings, onSite
		r.Method = text.Join(" ", method, fixtureMethod)
		r.Note(text.F("The power changed by %v from normal conditions.", "Изменение мощности относительно нормальных условий %v.", tenths(change)))
		r.Withhold(reference.Trouble)
		r.WithholdUnlessHolds(cellDoubt(m.Schedule.Site, m.Channel))
		r.WithholdUnlessHolds(chain.Down, chain.Up, chain.Why)
		switch sameSession := reference.Session == len(m.Rig.Record().Sessions); {
		case !sameSession:
			r.Note(referenceIsOlder)
		case reference.Hookups != m.Rig.Changes().Hookups:
			r.Withhold(movedInFixture)
		}
		m.Report(r)
		return err
	})
}

// fixtureReference is the carrier through the fixture at normal conditions.
type fixtureReference struct {
	Power float64
	// Trouble is what was wrong with the conditions.
	Trouble text.Text `json:",omitzero"`
	// Session and Hookups count the run's sessions and that session's hook-ups up to then.
	Session, Hookups int
}

func keepFixtureReference(ctx context.Context, m *measure.Bench) error {
	var reference fixtureReference
	err := m.OnAir(ctx, m.Plainest(), func() error {
		l, _, err := m.SettledPower(ctx)
		if err != nil {
			return err
		}
		seen, err := m.ConditionsNow(ctx)
		reference = fixtureReference{l.Power, seen.Trouble, len(m.Rig.Record().Sessions), m.Rig.Changes().Hookups}
		return err
	})
	if err != nil {
		return err
	}
	return keep(m, reference)
}

// resultOnSite is the job's power at normal conditions, or nil if it has no value.
func resultOnSite(m *measure.Bench) *record.Result {
	normal := m.Schedule.FixtureReference(m.Step).ResultsIn(m.Rig.Record())
	if i := slices.IndexFunc(normal, func(r record.Result) bool { return r.Value != nil }); i >= 0 {
		return &normal[i]
	}
	return nil
}

// chainDoubtOf is what the check of the receiving chain left open of a power on the site.
func chainDoubtOf(m *measure.Bench, onSite *record.Result) (chainDoubt, error) {
	steps := m.Schedule.Steps
	found, err := kept[siteFindings](m, steps[slices.IndexFunc(steps, func(st *schedule.Step) bool { return st.ID == onSite.Step })])
	if err != nil {
		return chainDoubt{}, err
	}
	return found.Carrier, nil
}

var (
	fixtureMethod = text.T("The change from normal conditions in the test fixture is added to the power that was measured on the site.",
		"Изменение мощности в оснастке относительно нормальных условий прибавлено к мощности, измеренной на площадке.")
	noReference = text.T("the power was not measured at normal conditions, on the site and in the fixture; measure those steps again",
		"мощность не измерена в нормальных условиях на площадке и в оснастке; повторите эти шаги")
	movedInFixture = text.T("the hook-up was changed after the fixture was read at normal conditions; put the extreme conditions of other hook-ups into a plan of their own",
		"после измерения в оснастке в нормальных условиях схема менялась; вынесите испытания других схем в предельных условиях в отдельный план")
	referenceIsOlder = text.T("The fixture was read at normal conditions before the tests were interrupted. The result holds if the item was not moved in it since.",
		"Измерение в оснастке в нормальных условиях выполнено до перерыва в испытаниях. Результат верен, если образец после этого в ней не сдвигали.")
)
