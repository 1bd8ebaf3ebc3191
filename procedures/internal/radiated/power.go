package radiated

import (
	"cmp"
	"context"

	"txbench/instruments"
	"txbench/internal/record"
	"txbench/internal/text"
	"txbench/internal/units"
	"txbench/limits"
	"txbench/procedures/internal/measure"
	"txbench/procedures/internal/physics"
	"txbench/procedures/internal/schedule"
	"txbench/procedures/internal/verdict"
)

// receivePower measures the carrier as 7.2.2.1 says, at its maximum in each polarisation.
func receivePower(ctx context.Context, m *visit, into *reception) error {
	allowed, err := allowedPower(m.Bench)
	if err != nil {
		return err
	}
	return m.receiveCarrier(ctx, m.Plainest(), allowed, into, func(part *receivedPart) (verdict.Finding, error) {
		if m.IsModulated() {
			part.Notes = []text.Text{measure.ModulatedPowerNote}
		}
		l, method, err := m.PowerByAnalyzer(ctx)
		return verdict.Finding{Power: l.Power, UpTo: 1, DownTo: 1, Settings: l.Settings, Method: method}, err
	})
}

func judgePower(m *visit, rec *reception) error {
	allowed, err := allowedPower(m.Bench)
	if err != nil {
		return err
	}
	return m.judgeCarrier(rec, allowed, radiatedQuantity(m.Channel))
}

// receiveDensity measures the highest power in one bandwidth, at the carrier's maximum in each polarisation.
func receiveDensity(ctx context.Context, m *visit, into *reception) error {
	allowed, err := m.AllowedDensity()
	if err != nil {
		return err
	}
	return m.receiveCarrier(ctx, m.TestSignal(), allowed, into, func(part *receivedPart) (verdict.Finding, error) {
		part.NoPass = m.ModulationMissing()
		return m.HighestDensity(ctx)
	})
}

func judgeDensity(m *visit, rec *reception) error {
	allowed, err := m.AllowedDensity()
	if err != nil {
		return err
	}
	return m.judgeCarrier(rec, allowed, text.Join(", ", radiatedQuantity(m.Channel), schedule.DensityName(m.DensityBandwidth())))
}

// receiveCarrier reads the radio's own signal at its maxima, and then what else is on the channel.
func (m *visit) receiveCarrier(ctx context.Context, state instruments.State, allowed limits.PowerRange, into *reception, read func(*receivedPart) (verdict.Finding, error)) error {
	switch {
	case !m.Within().Contains(m.Channel):
		return &verdict.Doubt{Reason: verdict.BeyondReach(units.Around(m.Channel, 0))}
	case m.Loaded():
		return &verdict.Doubt{Reason: noAntenna}
	}
	var part *receivedPart
	err := m.receive(ctx, state, into, func() error {
		if len(m.CarrierMaxima()) == 0 {
			return verdict.NoCarrier
		}
		part = &receivedPart{Lower: allowed.Lower, Upper: allowed.Upper}
		for _, best := range m.CarrierMaxima() {
			if err := m.MoveTo(ctx, best.At); err != nil {
				return err
			}
			f, err := read(part)
			if err != nil {
				return err
			}
			// The site's loss must be known where the level was read: for a radio that hops, on one of its channels.
			if f.Frequency = cmp.Or(m.Signal().Hop, m.Signal().Centre); m.Bursts().Period > 0 {
				f.Note = measure.BurstNote
			}
			part.Readings = append(part.Readings, newSiteReading(f, best))
		}
		return nil
	})
	if err == nil {
		err = m.Rig.Unkey(ctx)
	}
	if err != nil {
		return err
	}
	for _, r := range part.Readings {
		width := cmp.Or(r.Settings.Summed, m.CarrierWidth())
		if r.Floor, err = m.ReadAt(ctx, r.At, func() (float64, error) { return m.readLike(ctx, r, width) }); err != nil {
			return err
		}
		r.Beside = r.Floor
	}
	into.Parts = []*receivedPart{part}
	return nil
}

// clearOfChannel is how far the carrier must be above what else is on its channel, which then adds under 0.5 dB.
const clearOfChannel = 10

// judgeCarrier reports the larger of the polarisations.
func (m *visit) judgeCarrier(rec *reception, allowed limits.PowerRange, quantity text.Text) error {
	if len(rec.Parts) == 0 {
		return nil // the step that received it has said why
	}
	part := rec.Parts[0]
	var best *siteReading
	var most float64
	for _, reading := range part.Readings {
		if d := reading.toEIRP.doubt; d != nil {
			m.giveUpOnSite(rec, m.Test(), units.Band{}, d.Reason)
			return nil
		}
		power := reading.Power * reading.toEIRP.levelled * physics.ToERP(m.Channel)
		m.plotPattern(reading, power, m.Channel)
		if power > most {
			best, most = reading, power
		}
	}
	r := m.Reading(m.Test())
	r.Frequency, r.Quantity, r.Settings, r.Method = m.Channel, quantity, &best.Settings, best.Method
	comparePower(&r, units.FromMilliwatts(most), allowed)
	r.Note(best.Note)
	r.Withhold(part.NoPass)
	if clearOfChannel*best.Floor > best.Power {
		r.Withhold(verdict.ChannelBusy(units.Decibels(clearOfChannel)))
	}
	for _, reading := range part.Readings {
		// A substitution that is in doubt can also make the wrong polarisation the larger.
		if excess, why := m.unexplainedLoss(reading, reading.toEIRP.linear); excess < 0 || excess > 0 && reading == best {
			r.Withhold(why)
		}
	}
	r.WithholdUnlessHolds(cellDoubt(m.Schedule.Site, m.Channel))
	if best.toEIRP.antenna == nil {
		m.found.Carrier = m.carrierDoubt(rec)
		r.WithholdUnlessHolds(m.found.Carrier.Down, m.found.Carrier.Up, m.found.Carrier.Why)
	}
	m.reportOnSite(r, rec, part, best)
	return nil
}

// allowedPower gives the limits of table 7.2. Formula 1 starts from the conducted power, if this run has measured it.
func allowedPower(m *measure.Bench) (limits.PowerRange, error) {
	channel := m.Declared()
	channel.MeasuredPower = conductedPower(m)
	return m.Test().Document.Power(channel, limits.Radiated)
}

func comparePower(r *verdict.Reading, power units.Level, allowed limits.PowerRange) {
	r.Compare(verdict.CarrierPower, float64(power), "dBm", verdict.Between(allowed.Lower, allowed.Upper, allowed.Source))
	if allowed.Deviation != nil && allowed.Upper != nil {
		r.Rated = new(float64(allowed.Upper.Plus(-allowed.Deviation[1])))
	}
}

// conductedPower is what this run measured at the connector on the job's channel at normal conditions, or nil.
func conductedPower(m *measure.Bench) *units.Level {
	for _, r := range m.Rig.Record().Results() {
		sameSignal := r.Channel == m.Channel && r.Modulation == m.Modulation && r.Condition.Label.IsZero()
		if m.Schedule.Tests[r.Test].GivesConductedPower() && sameSignal && r.Value != nil && r.Verdict != record.Inconclusive {
			return new(units.Level(*r.Value))
		}
	}
	return nil
}

var noAntenna = text.T("the item has no antenna, so it has no radiated power (7.2, note 1); measure its power at the connector",
	"у образца нет антенны, поэтому излучаемая мощность не измеряется (7.2, примечание 1); измерьте мощность на антенном разъёме")
