package measure

import (
	"context"

	"txbench/internal/units"
	"txbench/procedures/internal/physics"
	"txbench/procedures/internal/timing"
	"txbench/procedures/internal/verdict"
)

// What comes with the packets of a keyed radio need not be keyed with its marks. Its level lies between its mean
// over a packet and that mean raised by the carrier's own ratio. This file finds out which of the two it is.

// alike is the ratio within which two readings of one emission agree, if they were made in different ways.
const alike = 1.25

// heldAgainstPackets checks a level of marks against the mean of their packets, which has far more samples.
// Long is a record of whole packets, and fine the one that the marks were found in.
func (m *Bench) heldAgainstPackets(l Level, marks timing.Marks, long, fine timing.Record, filter physics.Filter) Level {
	whole := filter.OverPackets()
	packets := m.marksIn(long, whole)
	most, unproven := whole.Level(packets, long.Dwell)
	least := most - unproven
	if packets.Count > 0 {
		l.keying = fine.Keying(m.Bursts(), filter.RBW, packets.Off, packets.On)
	}
	// A few crests of noise may be level by chance.
	const enoughMarks, mostlyKeyed = 4, 0.7
	_, share := l.keying.Share()
	l.keyed = share > mostlyKeyed && marks.Count >= enoughMarks && !marks.Crests() && l.Power < alike*most && most < alike*l.Power
	if l.keyed || marks.Clean() && (marks.Count >= enoughMarks || l.Power < alike*most) {
		return l
	}
	if packets.Count > 0 {
		// The marks of a line among stronger noise stand no higher than its crests, so they are no bound.
		l.Power = max(packets.On+share*(most-packets.On), marks.Higher)
	} else {
		l.Power = max(least, min(l.Power, most))
	}
	l.Unproven = l.Power - least
	return l
}

// settleKeying looks through a filter that follows the marks, if the doubt about them leaves a finding's verdict open.
// Until undo is called, every reading goes by what it has seen.
func (m *Bench) settleKeying(ctx context.Context, f verdict.Finding, measure Gauge, reference units.Frequency, limit float64) (_ verdict.Finding, undo func(), err error) {
	// The filter must keep the analyzer's own response at 0 Hz out. The carrier needs no such care: what leaks of it spoils the agreement.
	const clearOfZero = 3
	b, undo := m.Bursts(), func() {}
	rbw, least := max(f.Settings.RBW, physics.RBWAtLeast(m.caps, physics.QuickFor(b.Mark)*4/3)), f.Power*f.DownTo
	if !b.Keyed() || f.Power <= limit || least-f.Floor > limit || clearOfZero*rbw > f.Frequency {
		return f, undo, nil
	}
	var wide Level
	noise := m.thermalFloor(f.Frequency, rbw, physics.InputOf(f.Settings))
	// raised is what a keyed share of the wide look's power adds to the finding.
	raised := func(share float64) float64 { return min(least, share*max(least, wide.proven()-noise)) * (1/b.Fill - 1) }
	var keying timing.Keying
	records := 0
	// gather takes records until more would not change on which side of the limit a keyed share puts that level.
	gather := func(level float64) (err error) {
		const mostRecords = 24
		for ; records < mostRecords && err == nil; records++ {
			if likely, most := keying.Share(); records > 0 && (level+raised(most) <= limit || level+raised(likely/2) > limit) {
				break
			}
			wide, err = m.LevelAt(ctx, f.Frequency, rbw, physics.PreciseSamples, physics.InputOf(f.Settings))
			keying = keying.With(wide.keying)
		}
		return err
	}
	if err = gather(least); err != nil {
		return f, undo, err
	}
	switch _, share := keying.Share(); {
	case wide.keyed && wide.Power < alike*f.Power:
		f.DownTo = min(1, max(least, wide.proven()-max(0, noise-f.Floor))/f.Power)
	case least+raised(share) < f.Power/alike:
		undo = m.timeBy(b.Unkeyed())
		f, err = measure(ctx, physics.InputOf(f.Settings))
		if undo(); err == nil {
			err = gather(f.Power)
		}
		_, share = keying.Share()
		f.Widen(1, 1+raised(share)/f.Power, keyingUnseen)
		undo = m.timeBy(b.Unkeyed())
	}
	return f, undo, err
}
