package measure

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sort"
	"time"

	"txbench/instruments"

	"txbench/internal/record"
	"txbench/internal/text"
	"txbench/internal/units"
	"txbench/procedures/internal/physics"
	"txbench/procedures/internal/schedule"
	"txbench/procedures/internal/spectrum"
	"txbench/procedures/internal/verdict"
)

const (
	// Of the emissions in one segment, all are measured that are within 10 dB of the limit, up
	// to mostNearLimit, and the mostFarBelow highest of the rest.
	mostNearLimit = 300
	mostFarBelow  = 12
)

// search finds and judges the emissions in one segment: pre-scan, zoom and final measurement, and then whatever the watch adds.
func (m *Bench) search(ctx context.Context, seg schedule.Segment, notes []text.Text) error {
	held, peaks, err := m.watchSegment(ctx, seg)
	if err != nil {
		return err
	}
	// For a radio that sends packets the watch is the pre-scan too.
	o := held
	if m.Bursts().Period == 0 || len(held.Curve) == 0 {
		if o, err = m.OverviewOf(ctx, seg); err != nil {
			return err
		}
	}
	findings, all, err := m.measureOverview(ctx, seg, o)
	if err != nil {
		return err
	}
	// One pass may meet an emission that comes and goes, too.
	excluded := exclusion{math.Inf(1), math.Inf(1)}
	var done []Sighting
	for _, seen := range []Overview{peaks, held, o} {
		if len(seen.Curve) == 0 {
			continue
		}
		passing, level, err := m.findPassing(ctx, seg, seen, all, &done)
		if err != nil {
			return err
		}
		if findings, all = append(findings, passing...), append(all, passing...); seen.watched > 0 {
			excluded.lowerTo(level, seen)
		}
	}
	m.reportFindings(seg, findings, notes, m.accountOf(held.watched, excluded, seg.Limit()))
	m.plotSegment(seg, o)
	return nil
}

// measureOverview measures what stands out of an overview, and what is left. It returns the findings that speak for
// the segment, and all that it has made.
func (m *Bench) measureOverview(ctx context.Context, seg schedule.Segment, o Overview) (findings, all []verdict.Finding, err error) {
	limit := seg.Limit()
	o.candidates = m.chooseCandidates(o, seg)
	var noise verdict.Finding
	for _, region := range o.candidates {
		f, err := m.measureCandidate(ctx, seg, o, region)
		if err != nil {
			return nil, nil, err
		}
		all = append(all, f)
		ours := seg.Band.Widened(seg.Reference / 8).Contains(f.Frequency)
		switch settled := f.Power*f.UpTo <= limit; {
		case settled && !ours:
		case settled && !f.StandsOut():
			if f.Power > noise.Power {
				noise = f
			}
		default:
			findings = append(findings, f)
		}
	}
	// What is left is noise: the bench's, or the radio's own. It must clear the limit too.
	top := o.Rest().Highest()
	if top.Power*o.Guard > limit {
		f, err := m.measureRest(ctx, seg, o, top)
		return append(findings, f), append(all, f), err
	}
	if len(findings) == 0 {
		if top.Power > noise.Power {
			noise = verdict.Finding{Frequency: top.Frequency, Power: top.Power, UpTo: 1, DownTo: 1, Settings: o.Settings, Method: o.Method}
		}
		noise.Floor = noise.Power
		findings = append(findings, noise)
	}
	return findings, all, nil
}

// measureCandidate measures a region of an overview. A zoom misses packets more often than the search
// may, so one that finds nothing where the overview peaks over the limit is made again.
func (m *Bench) measureCandidate(ctx context.Context, seg schedule.Segment, o Overview, region units.Band) (f verdict.Finding, err error) {
	const tries, farUnder = 3, 4
	top := o.Within(region.Widened(o.settingsAt(region.Centre()).RBW)).Highest()
	expected := m.Bursts().Period > 0 && top.Power*o.Guard > seg.Limit() && region.Widened(top.Width).Contains(top.Frequency)
	for range tries {
		f, err = m.MeasureRegion(ctx, seg, region, physics.InputOf(o.Settings), o.Curve)
		if empty := !f.StandsOut() && farUnder*f.Power < top.Power; err != nil || !expected || !empty || f.Settings.Detector != string(instruments.Peak) {
			break
		}
	}
	return f, err
}

// reportFindings judges each emission by each of the segment's rules.
func (m *Bench) reportFindings(seg schedule.Segment, findings []verdict.Finding, notes []text.Text, watch WatchAccount) {
	findings = distinctFindings(findings, seg)
	for _, rule := range seg.Rules {
		for _, f := range findings {
			r := m.Reading(rule.Test)
			r.CompareEmission(f, rule.Zone, m.Mode)
			if n := m.HarmonicAt(f.Frequency, seg.Reference/2); n > 0 && !r.AtNoiseFloor && (!f.Flat || m.signal.Width > 0) {
				r.Quantity = text.F("harmonic %d", "%d-я гармоника", n)
			}
			if m.Fallback && r.Verdict == record.Fail && m.failedBefore(r.Result, seg.Reference/2) {
				continue
			}
			r.Withhold(m.otherHop(f))
			r.Note(notes...)
			watch.AddTo(&r)
			m.Report(r)
		}
	}
}

