package schedule

import (
	"cmp"
	"slices"
	"time"

	"txbench/instruments"
	"txbench/internal/declared"
	"txbench/internal/record"
	"txbench/internal/text"
	"txbench/internal/units"
	"txbench/limits"
	"txbench/procedures/internal/physics"
	"txbench/procedures/internal/timing"
	"txbench/procedures/internal/verdict"
)

// Framing says what an outline covers and in which bandwidth.
type Framing struct {
	Band units.Band
	// Reference is the bandwidth that the levels hold in; RBW is narrower where they are summed from it.
	Reference, RBW units.Frequency
	// Free marks a bandwidth that the document leaves to the lab, whose filter is then not to be held against the radio.
	Free bool
	// Peak marks a spectrum that is taken in peak hold.
	Peak bool
}

// Summed reports that the levels are sums of a narrower RBW.
func (f Framing) Summed() bool { return f.RBW < f.Reference && !SameFilter(f.RBW, f.Reference) }

// SameFilter reports two bandwidths that differ by no more than an analyzer rounds them.
func SameFilter(a, b units.Frequency) bool {
	const rounding = 0.02
	return (a - b).Abs() <= rounding*max(a, b)
}

const (
	// OutOfBandReach is how many necessary bandwidths from the centre the out-of-band domain ends (7.3.1).
	OutOfBandReach = 2.5
	// summedFrom is how many RBWs make up a reference bandwidth whose edges must be sharp.
	summedFrom = 10
	// unknownWidth stands in for an emission of which nothing is declared or measured.
	unknownWidth = 10 * units.KHz
)

// Effort is the front end's setting and how long the sweep averages.
type Effort struct {
	physics.Input
	Thorough bool
	// Lines marks a spectrum of steady lines, which needs no averaging.
	Lines bool
}

// The time that a sweep may spend on averaging, and the samples in a reference bandwidth that are enough:
// at first (0.14 dB of scatter), and when scatter leaves a verdict open (0.07 dB).
const (
	outlineTime, outlineSamples   = 20 * time.Second, 1000.0
	thoroughTime, thoroughSamples = 200 * time.Second, 4000.0
)

// heldSamples is the independent samples in each cell of a peak-hold sweep. It takes two minutes
// for ±55 kHz in 100 Hz, and the points nearest to the limit are then held for longer.
const heldSamples = 5

// Request is the sweep for a framing.
func (f Framing) Request(e Effort, b timing.Pattern) physics.Sweep {
	if f.Peak {
		return physics.Sweep{Band: f.Band, RBW: f.RBW, Detection: physics.Peak, Density: 2, Samples: heldSamples, Input: e.Input}
	}
	q := physics.Sweep{Band: f.Band, RBW: f.RBW, Detection: physics.Mean, Density: 4, Input: e.Input}
	if f.Summed() {
		q.Band = q.Band.Widened(f.Reference / 2)
	}
	if f.Summed() || b.Period > 0 {
		q.Density = 2
	}
	// A screen reads a burst right only through a filter that follows it.
	if b.Period > 0 && !e.Thorough && f.RBW >= physics.QuickFor(b.On) {
		q.Detection = physics.Screen
	}
	budget, enough := outlineTime, outlineSamples
	if e.Thorough {
		budget, enough = thoroughTime, thoroughSamples
	} else if e.Lines {
		enough = 0
	}
	q.Samples = budget.Seconds() * float64(f.RBW) / float64(q.Cells())
	if b.Period > 0 {
		q.Samples *= float64(b.On) / float64(b.Period)
	}
	q.Samples = max(2, min(q.Samples, enough*float64(f.RBW/f.Reference)))
	return q
}

// ReadSamples is the independent samples that one reading aims at.
const ReadSamples = 4000

