package measure

import (
	"context"
	"errors"

	"txbench/instruments"
	"txbench/internal/units"
	"txbench/procedures/internal/physics"
	"txbench/procedures/internal/verdict"
)

// quietLook is what the channel showed with the radio unkeyed, and how it was looked at.
type quietLook struct {
	power float64
	rbw   units.Frequency
	input physics.Input
}

// covers reports whether a look with these settings could show no more than this one did.
func (q quietLook) covers(rbw units.Frequency, in physics.Input) bool {
	return rbw <= q.rbw && in.Attenuation <= q.input.Attenuation && in.Preamp == q.input.Preamp
}

// holdOrUnkey ends a step. A radio that is keyed by hand stays on the air for the next step
// only if its carrier is proven by its level, which that step can then read again.
func (m *Bench) holdOrUnkey(ctx context.Context) error {
	proven := m.silent == nil && m.shown != "" && m.shown == m.Rig.State() && m.reading > 0 && m.OnSite == nil && !m.faded
	if proven && m.Rig.HoldForNextStep() {
		m.leftOnAir = new(m.carrier)
		return nil
	}
	if err := m.Rig.Unkey(ctx); err != nil {
		return err
	}
	if err := m.proveUnkeying(ctx); err != nil {
		return err
	}
	return m.Rig.Modulate(ctx, false)
}

// takeOver takes the carrier of the step before, once it has been seen to be still there.
func (m *Bench) takeOver(ctx context.Context) error {
	held := m.leftOnAir
	if m.leftOnAir = nil; held == nil || !m.Rig.Held() {
		return m.Rig.UnkeyIfHeld(ctx)
	}
	m.carrier = *held
	m.proveByLevel(Level{Power: held.reading, Unproven: held.readingUnproven}, held.readingAt)
	err := m.Prove(ctx)
	if verdict.AsDoubt(err) == nil && !errors.Is(err, errReplan) {
		return err
	}
	m.carrier = carrier{}
	return m.Rig.Unkey(ctx)
}

// keyAgainstQuiet keys the radio in a state, and returns what the channel shows without it. A held
// radio is not stopped for that, if an earlier look holds and the path leaves the carrier far above it.
func (m *Bench) keyAgainstQuiet(ctx context.Context, state instruments.State, rbw units.Frequency, in physics.Input) (off float64, err error) {
	if m.Rig.MayChangeState() && m.quiet.covers(rbw, in) && !physics.Filters(m.Path, m.Channel) && m.EUT.Hopping.Empty() {
		return m.quiet.power, m.Rig.ChangeState(ctx, state)
	}
	if err := m.Rig.Unkey(ctx); err != nil {
		return 0, err
	}
	if off, err = m.quietLevel(ctx, rbw, in); err != nil {
		return 0, err
	}
	m.quiet = quietLook{off, rbw, in}
	return off, m.Rig.Key(ctx, state)
}