// failedBefore reports whether another step has already failed the same emission.
func (m *Bench) failedBefore(r record.Result, within units.Frequency) bool {
	return slices.ContainsFunc(m.ResultsIn(m.Rig.Record()), func(earlier record.Result) bool {
		return earlier.Verdict == record.Fail && earlier.Test == r.Test && (earlier.Frequency-r.Frequency).Abs() < within
	})
}

// measureRest settles noise that the overview does not clear, starting from its highest point.
// If that passes, all that the overview leaves in doubt is measured with care.
func (m *Bench) measureRest(ctx context.Context, seg schedule.Segment, o Overview, top spectrum.Point) (verdict.Finding, error) {
	limit, in := seg.Limit(), physics.InputOf(o.Settings)
	worst, err := m.MeasureRegion(ctx, seg, units.Around(top.Frequency, seg.Reference/2), in, o.Curve)
	if err != nil || worst.Power*worst.UpTo > limit {
		return worst, err
	}
	doubtful, takes := m.inDoubt(seg, o)
	deadline := m.Rig.Now().Add(2 * schedule.LongestCare)
	for _, region := range doubtful {
		if takes > schedule.LongestCare || m.Rig.Now().After(deadline) {
			worst.UpTo, worst.Unsure = top.Power*o.Guard/worst.Power, verdict.FloorHides(units.FromMilliwatts(worst.Power), units.FromMilliwatts(limit), seg.Band, m.Mode)
			break
		}
		f, err := m.measureDoubtful(ctx, seg, region, in, o.Curve)
		if err != nil || f.Power*f.UpTo > limit {
			return f, err
		}
		if f.Power > worst.Power {
			worst = f
		}
	}
	return worst, nil
}

// inDoubt lists the stretches of an overview's noise that may hide an emission at the limit, and how long they take to clear.
func (m *Bench) inDoubt(seg schedule.Segment, o Overview) (doubtful []units.Band, takes time.Duration) {
	gap, margin := 8*seg.Reference, 3*seg.Reference
	if m.Bursts().Period > 0 {
		gap, margin = seg.Reference, 0 // each cell waits for a packet, so none is read that need not be
	}
	doubtful = o.Rest().Stretches(seg.Limit()/o.Guard, gap)
	for _, c := range o.candidates {
		doubtful = spectrum.Without(doubtful, c.Widened(o.Reach))
	}
	for _, region := range doubtful {
		takes += physics.Sweep{Band: region.Widened(margin), RBW: seg.Reference, Detection: physics.Mean, Samples: physics.QuickSamples}.Takes(m.Bursts())
	}
	return doubtful, takes
}

// measureDoubtful measures the highest level in a stretch of noise. It returns the zero Finding for one that is cleared at a glance.
func (m *Bench) measureDoubtful(ctx context.Context, seg schedule.Segment, region units.Band, in physics.Input, around spectrum.Curve) (worst verdict.Finding, err error) {
	if m.Bursts().Period == 0 || seg.Summed {
		return m.MeasureRegion(ctx, seg, region, in, around)
	}
	// A zoom finds only the peaks of bursts, and under such noise a line need not be among them. So each cell's level is read.
	rbw := physics.RBWAtLeast(m.caps, seg.Reference)
	s, err := m.sweepInSteps(ctx, physics.Sweep{Band: region.Within(seg.Band), RBW: rbw, Detection: physics.Mean, Samples: physics.QuickSamples, Input: in})
	least := seg.Limit() / betweenHalves / physics.Follow(m.Bursts(), rbw).Alone().Cut()
	for cells := s.Curve; err == nil && cells.Highest().Power > least && worst.Power*worst.UpTo <= seg.Limit(); {
		spot := units.Around(cells.Highest().Frequency, rbw/2)
		var f verdict.Finding
		if f, err = m.MeasureRegion(ctx, seg, spot, in, around); f.Power*f.UpTo > worst.Power*worst.UpTo {
			worst = f
		}
		cells = cells.Outside(spot.Widened(rbw / 4))
	}
	return worst, err
}

