package clauses

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync"

	"txbench/internal/record"
	"txbench/internal/text"
	"txbench/internal/units"
	"txbench/limits"
	"txbench/procedures/internal/measure"
	"txbench/procedures/internal/schedule"
	"txbench/procedures/internal/spectrum"
	"txbench/procedures/internal/verdict"
	"txbench/profiles"
)

// Bandwidth measures the width of the modulated emission at each of the document's levels, and its occupied bandwidth.
func Bandwidth(ctx context.Context, m *measure.Bench) error {
	widths, err := m.Test().Document.Widths(m.Declared())
	if err != nil {
		return err
	}
	carrier, err := carrierZero(ctx, m, widths.Zero)
	if err != nil {
		return err
	}
	return m.OnAir(ctx, m.TestSignal(), func() error {
		return bestAttempt(ctx, m, func(e schedule.Effort) (attempt, error) { return measureWidths(ctx, m, widths, carrier, e) })
	})
}

func measureWidths(ctx context.Context, m *measure.Bench, w limits.Widths, carrier zeroLevel, e schedule.Effort) (all attempt, err error) {
	f := m.FrameWidths(m.Analyzer(), w, m.Signal().Centre, m.Signal().Width, m.Bursts())
	if err := f.LacksFilter(); err != nil {
		return all, err
	}
	o, err := sweepOutline(ctx, m, f, e)
	if err != nil {
		return all, err
	}
	occupied := o.occupied()
	signal, err := o.describe(ctx, carrier)
	if err != nil {
		return all, err
	}
	occupied.Note(signal.unfit)
	var lines []record.Line
	watch := sync.OnceValues(func() (measure.Scan, error) { return o.watchOver(ctx, o.Band) })
	for _, width := range w.Levels {
		r, tryHarder, err := o.judgeWidth(ctx, width, signal)
		if err != nil {
			return all, err
		}
		if r.Verdict == record.Pass {
			held, err := watch()
			if err != nil {
				return all, err
			}
			// Beyond this band, anything over the level would make the width too large.
			allowed := units.Band{Low: r.Band.High - *width.Limit, High: r.Band.Low + *width.Limit}
			err = m.HeedWatch(ctx, &r, held, o.curve.Outside(allowed).Highest().Power, held.Outside(allowed).Highest(), signal.zero.power*width.Level.Ratio())
			if err != nil {
				return all, err
			}
		}
		r.Method = text.Join(" ", widthMethod, o.method(w.VBW))
		all.results, all.tryHarder = append(all.results, r), all.tryHarder || tryHarder
		if width.Limit != nil {
			lines = append(lines, measure.LimitLine(m.Test(), units.Around(r.Frequency, *width.Limit/2), new(units.Level(width.Level)))...)
		}
	}
	trace, curve := o.trace(signal.zero.power, "dB")
	trace.Limits = lines
	all.results, all.plots, all.distorts = append(all.results, occupied), []measure.PendingTrace{{Trace: trace, Points: curve}}, o.distorts
	return all, nil
}

// reached is the band in which the outline exceeds a power, and its outermost points that do.
type reached struct {
	units.Band
	ends []spectrum.Point
}

// reaches finds where the outline last exceeds the threshold on each side. With sure, only
// points that the bench's floor cannot explain count.
func (o *outline) reaches(threshold float64, sure bool) reached {
	over := func(p spectrum.Point) bool {
		return p.Power > threshold && !(sure && o.floorAt(p.Frequency, o.Input).hides(p.Power, threshold))
	}
	first, last := slices.IndexFunc(o.curve, over), len(o.curve)-1
	if first < 0 {
		return reached{Band: units.Around(o.m.Signal().Centre, 0)}
	}
	for !over(o.curve[last]) {
		last--
	}
	// Between two points the trace is taken as straight in dB.
	crossing := func(inner, outer int) units.Frequency {
		in := o.curve[inner]
		if outer < 0 || outer == len(o.curve) || o.curve[outer].Power > threshold {
			return in.Frequency
		}
		out := o.curve[outer]
		return in.Frequency + (out.Frequency-in.Frequency)*units.Frequency(math.Log(in.Power/threshold)/math.Log(in.Power/out.Power))
	}
	return reached{units.Band{Low: crossing(first, first-1), High: crossing(last, last+1)}, []spectrum.Point{o.curve[first], o.curve[last]}}
}