// frame picks the filter for a band. Without a reference bandwidth from the document it is
// the test's rbw, else a fiftieth of the emission's width.
func (j Job) frame(caps instruments.Capabilities, band units.Band, reference, width units.Frequency, b timing.Pattern) Framing {
	if reference > 0 {
		if physics.HasRBW(caps, reference) {
			return Framing{Band: band, Reference: reference, RBW: physics.RBWAtMost(caps, reference)}
		}
		return Framing{Band: band, Reference: reference, RBW: physics.RBWAtMost(caps, reference/3)}
	}
	// A narrower filter than this makes a swept analyzer take hours.
	const narrowest, mostRBWs = 10 * units.Hz, 4000
	// The filters across the emission that draw its shape well, and the fewest that will do to follow short bursts.
	const across, fewestAcross = 50, 10
	rbw := physics.RBWAtMost(caps, max(narrowest, width/across, band.Width()/mostRBWs))
	if follows := physics.RBWAtLeast(caps, physics.QuickFor(b.On)); follows <= width/fewestAcross {
		rbw = max(rbw, follows)
	}
	if own := j.Test().RBW; own > 0 {
		rbw = physics.RBWAtMost(caps, own)
	}
	return Framing{Band: band, Reference: rbw, RBW: rbw, Free: true}
}

// LacksFilter is the doubt about a framing whose filter is wider than the document's.
func (f Framing) LacksFilter() error {
	if f.RBW < f.Reference && !f.Peak || SameFilter(f.RBW, f.Reference) {
		return nil
	}
	if f.Peak {
		return &verdict.Doubt{Reason: text.F("the document asks for peak hold in an RBW of %v, which the analyzer does not have; use one that has it",
			"документ требует удержания максимума при RBW %v, а такой полосы в анализаторе нет; примените анализатор с такой полосой", f.Reference)}
	}
	return &verdict.Doubt{Reason: text.F("the document asks for an RBW of %v, and the analyzer's narrowest is %v; use one that has it",
		"документ требует RBW %v, а наименьшая полоса анализатора %v; примените анализатор с такой полосой", f.Reference, f.RBW)}
}

// placeShape places a test that sweeps these framings. It returns the other paths apart, since a filtered one hides the 0 dB level.
func (p *Planner) placeShape(j Job, state instruments.State, zero limits.ZeroLevel, framings ...Framing) (first *Step, fallbacks []*Step, err error) {
	estimate := p.overhead(j)
	for _, f := range framings {
		q := f.Request(Effort{}, j.declaredTiming())
		sweep := physics.Duration(instruments.Settings{Band: q.Band, RBW: q.RBW, Time: q.Takes(j.declaredTiming())})
		estimate += sweep + 4*physics.LevelTime(j.declaredTiming(), f.Reference, ReadSamples) + 100*time.Millisecond
	}
	steps, err := p.throughAnalyzer(j, units.Around(j.Channel, 0), estimate)
	if err != nil {
		return nil, nil, err
	}
	for _, f := range framings {
		p.foreseeReach(j, steps[0].Path, f.Band)
		if d := verdict.AsDoubt(f.LacksFilter()); d != nil {
			p.foresee(j, d.Reason)
		}
	}
	p.addSurvey(j, state, steps)
	if zero == declared.ZeroCarrier && j.Plainest() == instruments.Carrier {
		steps[0].Estimate += p.overhead(j)
		p.addSurvey(j, instruments.Carrier, steps)
	}
	return steps[0], steps[1:], nil
}

// PlaceBandwidth places one sweep on the most sensitive path that passes the channel.
func PlaceBandwidth(p *Planner, j Job) ([]*Step, error) {
	w, err := j.Test().Document.Widths(j.Declared())
	if err != nil {
		return nil, err
	}
	framing := j.FrameWidths(p.options.Analyzer, w, j.Channel, 0, j.declaredTiming())
	first, _, err := p.placeShape(j, j.TestSignal(), w.Zero.Level, framing)
	if err == nil && slices.ContainsFunc(w.Levels, func(l limits.Width) bool { return l.Limit != nil }) {
		first.Estimate += j.watchBeside(p.options.Analyzer.Speed, framing.Band.Width(), framing.RBW)
	}
	return []*Step{first}, err
}

// FrameWidths covers the out-of-band domain, and at least twice the widest limit, about a signal of that measured width.
func (j Job) FrameWidths(caps instruments.Capabilities, w limits.Widths, centre, measured units.Frequency, b timing.Pattern) Framing {
	width, half := w.Necessary, OutOfBandReach*max(w.Necessary, measured)
	for _, l := range w.Levels {
		if l.Limit != nil {
			width, half = cmp.Or(width, *l.Limit), max(half, *l.Limit)
		}
	}
	width = cmp.Or(width, measured, j.EUT.ChannelSpacing, unknownWidth)
	return j.frame(caps, units.Around(centre, max(half, OutOfBandReach*width)), w.RBW, width, b)
}

