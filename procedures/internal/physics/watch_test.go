package physics

import (
	"math"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"txbench/instruments"
	"txbench/internal/units"
	"txbench/procedures/internal/timing"
)

func TestAWatchTakesTheSweepsThatItsChanceOfAMissNeeds(t *testing.T) {
	// 0.95⁸⁹ is 0.0104 and 0.95⁹⁰ is 0.0099.
	passing := Watch{Passing(0.05, 2*time.Second)}
	assert.Equal(t, 90, passing.Sweeps(time.Second))
	assert.Equal(t, 90*time.Second, passing.Takes(time.Second))
	assert.Equal(t, 4*time.Second, passing.Takes(time.Millisecond), "quick sweeps must still span two gaps")
	// Each of ten positions may miss 0.01^0.1 = 0.63, and 0.95⁹ is 0.630.
	assert.Equal(t, 9, passing.Spread(10).Sweeps(time.Second))

	// A share of 1 %, taken as 0.85 %: ln 10⁻⁴ / ln 0.9915 is 1078.96.
	packets := Watch{InPackets(timing.Declared(10*time.Millisecond, time.Second), MissInPackets)}
	assert.Equal(t, 1079, packets.Sweeps(100*time.Millisecond))
	assert.Equal(t, 1010*time.Millisecond, packets.Takes(4*time.Millisecond), "two sweeps fit into a packet, so one period will do")
}

func TestAWatchWhoseBatchesAreCutShortLastsLonger(t *testing.T) {
	// One packet of 100 ms comes every 2 s, and two sweeps of 10 ms fit into it.
	watch := Watch{InPackets(timing.Declared(100*time.Millisecond, 2*time.Second), MissInPackets)}
	lasts := func(longest, between time.Duration) time.Duration {
		b := Batches{Watch: watch, Longest: 20 * time.Second}
		for sweep, count := 10*time.Millisecond, 1; ; sweep, count = b.Next() {
			count = min(count, int(longest/sweep))
			took := time.Duration(count) * sweep
			if b.Add(sweep, instruments.Trace{Settings: instruments.Settings{Time: sweep, Count: count}, Took: took}, took+between); b.Done() {
				return b.Watched
			}
		}
	}
	assert.InDelta(t, 2.2, lasts(time.Minute, 0).Seconds(), 0.1, "one batch outlasts the gap")
	// A fifth of the time is lost. 0.2⁵ is 3.2e-4 and 0.2⁶ is 6.4e-5, so six gaps of 2.1 s are needed.
	assert.InDelta(t, 12.6, lasts(400*time.Millisecond, 100*time.Millisecond).Seconds(), 0.4)
}

func TestPulsesThatAFilterStretchesReadLow(t *testing.T) {
	// Shown as 2 / RBW, a pulse may be 1.2 / RBW long, and reach erf(1.6) = 0.9764 of its amplitude.
	assert.InEpsilon(t, 1/0.9764/0.9764, Stretched(timing.Pattern{Mark: 200 * time.Microsecond}, 10*units.KHz), 0.001)
	assert.InEpsilon(t, 1, Stretched(timing.Pattern{Mark: time.Millisecond}, 10*units.KHz), 0.001)
	// Alike pulses shown as 1 / RBW may be 0.6 / RBW long, and reach erf(0.8) = 0.7421.
	assert.InEpsilon(t, 1/0.7421/0.7421, Stretched(timing.Pattern{Mark: 100 * time.Microsecond, Alike: true}, 10*units.KHz), 0.002)
	assert.True(t, math.IsInf(Stretched(timing.Pattern{Mark: 150 * time.Microsecond}, 10*units.KHz), 1))
}