// distinctFindings keeps one finding for each emission and the highest of those that are only
// the floor, in order of frequency. Each then stands for its segment.
func distinctFindings(findings []verdict.Finding, seg schedule.Segment) []verdict.Finding {
	// What comes and goes by itself has also been read by the carrier's timing, which gives it no true level.
	timed := slices.DeleteFunc(slices.Clone(findings), func(f verdict.Finding) bool { return !f.Passing })
	findings = slices.DeleteFunc(findings, func(f verdict.Finding) bool {
		return !f.Passing && f.Settings.Summed == 0 && slices.ContainsFunc(timed, func(g verdict.Finding) bool {
			return (g.Frequency-f.Frequency).Abs() < seg.Reference/2 && f.Power*f.DownTo < alike*g.Power && !f.Fails(seg.Limit())
		})
	})
	slices.SortStableFunc(findings, func(a, b verdict.Finding) int { return outranks(a, b, seg.Limit()) })
	var kept []verdict.Finding
	for _, f := range findings {
		if f.Band = seg.Band; !f.Fails(seg.Limit()) {
			f.Frequency = min(seg.Band.High, max(seg.Band.Low, f.Frequency)) // a fail keeps its own, even in the next segment
		}
		if !slices.ContainsFunc(kept, func(g verdict.Finding) bool {
			return g.AtFloor() == f.AtFloor() && (f.AtFloor() || f.Flat && g.Flat || (g.Frequency-f.Frequency).Abs() < seg.Reference/2)
		}) {
			kept = append(kept, f)
		}
	}
	slices.SortFunc(kept, func(a, b verdict.Finding) int { return cmp.Compare(a.Frequency, b.Frequency) })
	return kept
}

// outranks is negative if a speaks for an emission rather than b: a proven fail does, and else the one that may be higher.
func outranks(a, b verdict.Finding, limit float64) int {
	switch {
	case a.Fails(limit) == b.Fails(limit):
		return cmp.Compare(b.Power*b.UpTo, a.Power*a.UpTo)
	case a.Fails(limit):
		return -1
	}
	return 1
}

// chooseCandidates keeps what is worth a final measurement, and adds each harmonic that does not show
// if the analyzer's own is strong enough to have cancelled it.
func (m *Bench) chooseCandidates(o Overview, seg schedule.Segment) []units.Band {
	height := func(b units.Band) float64 { return o.Within(b.Widened(o.Reach)).Highest().Power }
	ranked := slices.Clone(o.candidates)
	slices.SortStableFunc(ranked, func(a, b units.Band) int { return cmp.Compare(height(b), height(a)) })
	near := sort.Search(len(ranked), func(i int) bool { return height(ranked[i]) < seg.Limit()/10 })
	// Far below the limit, the top of a slope is not worth a zoom.
	peaks := slices.DeleteFunc(slices.Clone(ranked[near:]), func(b units.Band) bool {
		around := o.Within(b.Widened(b.Width() + 8*o.Reach))
		return around.Highest().Power < 2.5*around.Beside(0.5, around.Highest())
	})
	chosen := slices.Concat(ranked[:min(near, mostNearLimit)], peaks[:min(len(peaks), m.affordable(mostFarBelow))])
	if m.Rig.State() == "" {
		return chosen
	}
	for _, n := range physics.HarmonicsIn(seg.Band.Widened(seg.Reference/8), m.signal.Centre) {
		// Each gets a region to itself, so that what is found of it says nothing of its neighbours.
		own := units.Around(units.Frequency(n)*m.signal.Centre, 2.5*seg.Reference+0.7*units.Frequency(n)*m.signal.Width)
		shows := slices.ContainsFunc(chosen, func(b units.Band) bool { return !b.Within(own).Empty() })
		if made := m.ownHarmonic(verdict.Finding{Frequency: own.Centre(), Settings: o.Settings}, n); !shows && made < min(seg.Limit()/100, height(own)/10) {
			continue
		}
		chosen = append(spectrum.Without(chosen, own), own.Within(seg.Band))
	}
	return chosen
}

// affordable is how many emissions far under the limit are worth measuring: fewer where each takes several slow packets.
func (m *Bench) affordable(most int) int {
	const patience = 15 * time.Second
	return min(most, max(2, int(patience/(3*m.Bursts().Period+1))))
}

// plotSegment records the overview with its limits and its floor.
func (m *Bench) plotSegment(seg schedule.Segment, o Overview) {
	trace := record.Trace{XUnit: "Hz", YUnit: "dBm", Settings: &o.Settings, Band: seg.Band, Excluded: seg.Excluded, Tests: []int{}}
	for _, r := range seg.Rules {
		trace.Limits = append(trace.Limits, LimitLine(r.Test, seg.Band, r.Zone.Limit)...)
		if !slices.Contains(trace.Tests, r.Test.Index) {
			trace.Tests = append(trace.Tests, r.Test.Index)
		}
	}
	const floorPoints = 8
	for i := 0; i <= floorPoints && len(o.Curve) > 0; i++ {
		p := o.Curve[i*(len(o.Curve)-1)/floorPoints]
		near := o.Within(units.Around(p.Frequency, seg.Band.Width()/floorPoints))
		trace.Floor = append(trace.Floor, record.Point{X: float64(p.Frequency), Y: float64(units.FromMilliwatts(near.Background(0.5, p)))})
	}
	m.Plot(trace, Points(o.Curve))
}