// PlaceMask places a sweep for each measuring bandwidth, with the paths that reject the channel as fallbacks.
func PlaceMask(p *Planner, j Job) ([]*Step, error) {
	mask, err := j.Test().Document.Mask(j.Declared())
	if err != nil {
		return nil, err
	}
	framings := j.FrameMask(p.options.Analyzer, mask, j.Channel, 0, j.declaredTiming())
	first, fallbacks, err := p.placeShape(j, j.TestSignal(), mask.Zero.Level, framings...)
	if err != nil {
		return nil, err
	}
	for _, piece := range slices.Concat(mask.Lower, mask.Upper) {
		first.Estimate += j.watchBeside(p.options.Analyzer.Speed, piece.Outer-piece.Inner, framings[0].RBW)
	}
	// The first path is the most sensitive that passes the channel, so only one that rejects it can do better.
	return append([]*Step{first}, slices.DeleteFunc(fallbacks, func(st *Step) bool { return !physics.Filters(st.Path, j.Channel) })...), nil
}

// FrameMask gives a sweep for each measuring bandwidth of the mask, about a signal of that measured width.
func (j Job) FrameMask(caps instruments.Capabilities, mask limits.Mask, centre, width units.Frequency, b timing.Pattern) []Framing {
	width = cmp.Or(mask.Necessary, width, j.EUT.ChannelSpacing, unknownWidth)
	extent := map[units.Frequency]units.Frequency{}
	var references []units.Frequency
	for _, piece := range slices.Concat(mask.Lower, mask.Upper) {
		if extent[piece.RBW] == 0 {
			references = append(references, piece.RBW)
		}
		extent[piece.RBW] = max(extent[piece.RBW], piece.Outer)
	}
	if len(references) == 0 {
		// With no limit, the out-of-band domain is plotted.
		references, extent[0] = []units.Frequency{0}, OutOfBandReach*width
	}
	var framings []Framing
	for _, reference := range references {
		// The margin lets the mask follow the measured centre.
		const centreMayMove = 0.05 // of the width
		margin := centreMayMove*width + (centre - j.Channel).Abs() + mask.CentreOffset
		f := j.frame(caps, units.Around(centre, extent[reference]+margin), reference, width, b)
		if f.Peak = mask.Power == limits.PeakPower; f.Peak && f.Summed() {
			// Peaks cannot be summed, so only the document's own filter will do.
			f.RBW = physics.RBWAtLeast(caps, reference)
		} else if mask.Absolute && !f.Peak {
			// The filter of a limit in dBm abuts the channel, where a Gaussian one would take in the signal itself.
			f.RBW = physics.RBWAtMost(caps, reference/summedFrom)
		}
		framings = append(framings, f)
	}
	return framings
}

// SettlesMask reports whether the fallback's path reaches a piece of the line that was measured and left open.
func SettlesMask(_ *Schedule, st *Step, open record.Result) bool {
	return open.Settings != nil && st.Path.Usable().Covers(open.Band)
}

// HighestOrder is that of the last product that is looked at.
const HighestOrder = 9

// PlaceTwoTone places the sweep and the readings of the products. A radio that takes no two tones gets a step that says so.
func PlaceTwoTone(p *Planner, j Job) ([]*Step, error) {
	if !j.TakesTwoTones() {
		return []*Step{{}}, nil
	}
	f := j.FrameTones(p.options.Analyzer, j.Channel, units.KHz, j.declaredTiming())
	first, _, err := p.placeShape(j, instruments.TwoTone, "", f)
	if err == nil {
		first.Estimate += (HighestOrder + 1) * physics.LevelTime(j.declaredTiming(), f.RBW, ReadSamples)
	}
	return []*Step{first}, err
}

// FrameTones covers the products of two tones that are at most that far apart.
func (j Job) FrameTones(caps instruments.Capabilities, centre, spacing units.Frequency, b timing.Pattern) Framing {
	return j.frame(caps, units.Around(centre, (HighestOrder+1)*spacing/2), 0, OutOfBandReach*spacing, b)
}
