package physics

import (
	"time"

	"txbench/instruments"
)

// Batches keeps count of a watch that is taken in several acquisitions, and says what the next must be.
type Batches struct {
	Watch Watch
	// Single says that each acquisition is one sweep.
	Single bool
	// Longest is the most that one may take, and Overhead what the analyzer adds to each.
	Longest, Overhead time.Duration

	// Sweeps and Watched are the totals so far.
	Sweeps  int
	Watched time.Duration

	count int
	// unbroken is the longest batch, and lost the time between the batches.
	unbroken, lost time.Duration
	// fastest is the shortest sweep time that is asked for. Pace is the time from one sweep to the next, and dead its part beside the sweep.
	fastest, pace, dead time.Duration
	// ownTime says that the analyzer keeps a sweep time of its own.
	ownTime bool
}

// Add counts a batch for which that sweep time was asked, and which took that long with all its exchanges.
func (b *Batches) Add(asked time.Duration, t instruments.Trace, elapsed time.Duration) {
	sweeps := max(1, t.Settings.Count)
	took := max(t.Took-b.Overhead, time.Duration(sweeps)*t.Settings.Time, time.Microsecond)
	if b.count++; b.count == 1 {
		b.fastest = max(t.Settings.Time, min(b.Watch.Unhurried(), b.Longest/4))
	}
	b.Sweeps, b.Watched, b.unbroken, b.lost = b.Sweeps+sweeps, b.Watched+took, max(b.unbroken, took), b.lost+min(took, max(0, elapsed-took))
	b.pace, b.ownTime = took/time.Duration(sweeps), t.Settings.Time < asked*99/100
	b.dead = b.pace - t.Settings.Time
}

// Done reports that the watch has met its targets.
func (b *Batches) Done() bool {
	gap, span := b.Watch.Times()
	if b.unbroken < gap && !b.Single {
		span = max(span, b.Watch.Broken(float64(b.lost)/float64(b.lost+b.Watched)))
	}
	return b.Sweeps >= b.Watch.Sweeps(b.pace) && b.Watched >= span
}

// Next gives the sweep time and the count of the next batch. Each has its own sweep time, and the steps between
// those are no simple fractions of each other, so that they cannot all fall in step with the packets.
func (b *Batches) Next() (sweep time.Duration, count int) {
	// A watch has a few batches, none so short that the exchanges with the analyzer count.
	const batches, shortest = 4, 300 * time.Millisecond
	// Where the sweep is the lesser part of the pace, the steps go by the pace, or they would hardly change it.
	sweep = b.fastest + max(b.fastest, b.dead/2)*time.Duration((b.count-1)*37%100)/400
	if b.Single {
		return sweep, 0
	}
	needed := b.Watch.Sweeps(b.pace)
	if !b.ownTime {
		b.pace = sweep + b.dead
	}
	gap, span := b.Watch.Times()
	left := max(time.Duration(needed-b.Sweeps)*b.pace, span-b.Watched)
	length := min(left, max(gap, b.Watch.Takes(b.pace)/batches, shortest))
	if b.unbroken < gap {
		length = max(length, gap*21/20)
	}
	return sweep, max(2, int(min(length, b.Longest*21/20)/b.pace)+1)
}

// Expected is the most that a batch of that many sweeps should take, or 0 if that is not known.
func (b *Batches) Expected(count int) time.Duration { return time.Duration(count) * b.pace * 5 / 4 }
