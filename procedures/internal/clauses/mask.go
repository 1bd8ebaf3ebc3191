package clauses

import (
	"cmp"
	"context"
	"slices"

	"txbench/internal/declared"
	"txbench/internal/record"
	"txbench/internal/text"
	"txbench/internal/units"
	"txbench/limits"
	"txbench/procedures/internal/measure"
	"txbench/procedures/internal/schedule"
	"txbench/procedures/internal/spectrum"
	"txbench/procedures/internal/verdict"
)

// Mask holds the spectrum of the modulated emission against the document's line.
func Mask(ctx context.Context, m *measure.Bench) error {
	mask, err := m.Test().Document.Mask(m.Declared())
	if err != nil {
		return err
	}
	if m.Fallback {
		return settleMask(ctx, m, mask)
	}
	carrier, err := carrierZero(ctx, m, mask.Zero)
	if err != nil {
		return err
	}
	return m.OnAir(ctx, m.TestSignal(), func() error {
		return bestAttempt(ctx, m, func(e schedule.Effort) (all attempt, err error) {
			for _, framing := range m.FrameMask(m.Analyzer(), mask, m.Signal().Centre, m.Signal().Width, m.Bursts()) {
				fit, err := fitMask(ctx, m, mask, carrier, framing, e)
				if err != nil {
					return all, err
				}
				if err := fit.judge(ctx, fit.pieces(), &all); err != nil {
					return all, err
				}
			}
			slices.SortStableFunc(all.results, func(a, b verdict.Reading) int { return cmp.Compare(a.Band.Low, b.Band.Low) })
			return all, nil
		})
	})
}

// fitMask sweeps one framing, finds the 0 dB level and lays the mask over the spectrum.
func fitMask(ctx context.Context, m *measure.Bench, mask limits.Mask, carrier zeroLevel, framing schedule.Framing, e schedule.Effort) (fit maskFit, err error) {
	if err := framing.LacksFilter(); err != nil {
		return fit, err
	}
	o, err := sweepOutline(ctx, m, framing, e)
	if err != nil {
		return fit, err
	}
	fit = maskFit{outline: o, mask: mask, centre: o.maskCentre(mask)}
	if fit.testedSignal, err = o.describe(ctx, carrier); err != nil {
		return fit, err
	}
	if mask.Absolute {
		fit.zero.power = 1
	}
	if fit.mask, err = maskAtPower(m, mask, fit.zero.Level, fit.zero.power); err != nil {
		return fit, err
	}
	if off := fit.centre - m.Channel; off != 0 && mask.CentreOffset == 0 {
		fit.notes = append(fit.notes, maskMoved(off))
	}
	return fit, nil
}

// maskAtPower asks for the mask again with the power that was measured, since its levels may depend on it.
// Where 0 dB is a power, that is the one: 50 + 10 lg P below it must come to −20 dBm.
func maskAtPower(m *measure.Bench, mask limits.Mask, zero limits.ZeroLevel, milliwatts float64) (limits.Mask, error) {
	channel := m.MeasuredChannel()
	switch {
	case !mask.Absolute && zero != declared.ZeroPeak && zero != declared.ZeroSideband:
		channel.MeasuredPower = new(units.FromMilliwatts(milliwatts))
	case channel.MeasuredPower == nil:
		channel.MeasuredPower = new(m.Signal().Level)
	}
	return m.Test().Document.Mask(channel)
}

// centreKnownTo is the share of its width to which the centre of an emission can be found.
const centreKnownTo = 0.01

// maskCentre is the nominal centre, unless the emission is clearly elsewhere and the mask may follow it:
// its frequency error is then another test's.
func (o *outline) maskCentre(mask limits.Mask) units.Frequency {
	m := o.m
	switch measured := o.centre(); {
	case mask.CentreOffset != 0 && (m.EUT.Sideband == "lower" || m.EUT.Sideband == "" && measured < m.Channel):
		return m.Channel - mask.CentreOffset
	case mask.CentreOffset != 0:
		return m.Channel + mask.CentreOffset
	case !mask.OnChannel && (measured-m.Channel).Abs() > centreKnownTo*m.Signal().Width:
		return measured
	}
	return m.Channel
}

// maskFit is a mask laid over an outline.
type maskFit struct {
	*outline
	testedSignal
	mask   limits.Mask
	centre units.Frequency
}

// maskPiece is a piece of the line on the lower side, whose sign is −1, or on the upper.
type maskPiece struct {
	limits.Piece
	sign units.Frequency
}

func (f maskFit) basis() verdict.Basis {
	if f.mask.Absolute {
		return verdict.Level
	}
	return verdict.Ratio
}

func (f maskFit) unit() string {
	if f.mask.Absolute {
		return "dBm"
	}
	return "dB"
}

func piecesOf(mask limits.Mask) []maskPiece {
	var pieces []maskPiece
	for i, side := range [][]limits.Piece{mask.Lower, mask.Upper} {
		for _, p := range side {
			pieces = append(pieces, maskPiece{p, units.Frequency(2*i - 1)})
		}
	}
	return pieces
}

