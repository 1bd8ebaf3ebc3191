package measure

import (
	"context"
	"math"

	"txbench/internal/text"
	"txbench/internal/units"
	"txbench/procedures/internal/physics"
	"txbench/procedures/internal/spectrum"
	"txbench/procedures/internal/timing"
	"txbench/procedures/internal/verdict"
)

const (
	// steadyCrest is the most by which a held peak exceeds a reading of what is always there: the crests of noise, and the scatter of that reading.
	steadyCrest = 2 * physics.PeakNoise
	// steadyReach is how many RBWs away a steady line still shows in a held peak, with its drift.
	steadyReach = 3
)

// WatchBeside holds the peaks in a band beside the carrier that has been swept once, giving the curve steady.
// It returns what came and went: the held trace, with 0 wherever that curve explains it. The trace is
// empty if the plan asks for one pass.
func (m *Bench) WatchBeside(ctx context.Context, band units.Band, steady spectrum.Curve, rbw units.Frequency, in physics.Input) (Scan, error) {
	w := m.WatchFor(timing.Pattern{})
	if len(w) == 0 {
		return Scan{}, nil
	}
	held, err := m.watchBand(ctx, physics.Sweep{Band: band, RBW: rbw, Detection: physics.Peak, Input: in}, w)
	for i, p := range held.Curve {
		near := steady.Within(units.Around(p.Frequency, steadyReach*rbw+p.Width))
		if len(near) == 0 || p.Power <= steadyCrest*near.Highest().Power {
			held.Curve[i].Power = 0
		}
	}
	return held, err
}

// HeedWatch notes on a reading what WatchBeside can have missed beside the steady power. It withholds
// a pass if what came and went is over the limit. All three are in milliwatts.
func (m *Bench) HeedWatch(ctx context.Context, r *verdict.Reading, held Scan, steady float64, passing spectrum.Point, limit float64) error {
	excluded, rbw := steadyCrest*steady, held.Settings.RBW
	if passing.Power > limit && m.Bursts().Period > 0 {
		// The edges of the radio's own packets peak as high. Only their timing tells them apart.
		_, outcome, err := m.timePassing(ctx, peak{passing, rbw, true}, physics.InputOf(held.Settings), math.Inf(1))
		if err != nil {
			return err
		}
		if outcome == Ordinary {
			excluded, passing.Power = max(excluded, passing.Power), 0
		}
	}
	if passing.Power > limit {
		r.WithholdPass(text.F("an emission that comes and goes reached %v near %v, against a limit of %v; find its cause, or keep it on and repeat the test",
			"прерывистое излучение достигало %v вблизи %v при норме %v; установите его причину или повторите испытание, когда оно присутствует постоянно",
			units.FromMilliwatts(passing.Power), units.Frequency(math.Round(float64(passing.Frequency/rbw)))*rbw, units.FromMilliwatts(limit)))
	}
	m.accountOf(held.watched, exclusion{excluded, excluded}, limit).AddTo(r)
	return nil
}
