package measure

import (
	"context"

	"txbench/internal/text"
	"txbench/internal/units"
	"txbench/procedures/internal/physics"
	"txbench/procedures/internal/timing"
	"txbench/procedures/internal/verdict"
)

// findHop finds the strongest channel of a radio that hops, on which its level is then read and its transmission proven.
// Noise is that in one hertz with the radio unkeyed.
func (m *Bench) findHop(ctx context.Context, noise float64, in physics.Input) (found bool, err error) {
	band, bn := m.EUT.Hopping, m.EUT.Bandwidth()
	// Nothing is known of the timing yet. This meets one of the channels of any radio that is on for a hundredth of the time.
	const share, miss = 0.01, 0.01
	q := physics.Sweep{Band: band.Widened(bn).Within(m.Within()), RBW: physics.RBWAtLeast(m.caps, bn), Detection: physics.Peak, Density: 4, Input: in}
	s, err := m.hold(ctx, q, physics.Watch{{Share: share, Miss: miss, Gap: m.longLook(), Span: m.longLook()}})
	if err != nil {
		return false, err
	}
	top := s.Highest()
	if top.Power < clearOfNoise*noise*float64(q.RBW) {
		return false, nil
	}
	if used := s.Stretches(top.Power/4, band.Width()); used[0].Width() < 2*q.RBW+bn {
		return false, staysPut(top.Frequency)
	}
	m.signal.Level = units.FromMilliwatts(top.Power)
	m.signal.Hop, m.signal.Centre, m.signal.Width = s.Centroid(top, q.RBW/2), band.Centre(), band.Width()
	return true, nil
}

// awaitHop repeats a reading of a hopper's carrier that is lower than the carrier has been. The radio
// may have left that channel out, and the record then shows only its neighbours on the filter's slope.
func (m *Bench) awaitHop(read func() (Level, error)) (Level, error) {
	const tries = 6
	for range tries {
		if l, err := read(); err != nil || m.signal.Hop == 0 || units.Decibels(m.reading/l.Power) <= m.carrierScatter() {
			return l, err
		}
	}
	return Level{}, unsteadySignal
}

// oneHopChannel allows for the neighbours that the carrier's filter takes in: an emission meets one channel less often than that.
func oneHopChannel(p timing.Pattern) timing.Pattern {
	const neighbours = 3
	p.Period, p.Duty = p.Period*3/2, p.Duty/neighbours
	return p
}

func staysPut(at units.Frequency) error {
	return &verdict.Doubt{Reason: text.F("the radio is declared to hop, but stayed near %v; check its test mode, or remove eut.hopping",
		"заявлены скачки частоты, но образец оставался вблизи %v; проверьте его режим испытаний или удалите eut.hopping", verdict.Rounded(units.Around(at, units.MHz)).Centre())}
}

func seemsToHop(seen units.Band) error { return &verdict.Doubt{Reason: hopsOver(seen)} }

func hopsOver(seen units.Band) text.Text {
	return text.F("packets at the carrier's level were seen over %v, so the radio seems to hop; hold it on one channel, or declare eut.hopping",
		"пакеты с уровнем несущей наблюдались в полосе %v, то есть частота, по-видимому, меняется скачками; зафиксируйте канал или задайте eut.hopping", verdict.Rounded(seen))
}

// otherHop says so if an emission of a packet radio is as strong as its carrier: that is more likely another of its channels.
func (m *Bench) otherHop(f verdict.Finding) text.Text {
	const asStrong = 4
	if m.carrierBursts().Period == 0 || m.signal.Hop > 0 || f.Power < m.signal.Level.Milliwatts()/asStrong || (f.Frequency-m.Channel).Abs() > m.Channel/strayReach {
		return text.Text{}
	}
	return hopsOver(units.Band{Low: min(f.Frequency, m.Channel), High: max(f.Frequency, m.Channel)})
}