// pieces are those that are measured in the outline's bandwidth.
func (f maskFit) pieces() []maskPiece {
	return slices.DeleteFunc(piecesOf(f.mask), func(p maskPiece) bool { return !f.Free && !schedule.SameFilter(p.RBW, f.Reference) })
}

func (f maskFit) bandOf(p maskPiece) units.Band {
	inner, outer := f.centre+p.sign*p.Inner, f.centre+p.sign*p.Outer
	return units.Band{Low: min(inner, outer), High: max(inner, outer)}
}

// line is the piece's limit at a frequency, in the mask's unit.
func (f maskFit) line(p maskPiece, at units.Frequency) float64 {
	limit := p.At(min(p.Outer, max(p.Inner, (at-f.centre).Abs())))
	if p.Cap != nil {
		limit = min(limit, float64(p.Cap.Over(units.FromMilliwatts(f.zero.power))))
	}
	return limit
}

// limit is the same in milliwatts.
func (f maskFit) limit(p maskPiece, at units.Frequency) float64 {
	return f.zero.power * units.Gain(f.line(p, at)).Ratio()
}

func (f maskFit) relative(power float64) float64 {
	return float64(units.Decibels(power / f.zero.power))
}

// judge adds a result for each of the pieces, and the plot.
func (f maskFit) judge(ctx context.Context, pieces []maskPiece, all *attempt) error {
	var results []verdict.Reading
	for _, p := range pieces {
		r, tryHarder, err := f.judgePiece(ctx, p)
		if err != nil {
			return err
		}
		results, all.tryHarder = append(results, r), all.tryHarder || tryHarder
	}
	if len(results) == 0 {
		results = f.withoutLimit()
	}
	for _, r := range results {
		r.Method = f.method(f.mask.VBW)
		if !f.mask.Absolute {
			r.Zero = new(units.FromMilliwatts(f.zero.power))
			if f.m.Fallback {
				r.ZeroPath = f.m.Schedule.PathNamed(f.m.Unsettled()[0].Path)
			}
		}
		if r.Value != nil {
			f.qualify(&r)
		}
		all.results = append(all.results, r)
	}
	trace, curve := f.trace(f.zero.power, f.unit())
	trace.Limits = f.lines(pieces)
	all.plots, all.distorts = append(all.plots, measure.PendingTrace{Trace: trace, Points: curve}), all.distorts || f.distorts
	return nil
}

// mostExamined bounds the points that are measured again for one result.
const mostExamined = 16

// judgePiece finds the point with the least margin. TryHarder reports that more effort might settle it.
func (f maskFit) judgePiece(ctx context.Context, p maskPiece) (r verdict.Reading, tryHarder bool, err error) {
	r = f.m.Reading(f.m.Test())
	r.Band, r.Frequency, r.Citation = f.bandOf(p), f.bandOf(p).Centre(), f.mask.Source.Citation
	r.Quantity = p.wording()
	inside := f.curve.Within(r.Band)
	if len(inside) == 0 {
		const overHalf = 0.51 // of a cell, so that a piece of one frequency has its nearest point
		inside = f.curve.Within(r.Band.Widened(f.curve[0].Width * overHalf))
	}
	if len(inside) == 0 {
		r.Withhold(verdict.BeyondReach(r.Band))
		return r, false, nil
	}

	find := f.leastMargin
	if f.Peak {
		find = f.leastPeakMargin
	}
	top, e, err := find(ctx, p, inside)
	if err != nil {
		return r, false, err
	}
	r.Compare(f.basis(), f.relative(e.Power), f.unit(), verdict.AtMost(new(f.line(p, top.Frequency)), f.mask.Source))
	r.Frequency, r.Settings = top.Frequency, &e.Settings
	r.Floor, r.AtNoiseFloor = new(f.relative(min(e.Power, e.floor.total()))), e.Power < 2*e.floor.thermal
	switch covered := f.m.Within().Covers(r.Band); {
	case r.Verdict == record.Fail && e.unsure.cause != proven:
		reason := e.unsure.reason
		if r.Retry = e.unsure.needsFilter() && !f.m.Fallback; r.Retry {
			reason = orRejectChannel(reason)
		}
		r.Withhold(reason)
		tryHarder = e.unsure.cause == byScatter || e.floor.thermal > e.floor.phase+e.floor.filter || e.floor.total() < f.limit(p, top.Frequency)
		// A second sweep that happens to miss a peak would not undo the first.
		tryHarder = tryHarder && !(f.Peak && e.unsure.cause == byScatter)
	case r.Verdict == record.Pass && !covered:
		r.Withhold(verdict.BeyondReach(r.Band))
	case r.Verdict == record.Pass:
		err = f.watch(ctx, &r, p, e.Power)
	}
	return r, tryHarder, err
}

