package timing

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"txbench/internal/units"
)

const (
	dwell = 100 * time.Microsecond
	rbw   = 100 * units.KHz
)

// record has a point for each dwell of two seconds: the power at that time, and noise of 1 µW from ten samples.
func record(random *rand.Rand, power func(at time.Duration) float64) Record {
	r := Record{Dwell: dwell}
	for at := time.Duration(0); at < 2*time.Second; at += dwell {
		var noise float64
		for range 10 {
			noise += random.ExpFloat64() / 10
		}
		r.Powers = append(r.Powers, power(at)+1e-3*noise)
	}
	return r
}

func TestTheLevelOfMarksDoesNotDependOnTheirTiming(t *testing.T) {
	for seed := range uint64(20) {
		random := rand.New(rand.NewPCG(seed, 1))
		on, meanGap := time.Duration(1+random.IntN(20))*time.Millisecond, time.Duration(30+random.IntN(200))*time.Millisecond
		start := meanGap
		r := record(random, func(at time.Duration) float64 {
			if at >= start+on {
				start = at + dwell + time.Duration(random.ExpFloat64()*float64(meanGap))
			}
			if at >= start {
				return 2
			}
			return 0
		})
		assert.InEpsilon(t, 2, r.Marks(Gate{RBW: rbw, Threshold: PacketThreshold, Quiet: 0.3}).On, 0.01, "seed %d", seed)
	}
}

func TestNoiseHasNoMarks(t *testing.T) {
	for seed := range uint64(20) {
		view := Reader{RBW: rbw, Keyed: true, Noise: 1e-3}.Read(record(rand.New(rand.NewPCG(seed, 2)), func(time.Duration) float64 { return 0 }))
		assert.False(t, view.Gaps, "seed %d", seed)
		assert.InEpsilon(t, 1e-3, view.On, 0.02)
	}
}

func TestATrainOfMarksIsOnePacket(t *testing.T) {
	// Every 250 ms come twenty marks of 0.5 ms, one every 2 ms: 38.5 ms in all, of which 10 ms are on.
	view := Reader{RBW: rbw, Keyed: true, Noise: 1e-3}.Read(record(rand.New(rand.NewPCG(1, 3)), func(at time.Duration) float64 {
		if in := (at + 150*time.Millisecond) % (250 * time.Millisecond); in < 40*time.Millisecond && in%(2*time.Millisecond) < 500*time.Microsecond {
			return 5
		}
		return 0
	}))
	p := Combine([]View{view}, view.On)
	assert.InEpsilon(t, 5, view.On, 0.01)
	assert.InEpsilon(t, 0.5e-3, p.Mark.Seconds(), 0.02)
	assert.InEpsilon(t, 38.5e-3, p.On.Seconds(), 0.02)
	assert.InEpsilon(t, 0.25, p.Period.Seconds(), 0.02)
	assert.InEpsilon(t, 10/38.5, p.Fill, 0.02)
	assert.InEpsilon(t, 10.0/250, p.Duty, 0.02)
	assert.False(t, p.Irregular)
}

func TestTwoLikeGapsDoNotSettleThePeriod(t *testing.T) {
	every := func(period time.Duration) View {
		return Reader{RBW: rbw, Noise: 1e-3}.Read(record(rand.New(rand.NewPCG(1, 4)), func(at time.Duration) float64 {
			if (at+period/2)%period < 10*time.Millisecond {
				return 1
			}
			return 0
		}))
	}
	assert.False(t, every(700*time.Millisecond).Settled())
	assert.True(t, every(300*time.Millisecond).Settled())
}

func TestASeamDoesNotEndAPacket(t *testing.T) {
	// Packets of 300 ms. The first trace ends 100 ms into one, and the second starts in a gap.
	random := rand.New(rand.NewPCG(1, 5))
	trace := func(late time.Duration) Record {
		return record(random, func(at time.Duration) float64 {
			if (at+late)%time.Second < 300*time.Millisecond {
				return 1
			}
			return 0
		})
	}
	view := Reader{RBW: rbw, Noise: 1e-3}.Read(trace(100 * time.Millisecond).Joined(trace(500 * time.Millisecond)))
	assert.Equal(t, 3, view.Whole())
	assert.InEpsilon(t, 0.3, view.Shortest(view.On).Seconds(), 0.01)
}

