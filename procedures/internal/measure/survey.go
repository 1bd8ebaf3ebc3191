package measure

import (
	"context"
	"slices"

	"txbench/instruments"
	"txbench/internal/text"
	"txbench/internal/units"
	"txbench/procedures/internal/physics"
	"txbench/procedures/internal/schedule"
	"txbench/procedures/internal/spectrum"
	"txbench/procedures/internal/verdict"
)

// clearOfNoise is how far above the noise a signal must be for gaps in it to be told from the noise's own.
const clearOfNoise = 300

// survey keys the radio and finds its signal.
func (m *Bench) survey(ctx context.Context, state instruments.State) (sight, error) {
	m.signal = m.assumedSignal(state)
	_, timed := m.KnownTiming(state)
	// The filter is wide, so that a radio far off its frequency is still found.
	rbw := physics.RBWAtLeast(m.caps, min(m.Channel/8, max(3*m.EUT.Bandwidth(), units.PPM(1000).Of(m.Channel), 300*units.KHz, physics.QuickFor(m.signal.Mark))))
	if m.faint {
		rbw = min(rbw, physics.RBWAtLeast(m.caps, max(3*m.EUT.Bandwidth(), units.PPM(50).Of(m.Channel), 100*units.KHz)))
	}
	hops := !m.EUT.Hopping.Empty()
	if hops {
		rbw = physics.RBWAtLeast(m.caps, max(3*m.EUT.Bandwidth(), physics.QuickFor(m.signal.Mark)))
	}
	in := m.searchInput(m.CarrierInput())
	off, err := m.keyAgainstQuiet(ctx, state, rbw, in)
	if err != nil {
		return absent, err
	}
	if hops {
		if found, err := m.findHop(ctx, off/float64(rbw), in); err != nil || !found {
			return absent, err
		}
	}
	var power float64
	for {
		if timed {
			var l Level
			l, err = m.LevelAt(ctx, m.carrierAt(), rbw, 1000, in)
			power = l.proven()
		} else {
			power, err = m.timeCarrier(ctx, rbw, off, in)
		}
		if err != nil {
			return absent, err
		}
		// A weak signal is looked at again with less attenuation.
		less := in.Attenuation - m.searchInput(physics.Input{Attenuation: max(0, in.Attenuation-20)}).Attenuation
		if power > 3*clearOfNoise*off || less <= 0 {
			break
		}
		in, off = in.Plus(-less), off/less.Ratio()
	}
	if power < clearOfNoise*off {
		return absent, nil
	}

	loss := physics.LossAt(m.Path, m.Channel)
	m.signal.Level = units.FromMilliwatts(power)
	m.atInput = m.signal.Level.Plus(-loss)
	if !hops {
		if err := m.findShape(ctx, rbw); err != nil {
			return absent, err
		}
	}
	m.atInput = m.signal.Level.Plus(-loss)
	m.reading = power // a reading far under that has met no packet
	on, err := m.CarrierLevel(ctx, m.CarrierInput())
	if err != nil {
		return absent, err
	}
	whole := on.Power / physics.PassedShare(m.channelWidth(), m.CarrierRBW())
	if whole < power/3 {
		return absent, verdict.CarrierLost
	}
	m.signal.Level, m.surveyed = units.FromMilliwatts(whole), true
	if !hops {
		m.noteCentre(m.signal.Centre, m.signal.Width)
	}
	m.atInput = m.signal.Level.Plus(-loss)
	m.proveByLevel(on, m.CarrierInput())
	return visible, nil
}

// findShape zooms in on the signal until it is resolved, or proves to be a bare carrier.
// The signal was seen through a filter of that RBW.
func (m *Bench) findShape(ctx context.Context, seenIn units.Frequency) error {
	finest := m.ShapeRBW(m.caps, m.signal.On)
	span := units.Around(m.Channel, max(1.5*m.EUT.Bandwidth(), units.PPM(100).Of(m.Channel), physics.CellsAcross/2*finest))
	b, seen := m.Bursts(), m.signal.Level.Milliwatts()
	if b.Period > 0 {
		seen /= physics.SlowFilter(b, finest, true)
	}
	for range 12 {
		rbw := max(finest, physics.RBWAtMost(m.caps, span.Width()/physics.CellsAcross))
		s, err := m.Sweep(ctx, physics.Survey(span, rbw, b, m.CarrierInput()))
		if err != nil {
			return err
		}
		// The noise is left out, or a wide span would add it to the width.
		top := s.Highest()
		noise := min(top.Power/100, 3*s.Background(0.1, top))
		if b.Period > 0 {
			noise = top.Power / edgesOfPackets
		}
		bins := spectrum.Curve(slices.DeleteFunc(slices.Clone(s.Curve), func(p spectrum.Point) bool { return p.Power < noise })).Bins(s.Settings.RBW)
		occupied := bins.Occupied()
		reach := max(8*seenIn, 20*m.EUT.Bandwidth(), m.Channel/8)
		switch next := units.Around(occupied.Centre(), max(1.25*occupied.Width(), physics.CellsAcross/2*finest)); {
		case bins.Total() < seen/4 && span.Width() > 8*seenIn:
			return verdict.CarrierLost
		case bins.Total() < seen/4:
			span = units.Around(m.Channel, 3*span.Width())
		case !span.Widened(-span.Width()/10).Covers(occupied) && span.Width() < reach:
			span = units.Around(occupied.Centre(), 1.5*span.Width())
		case rbw > finest && next.Width() < 0.5*span.Width():
			span = next
		default:
			return m.noteShape(occupied, s.Centroid(top, 2*rbw), rbw, bins.Total())
		}
	}
	return unsteadySignal
}

var unsteadySignal = &verdict.Doubt{Reason: text.T("the signal does not hold still long enough to be found; check the radio's test mode",
	"сигнал нестабилен, его не удаётся найти; проверьте тестовый режим образца")}

// edgesOfPackets is the ratio under its top at which a held spectrum is cut, since the edges of packets splash widely below that.
const edgesOfPackets = 30

// noteShape keeps what a sweep with that RBW has shown: the band that holds the power, and its highest line.
func (m *Bench) noteShape(occupied units.Band, line, rbw units.Frequency, power float64) error {
	// A lone line's 99 % band is the filter's own, 2.2 RBWs. The held edges of packets widen it.
	b, lone := m.Bursts(), 3*rbw
	if b.Period > 0 {
		lone = 4 * rbw
	} else {
		m.signal.Level = units.FromMilliwatts(power)
	}
	m.signal.Centre, m.signal.Width = occupied.Centre(), occupied.Width()
	// hopping is how many times its declared bandwidth a signal must fill to be taken for one that hops.
	const hopping = 6
	switch bn := m.EUT.Bandwidth(); {
	case m.keysCarrier():
		// The sidebands of the keying may lie under the cut.
		m.signal.Centre, m.signal.Width = line, max(occupied.Width(), units.Frequency(2/b.Mark.Seconds()))
	case occupied.Width() < lone:
		m.signal.Centre, m.signal.Width = line, 0
	case b.Period > 0 && bn > 0 && occupied.Width() > hopping*max(bn, lone):
		return seemsToHop(occupied)
	}
	return nil
}

// keysCarrier reports packets in which a carrier is switched on and off, and is not modulated otherwise.
func (m *Bench) keysCarrier() bool {
	return m.Bursts().Keyed() && (m.EUT.Emission.Class == "" || schedule.KeepsCarrier(m.EUT.Emission))
}