// proveWider tries to show that the emission is wider than a limit. It takes the strongest
// points that are that far apart, since those at the very ends are over the level by least.
func (o *outline) proveWider(ctx context.Context, threshold float64, limit units.Frequency) (unsure unproven, err error) {
	const mostRaised, step units.Gain = 12, 1.5
	for raised := mostRaised; raised >= 0; raised -= step {
		wide := o.reaches(threshold*raised.Ratio(), true)
		if wide.Width() <= limit {
			continue
		}
		for _, end := range wide.ends {
			e, err := o.examine(ctx, end.Frequency, threshold, threshold, 0)
			if err != nil {
				return unsure, err
			}
			if unsure = e.unsure; e.Power <= threshold {
				o.settle(end, e.Power)
				unsure = o.unsettled()
			}
			if unsure.cause != proven {
				break
			}
		}
		if unsure.cause == proven {
			return unsure, nil
		}
	}
	return cmp.Or(unsure, o.unsettled()), nil
}

// clearOfFloor is how far above the noise floor a level must be for no crest of an RMS trace to reach it.
const clearOfFloor units.Gain = 10

// judgeWidth measures the width at one level. TryHarder reports that more effort might settle it.
func (o *outline) judgeWidth(ctx context.Context, w limits.Width, signal testedSignal) (r verdict.Reading, tryHarder bool, err error) {
	threshold, limit := signal.zero.power*w.Level.Ratio(), units.Frequency(math.Inf(1))
	if w.Limit != nil {
		limit = *w.Limit
	}
	// An excess is proven only beyond the spacing of the points, and beyond the slope of a filter that the lab chose.
	skirt, tooClose := o.curve[0].Width, withinOnePoint
	if o.Free {
		skirt, tooClose = o.skirt(w.Level), o.filterTooWide().reason
	}
	var unsure unproven
	found := o.reaches(threshold, false)
	if found.Width() > limit {
		if unsure, err = o.proveWider(ctx, threshold, limit+skirt); err != nil {
			return r, false, err
		}
		if unsure.cause == proven {
			found = o.reaches(threshold, true)
		} else if found, err = o.trim(ctx, threshold, limit); err != nil {
			return r, false, err
		}
	}

	r = o.m.Reading(o.m.Test())
	r.Compare(verdict.Width, float64(found.Width()), "Hz", verdict.AtMost(w.Limit, w.Source))
	r.Quantity = text.F("width at %v", "ширина на уровне %v", w.Level)
	r.Frequency, r.Band, r.Settings = found.Centre(), found.Band, &o.settings
	var inFloor *floor
	for _, end := range found.ends {
		if fl := o.floorAt(end.Frequency, o.Input); fl.total() > threshold/2 && fl.hides(end.Power, threshold) {
			inFloor, r.AtNoiseFloor = &fl, true
		}
	}
	switch {
	case r.Verdict == record.Fail && unsure.cause == proven:
		r.AtNoiseFloor = false
	case r.Verdict == record.Fail && inFloor != nil:
		r.Withhold(o.hiddenBy(*inFloor, threshold).reason)
		tryHarder = inFloor.thermal > inFloor.phase || inFloor.total() < threshold
	case r.Verdict == record.Fail && found.Width() <= limit+skirt:
		r.Withhold(tooClose)
	case r.Verdict == record.Fail:
		r.Withhold(unsure.reason)
		tryHarder = true
	case r.Verdict == record.Pass && !o.m.Within().Covers(o.Band):
		r.Withhold(verdict.BeyondReach(o.Band))
	}
	const spanEnd = 0.01 // of the span
	open := found.Low <= o.curve[0].Frequency+spanEnd*o.Band.Width() || found.High >= o.curve[len(o.curve)-1].Frequency-spanEnd*o.Band.Width()
	switch {
	case open && inFloor != nil && r.Verdict != record.Fail:
		// The floor is over the level from one end of the span to the other, so the width found is only the span's.
		r.Value, r.Margin, r.Band, r.Frequency, r.AtNoiseFloor = nil, nil, units.Band{}, o.m.Signal().Centre, false
		if r.Verdict == record.Measured {
			r.Note(o.hiddenBy(*inFloor, threshold).reason)
		}
		r.WithholdPass(o.hiddenBy(*inFloor, threshold).reason)
		// The emission is no narrower than it is at a level that stands clear of the floor.
		threshold = max(threshold, inFloor.total()*clearOfFloor.Ratio())
		seen := o.reaches(threshold, true)
		if seen.Width() == 0 {
			return r, tryHarder, nil
		}
		r.Value, r.Band, r.AtLeast = new(float64(seen.Width())), seen.Band, true
		r.Note(text.F("The value is the width at %v, which the noise does not hide.", "Приведена ширина на уровне %v, который шум не скрывает.", units.Decibels(threshold/signal.zero.power)))
	case r.Verdict == record.Measured && inFloor != nil:
		r.Note(text.F("The width is at most this: %v.", "Ширина не превышает указанной: %v.", o.hiddenBy(*inFloor, threshold).reason))
	case len(found.ends) == 0:
		r.Note(nothingReaches)
	case open:
		r.AtLeast = true
		r.Note(widerThanSpan)
	}
	signal.qualify(&r)
	o.budgetWidth(&r, func(by units.Gain) units.Frequency { return o.reaches(threshold*by.Ratio(), false).Width() })
	return r, tryHarder, nil
}

