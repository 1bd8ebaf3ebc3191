package clauses

import (
	"context"

	"txbench/internal/record"
	"txbench/internal/text"
	"txbench/internal/units"
	"txbench/limits"
	"txbench/procedures/internal/physics"
	"txbench/procedures/internal/verdict"
)

// byAir reports that the radio is received by an antenna or in a test fixture. Ratios are then true, but levels only rough.
func (a *adjacency) byAir() bool { return a.m.OnSite != nil || a.m.Path.Fixture }

// zone gives a channel's limit. A rough level cannot earn the easier limit that an absolute power gives, so there it is the ratio alone.
func (a *adjacency) zone(c *channelPower) limits.Zone {
	if !a.byAir() {
		return c.Zone(a.carrier)
	}
	const aboveAnyFloor units.Level = 200
	zone := c.Zone(aboveAnyFloor)
	if zone.Limit != nil {
		zone.Limit = new(a.carrier.Plus(zone.Limit.Over(aboveAnyFloor)))
	}
	return zone
}

// allowForAir withholds a fail that may not be the radio's, or that an absolute limit may allow.
func (a *adjacency) allowForAir(ctx context.Context, r *verdict.Reading, c *channelPower, f verdict.Finding, limit float64) error {
	if r.Zero = nil; r.Verdict != record.Fail {
		return nil
	}
	if c.HasFloor() {
		const weakest units.Gain = -6 // that table 7.2 allows a radiated power to be
		rated := a.m.Declared().RadiatedPower
		if rated == nil {
			rated = a.m.EUT.Power
		}
		if rated == nil || rated.Plus(weakest+units.Gain(*r.Value)) <= *c.Zone(rated.Plus(weakest)).Limit {
			r.Withhold(floorMayAllow)
			return nil
		}
	}
	ambient, err := a.ambientIn(ctx, c, f)
	if f.Floor = max(f.Floor, ambient); err == nil && !f.Fails(limit) {
		r.Withhold(channelInUse)
	}
	return err
}

// ambientIn is the most that a channel holds during a minute with the radio unkeyed. It leaves the radio keyed as it was.
func (a *adjacency) ambientIn(ctx context.Context, c *channelPower, f verdict.Finding) (most float64, err error) {
	m, state := a.m, a.m.Rig.State()
	if err := m.Prove(ctx); err != nil {
		return 0, err
	}
	if err := m.Rig.Unkey(ctx); err != nil {
		return 0, err
	}
	for began := m.Rig.Now(); m.Rig.Now().Sub(began) < physics.AmbientWatch; {
		s, err := m.Sweep(ctx, c.Sweep(f.Settings.RBW, 4*physics.QuickSamples, physics.InputOf(f.Settings)))
		if err != nil {
			return 0, err
		}
		most = max(most, c.Passes(s.ForSumming()))
	}
	return most, m.Rig.Key(ctx, state)
}

var (
	floorMayAllow = text.T("the ratio is exceeded, but the limit also allows an absolute power, which cannot be measured over the air; use a temporary connector (6.7)",
		"отношение превышено, но норма допускает и абсолютную мощность, которую по эфиру измерить нельзя; примените временный антенный разъём (6.7)")
	channelInUse = text.T("the channel holds about as much with the radio unkeyed; use a screened chamber or a quieter channel",
		"при выключенной передаче уровень в канале почти тот же; примените экранированную камеру или выберите свободный канал")
)
