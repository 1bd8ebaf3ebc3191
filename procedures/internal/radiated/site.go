package radiated

import (
	"context"
	"encoding/json"

	"txbench/instruments"
	"txbench/internal/fault"
	"txbench/internal/text"
	"txbench/procedures/internal/measure"
	"txbench/procedures/internal/physics"
	"txbench/procedures/internal/schedule"
	"txbench/procedures/internal/verdict"
)

// Power is radiated power, clause 7.2.2.2. At extreme conditions a test fixture shows how it changes.
func (s *Site) Power(ctx context.Context, m *measure.Bench) error {
	if m.OnSite == nil {
		return powerInFixture(ctx, m)
	}
	return s.run(ctx, m, receivePower, judgePower)
}

// PowerDensity is the highest radiated power in one bandwidth, clause 7.2.1.
func (s *Site) PowerDensity(ctx context.Context, m *measure.Bench) error {
	return s.run(ctx, m, receiveDensity, judgeDensity)
}

// Boundary is radiated power at the boundaries, clause 7.3.3.
func (s *Site) Boundary(ctx context.Context, m *measure.Bench) error {
	return s.run(ctx, m, receiveBoundary, judgeEmissions)
}

// Spurious is radiated spurious emissions, clauses 7.4.2.2 and 7.4.2.3.
func (s *Site) Spurious(ctx context.Context, m *measure.Bench) error {
	return s.run(ctx, m, receiveSpurious, judgeEmissions)
}

// run receives the radio and keeps that in the journal. The step that follows converts it to radiated power, and judges it.
func (s *Site) run(ctx context.Context, b *measure.Bench, receive func(context.Context, *visit, *reception) error, judge func(*visit, *reception) error) error {
	m := &visit{Bench: b, kept: s}
	switch {
	case m.OnSite.Checks:
		return m.checkFirst(ctx)
	case m.Converts():
		rec, err := m.convert(ctx)
		if err != nil {
			return err
		}
		m.found.Weak = m.underRating(rec)
		if err := judge(m, rec); err != nil {
			return err
		}
		return keep(b, m.found)
	}
	clear(s.receptions)
	rec := reception{Loaded: m.Loaded(), Session: m.session()}
	if err := receive(ctx, m, &rec); err != nil {
		return err
	}
	return keep(b, rec)
}

// Site are the radiated tests of one session.
type Site struct {
	// receptions are those of the converting steps, read back from the journal.
	receptions map[*schedule.Step]*reception
}

// NewSite returns the tests for a new session.
func NewSite() *Site {
	return &Site{receptions: map[*schedule.Step]*reception{}}
}

// visit is one step on the site.
type visit struct {
	*measure.Bench
	kept *Site
	// found is what a converting step will leave in the journal.
	found siteFindings
}

// conversionMethod is how the step's antenna gives radiated power, unless a reading is substituted after all.
func (m *visit) conversionMethod() physics.Conversion {
	return m.Schedule.Site.ConversionOf(m.OnSite.Antenna)
}

// keep stores a step's readings for a later one.
func keep[T reception | fixtureReference | siteFindings](m *measure.Bench, readings T) error {
	data, err := json.Marshal(readings)
	if err != nil {
		return fault.F("internal error: %v", "внутренняя ошибка: %v", err)
	}
	return m.Rig.KeepInterim(data)
}

// kept returns what a step has stored, which is the zero value if it had to give up.
func kept[T reception | fixtureReference | siteFindings](m *measure.Bench, st *schedule.Step) (*T, error) {
	readings := new(T)
	if data := m.Rig.Record().Interim(st.ID); data != nil {
		if err := json.Unmarshal(data, readings); err != nil {
			return nil, fault.F("the readings of step %q cannot be read back (%v); measure it again", "показания шага %q не читаются (%v); повторите его", st.ID, err)
		}
	}
	return readings, nil
}

// receptionOf returns what a converting step is to judge.
func (m *visit) receptionOf(st *schedule.Step) (*reception, error) {
	if rec := m.kept.receptions[st]; rec != nil {
		return rec, nil
	}
	var all []*reception
	for _, received := range st.OnSite.Received {
		rec, err := kept[reception](m.Bench, received)
		if err != nil {
			return nil, err
		}
		all = append(all, rec)
	}
	rec := all[0]
	if len(all) > 1 {
		rec = sumPositions(all)
	}
	rec.siteLoss = map[lossKey]float64{}
	m.kept.receptions[st] = rec
	return rec, nil
}

// receive measures in the step's mode. In transmit it ends at home, where the proof of the carrier is strictest.
func (m *visit) receive(ctx context.Context, state instruments.State, into *reception, measure func() error) error {
	return m.InMode(ctx, state, func() error {
		if err := measure(); err != nil {
			return err
		}
		seen, err := m.ConditionsNow(ctx)
		if err != nil {
			return err
		}
		into.Condition, into.Trouble = seen.Condition, text.Join("; ", verdict.Distinct([]text.Text{into.Trouble, seen.Trouble, m.amplifierTrouble()})...)
		if into.Carrier = nil; !physics.Filters(m.Path, m.Channel) {
			for _, best := range m.CarrierMaxima() {
				into.Carrier = append(into.Carrier, &siteReading{At: best.At, Frequency: m.Channel, Power: best.Power})
			}
		}
		return m.GoHome(ctx)
	})
}