// trim measures the outermost points again, and drops those that were over the threshold only by scatter.
func (o *outline) trim(ctx context.Context, threshold float64, limit units.Frequency) (reached, error) {
	held := map[units.Frequency]bool{}
	for range mostExamined {
		now := o.reaches(threshold, false)
		i := slices.IndexFunc(now.ends, func(p spectrum.Point) bool { return !held[p.Frequency] })
		if i < 0 || now.Width() <= limit {
			break
		}
		e, err := o.examine(ctx, now.ends[i].Frequency, threshold, threshold, 0)
		if err != nil {
			return now, err
		}
		o.settle(now.ends[i], e.Power)
		held[now.ends[i].Frequency] = true
	}
	return o.reaches(threshold, false), nil
}

// occupied gives the band that holds 99 % of the power, for which neither document has a limit.
func (o *outline) occupied() verdict.Reading {
	clean := slices.Clone(o.curve)
	for i, p := range clean {
		clean[i].Power = max(0, p.Power-o.thermal(p.Frequency, o.Input))
	}
	bins := clean.Bins(o.Reference)
	band := bins.Occupied()
	r := o.m.Reading(o.m.Test())
	r.Compare(verdict.Width, float64(band.Width()), "Hz", verdict.Limit{})
	r.Quantity = text.T("occupied bandwidth, 99 %", "занимаемая полоса частот, 99 %")
	r.Frequency, r.Band, r.Settings = band.Centre(), band, &o.settings
	r.Method = occupiedMethod
	o.budgetWidth(&r, func(by units.Gain) units.Frequency {
		const outside = 0.005 // of the power, on each side (3.1.11)
		tail := outside * by.Ratio() * bins.Total()
		return bins.Edge(bins.Total()-tail) - bins.Edge(tail)
	})
	return r
}

// budgetWidth gives a width its uncertainty: the spacing of the trace's points, and the analyzer's level uncertainty
// times the slope of the spectrum. The path's loss cancels. Shifted is the width with the level moved.
func (o *outline) budgetWidth(r *verdict.Reading, shifted func(units.Gain) units.Frequency) {
	var level float64
	for _, t := range verdict.Terms(text.Text{}, o.m.Schedule.Bench.Instruments[profiles.Analyzer].Uncertainty, verdict.InDecibels) {
		level = math.Hypot(level, t.Standard)
	}
	if level == 0 {
		return
	}
	slope := (shifted(units.Gain(-level)) - shifted(units.Gain(level))) / 2
	r.Terms = []record.Term{
		verdict.Term(text.T("spacing of the trace's points", "шаг точек спектрограммы"), verdict.RoundedUp(o.curve[0].Width), "rectangular", 0),
		verdict.Term(text.T("the analyzer's level, on the slope of the spectrum", "уровень анализатора с учётом крутизны спектра"), verdict.RoundedUp(slope), "normal", 0),
	}
}
