package measure

import (
	"context"

	"txbench/instruments"
	"txbench/internal/record"
	"txbench/internal/text"
	"txbench/internal/units"
	"txbench/limits"
	"txbench/procedures/internal/physics"
	"txbench/procedures/internal/schedule"
	"txbench/procedures/internal/timing"
	"txbench/procedures/internal/verdict"
	"txbench/profiles"
)

// BoundaryOrigin is what the boundaries count from: the measured centre, since a radio within its tolerance can be
// further from nominal than its boundary is, or the band of a radio that hops.
func (m *Bench) BoundaryOrigin() units.Band {
	e := m.emitter()
	if m.Rig.State() == "" && m.OnSite != nil {
		e.Centre = m.SignalOnSite(instruments.Modulated).Centre
	} else if s, ok := m.knownSignal(instruments.Modulated); ok && m.Rig.State() == "" {
		e.Centre = s.Centre
	}
	return e.Origin()
}

// PlanBoundaryWatch has both sides watched for what comes and goes by itself. What comes with the packets is in each side's sum.
func (m *Bench) PlanBoundaryWatch(ctx context.Context, sides []schedule.Side) error {
	m.watching = watching{watch: m.WatchFor(timing.Pattern{}), held: map[schedule.Window]Scan{}}
	inputs, err := m.InputsFor(ctx, schedule.SpanOf(sides), sides[0].Zone.ReferenceBandwidth, verdict.Milliwatts(sides[0].Zone.Limit))
	if err == nil && len(m.watch) > 0 {
		m.windows = schedule.BoundaryWindows(m.caps, sides, m.CarrierBand(), inputs[0].Attenuation)
	}
	return err
}

// WatchBoundary returns the finding of a side, or a higher one that comes and goes there, and the account of the watch.
func (m *Bench) WatchBoundary(ctx context.Context, s schedule.Side, f verdict.Finding) (verdict.Finding, WatchAccount, error) {
	seg := s.Segment(m.Test())
	if f.Fails(seg.Limit()) {
		return f, WatchAccount{}, nil
	}
	o, err := m.watchSide(ctx, s)
	if err != nil || len(o.Curve) == 0 {
		return f, m.accountOf(0, exclusion{}, 0), err
	}
	passing, excluded, err := m.findPassing(ctx, seg, o, []verdict.Finding{f}, new([]Sighting))
	for _, other := range passing {
		if outranks(other, f, seg.Limit()) < 0 {
			f = other
		}
	}
	return f, m.accountOf(o.watched, exclusion{excluded, excluded}, seg.Limit()), err
}

// watchSide returns the side as its window shows it. A window across the carrier may have needed more attenuation.
// If its noise could then hide something, the side is watched by itself.
func (m *Bench) watchSide(ctx context.Context, s schedule.Side) (Overview, error) {
	seg := s.Segment(m.Test())
	o, err := m.Watched(ctx, seg)
	if err != nil || len(o.Curve) == 0 || physics.InputOf(o.Settings).Attenuation <= m.windows[0].Attenuation || stretchedInSum*o.hides(seg.Limit()) <= 1 {
		return o, err
	}
	alone, err := m.watchWindow(ctx, schedule.SideWindow(m.caps, s, m.CarrierBand(), m.windows[0].Attenuation))
	if err != nil {
		return o, err
	}
	alone.Curve = alone.Within(s.Window)
	return m.heldOverview(seg, []Scan{alone}), nil
}

// BoundaryPower sums one side, with the remedies for a high floor in their order.
func (m *Bench) BoundaryPower(ctx context.Context, s schedule.Side) (verdict.Finding, error) {
	reference, limit := s.Zone.ReferenceBandwidth, verdict.Milliwatts(s.Zone.Limit)
	measure := func(ctx context.Context, in physics.Input) (verdict.Finding, error) {
		return m.Summed(ctx, s.Window, reference, limit, in)
	}
	inputs, err := m.InputsFor(ctx, s.Window, reference, limit)
	if err != nil {
		return verdict.Finding{}, err
	}
	var f verdict.Finding
	for _, in := range inputs {
		if f, err = measure(ctx, in); err != nil {
			return f, err
		}
		var undo func()
		f, undo, err = m.settleKeying(ctx, f, measure, reference, limit)
		defer undo()
		if err != nil {
			return f, err
		}
		if f.Power <= limit {
			break
		}
		if f, err = m.findFloor(ctx, f, measure, reference, limit); err != nil {
			return f, err
		}
		if !f.AtFloor() && f.Power-f.Floor > limit {
			break
		}
	}
	return m.Confirm(ctx, f, measure, reference, limit, 0)
}

// CheckBoundary withholds a pass that the clause's conditions do not support.
func (m *Bench) CheckBoundary(r *verdict.Reading, s schedule.Side) {
	if r.Verdict != record.Pass || m.Mode != limits.Transmit {
		return
	}
	declared := m.Schedule.Bench.Instruments[profiles.Analyzer].PhaseNoise != nil
	if floor := units.FromMilliwatts(m.phaseFloor(s.At, s.Zone.ReferenceBandwidth)); declared && floor > *s.Zone.Limit {
		r.Withhold(verdict.PhaseNoiseHides(floor, *s.Zone.Limit))
		r.Retry = true
	}
	r.Withhold(m.Unmodulated())
}

// Unmodulated says so if the radio sends a bare carrier where it was told to modulate it.
func (m *Bench) Unmodulated() text.Text {
	if m.Mode != limits.Transmit || m.signal.Width > 0 || m.signal.Period > 0 || schedule.StaysOneLine(m.EUT) {
		return text.Text{}
	}
	return text.T("the radio sent a bare carrier, and the boundary is measured with modulation on; check eut.control.transmit_modulated or eut.audio_level",
		"излучалась немодулированная несущая, а мощность на границах измеряют с модуляцией; проверьте eut.control.transmit_modulated или eut.audio_level")
}

// DescribeBoundaries says where the boundaries are, and by which rule.
func (m *Bench) DescribeBoundaries(sides []schedule.Side, rule limits.Source) text.Text {
	offset := verdict.ThreeDigits((sides[1].At - sides[0].At - m.EUT.Hopping.Width()) / 2)
	if !m.EUT.Hopping.Empty() {
		return text.F("The boundaries are %v from the edges of the hopping band: %v", "Границы отстоят от краёв диапазона перестройки на %v: %v", offset, rule.Citation)
	}
	return text.F("The boundaries are %v from the measured centre of the emission: %v", "Границы отстоят от измеренного центра излучения на %v: %v", offset, rule.Citation)
}