// watch looks in a piece that has passed for what one sweep can miss. Steady is the power at the reading's frequency.
func (f maskFit) watch(ctx context.Context, r *verdict.Reading, p maskPiece, steady float64) error {
	held, err := f.watchOver(ctx, r.Band.Widened(f.Reference/2))
	if err != nil {
		return err
	}
	passing := spectrum.Point{Frequency: r.Frequency}
	for _, point := range held.Within(r.Band) {
		if point.Power > f.limit(p, point.Frequency) && point.Power > passing.Power {
			passing = point
		}
	}
	return f.m.HeedWatch(ctx, r, held, steady, passing, f.limit(p, passing.Frequency))
}

// leastMargin measures the points that are over the line again, until one proves to be over it or none is left.
func (f maskFit) leastMargin(ctx context.Context, p maskPiece, inside spectrum.Curve) (top spectrum.Point, e examined, err error) {
	for tries := 0; ; tries++ {
		top = f.worst(p, inside)
		limit := f.limit(p, top.Frequency)
		e = examined{Level: measure.Level{Power: top.Power, Settings: f.settings}, floor: f.floorAt(top.Frequency, f.Input), unsure: f.unsettled()}
		if top.Power <= limit {
			break
		}
		if tries == mostExamined {
			if e.floor.hides(top.Power, limit) {
				e.unsure = f.hiddenBy(e.floor, limit)
			}
			break
		}
		if e, err = f.examine(ctx, top.Frequency, limit, limit, f.leak(top.Frequency, f.allowed)); err != nil {
			return top, e, err
		}
		if e.Power > limit && e.unsure.cause == proven {
			break
		}
		// A point that proves less than it seemed to may leave another that does fail.
		f.settle(top, e.Power)
		if e.Power > limit && f.worst(p, inside).Frequency == top.Frequency {
			break
		}
	}
	return top, e, nil
}

// worst is the point furthest over the line, preferring those that the floor cannot explain.
func (f maskFit) worst(p maskPiece, inside spectrum.Curve) spectrum.Point {
	var top spectrum.Point
	var most float64
	aboveFloor := false
	for _, point := range inside {
		limit := f.limit(p, point.Frequency)
		ratio, isAbove := point.Power/limit, false
		if ratio > 1 && (!aboveFloor || ratio > most) {
			fl := f.floorAt(point.Frequency, f.Input)
			fl.filter = f.leak(point.Frequency, f.allowed)
			isAbove = !fl.hides(point.Power, limit)
		}
		if isAbove || !aboveFloor && ratio >= most {
			top, most, aboveFloor = point, ratio, isAbove
		}
	}
	return top
}

// allowed reports a point that breaks no piece of the line.
func (f maskFit) allowed(point spectrum.Point) bool {
	return !slices.ContainsFunc(f.pieces(), func(p maskPiece) bool {
		return f.bandOf(p).Contains(point.Frequency) && point.Power > f.limit(p, point.Frequency)
	})
}

// withoutLimit gives the highest level on each side of the necessary band.
func (f maskFit) withoutLimit() []verdict.Reading {
	width := cmp.Or(f.mask.Necessary, f.m.Signal().Width, 2*besideReach*f.Reference)
	var results []verdict.Reading
	for _, sign := range []units.Frequency{-1, 1} {
		p := maskPiece{limits.Piece{Inner: verdict.ThreeDigits(width) / 2, Outer: schedule.OutOfBandReach * verdict.ThreeDigits(width)}, sign}
		r := f.m.Reading(f.m.Test())
		top := f.curve.Within(f.bandOf(p)).Highest()
		r.Compare(f.basis(), f.relative(top.Power), f.unit(), verdict.Limit{Source: limits.Source{Advice: f.mask.Source.Advice}})
		r.Quantity, r.Band, r.Frequency, r.Settings = p.wording(), f.bandOf(p), top.Frequency, &f.settings
		if top.Power > 0 {
			results = append(results, r)
		}
	}
	return results
}

func (p maskPiece) wording() text.Text {
	side := "+"
	if p.sign < 0 {
		side = "−"
	}
	if p.Inner == p.Outer {
		return text.F("offset %s%v", "расстройка %s%v", side, p.Inner)
	}
	return text.F("offset %s(%v)", "расстройка %s(%v)", side, units.Band{Low: p.Inner, High: p.Outer})
}

// lines draws the pieces, joining those that meet.
func (f maskFit) lines(pieces []maskPiece) []record.Line {
	var lines []record.Line
	var last maskPiece
	for _, p := range pieces {
		if p.sign != last.sign || p.Inner != last.Outer {
			lines = append(lines, record.Line{Test: f.m.Test().Index})
		}
		steps := 1
		if !p.Straight() {
			steps = 32 // straight pieces that draw the curve
		}
		line := &lines[len(lines)-1]
		for i := range steps + 1 {
			at := f.centre + p.sign*(p.Inner+(p.Outer-p.Inner)*units.Frequency(i)/units.Frequency(steps))
			line.Points = append(line.Points, record.Point{X: float64(at), Y: f.line(p, at)})
		}
		last = p
	}
	for _, line := range lines {
		if line.Points[0].X > line.Points[len(line.Points)-1].X {
			slices.Reverse(line.Points)
		}
	}
	return lines
}
