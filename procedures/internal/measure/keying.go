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
	l.keyed = !l.keying.RulesOut() && marks.Count > 0 && !marks.Crests() && l.Power < alike*most && most < alike*l.Power
	switch {
	case l.keyed || marks.Clean():
		return l
	case l.keying.RulesOut():
		most = packets.On
	}
	l.Power = max(least, min(l.Power, most))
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
	const mostRecords = 12
	var wide Level
	var keying timing.Keying
	for n := 0; err == nil && (n == 0 || keying.Open() && n < mostRecords); n++ {
		wide, err = m.LevelAt(ctx, f.Frequency, rbw, physics.PreciseSamples, physics.InputOf(f.Settings))
		keying = keying.With(wide.keying)
	}
	noise := m.thermalFloor(f.Frequency, rbw, physics.InputOf(f.Settings))
	switch {
	case err != nil:
	case wide.keyed && !keying.RulesOut() && wide.Power < alike*f.Power:
		f.DownTo = min(1, max(least, wide.proven()-max(0, noise-f.Floor))/f.Power)
	case keying.RulesOut() && wide.proven() < 2*least*float64(max(1, rbw/reference))+noise:
		undo = m.timeBy(b.Unkeyed())
		f, err = measure(ctx, physics.InputOf(f.Settings))
	}
	return f, undo, err
}