func TestPacketsOfDifferentLengthsAreNoTrainOfMarks(t *testing.T) {
	// Every 47 ms comes a packet of 3, 4, 5 or 6 ms, so some gaps are under ten packets long.
	view := Reader{RBW: rbw, Noise: 1e-3}.Read(record(rand.New(rand.NewPCG(1, 6)), func(at time.Duration) float64 {
		const period = 47 * time.Millisecond
		if at += period / 2; at%period < []time.Duration{4200, 6000, 6000, 4200, 6000, 6000, 6000}[at/period%7]*time.Microsecond {
			return 1
		}
		return 0
	}))
	assert.False(t, Combine([]View{view}, view.On).Keyed())
}

func TestTheKeyedShareOfAnEmission(t *testing.T) {
	const mark = 8 * dwell
	p := Pattern{On: 400 * time.Millisecond, Mark: mark, Fill: 0.5}
	for seed := range uint64(10) {
		random := rand.New(rand.NewPCG(seed, 7))
		var symbol float64
		keyed := func(at time.Duration) float64 {
			if at%mark == 0 {
				symbol = float64(2 * random.IntN(2))
			}
			return symbol
		}
		for name, inside := range map[string]func(at time.Duration) float64{
			"keyed":       keyed,
			"half keyed":  func(at time.Duration) float64 { return keyed(at)/2 + (random.ExpFloat64()+random.ExpFloat64())/4 },
			"a line":      func(time.Duration) float64 { return 1 },
			"broad noise": func(time.Duration) float64 { return (random.ExpFloat64() + random.ExpFloat64()) / 2 },
			"slow fading": func(at time.Duration) float64 { return 1 + 0.4*math.Sin(float64(at)/float64(20*mark)) },
		} {
			r := record(rand.New(rand.NewPCG(seed, 8)), func(at time.Duration) float64 {
				if at%time.Second < p.On {
					return inside(at)
				}
				return 0
			})
			// The most that is keyed is never under the truth, and is well under all of it where none is.
			_, most := r.Keying(p, rbw, 1e-3, 1).Share()
			truth := map[string]float64{"keyed": 1, "half keyed": 0.5}[name]
			assert.True(t, most >= truth*0.95 && most < truth+0.35, "%s, seed %d: %v", name, seed, most)
		}
	}
}

func TestABriefSplashCountsByItsEnergy(t *testing.T) {
	// 1 ms at 10 mW in each packet of 20 ms is 0.5 mW over the packet.
	r := record(rand.New(rand.NewPCG(1, 9)), func(at time.Duration) float64 {
		if (at+100*time.Millisecond)%(300*time.Millisecond) < time.Millisecond {
			return 10
		}
		return 0
	})
	assert.InEpsilon(t, 0.5, r.PacketPower(20*time.Millisecond, rbw), 0.01)
}

// Pulses of 50 µs in every 230 µs, as a 10 kHz filter rounds them, scatter as much as noise does.
func TestDensePulsesAreToldFromNoiseByTheirEnergy(t *testing.T) {
	const step, narrow = 40 * time.Microsecond, 10 * units.KHz
	reader := Reader{RBW: narrow, LeastGap: 400 * time.Microsecond, OverSteady: true, Pulses: true, Noise: 1e-3}
	for seed := range uint64(20) {
		random := rand.New(rand.NewPCG(seed, 9))
		pulses, noise := Record{Dwell: step}, Record{Dwell: step}
		for i := range 5000 {
			fromMiddle := math.Mod(float64(i)*40, 230) - 115
			pulses.Powers = append(pulses.Powers, math.Exp(-fromMiddle*fromMiddle/(2*24*24))+1e-3*random.ExpFloat64())
			noise.Powers = append(noise.Powers, random.ExpFloat64())
		}
		view := reader.Read(pulses)
		assert.True(t, view.Gaps && view.Alike(), "seed %d", seed)
		assert.InDelta(t, 5000*40/230, view.Count, 2, "seed %d", seed)
		assert.False(t, reader.Read(noise).Gaps, "seed %d", seed)
	}
}
