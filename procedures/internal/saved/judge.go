package saved

import (
	"cmp"
	"math"
	"slices"

	"txbench/internal/record"
	"txbench/internal/text"
	"txbench/internal/units"
	"txbench/limits"
	"txbench/procedures/internal/measure"
	"txbench/procedures/internal/physics"
	"txbench/procedures/internal/schedule"
	"txbench/procedures/internal/spectrum"
	"txbench/procedures/internal/verdict"
	"txbench/profiles"
)

// traceJudge judges one test by the traces of one channel, mode and modulation.
type traceJudge struct {
	*evaluation
	schedule.Job
	traces []*savedSweep
	out    *judgedStep
	// nominal is the channel whose limits apply, and centre where its emission is.
	nominal, centre units.Frequency
	carrier         seenCarrier
	// modulated says that some trace shows the modulation.
	modulated bool
	// all are the bands to be judged, with the limits for the least power that the radio may have.
	all []schedule.Stretch
	// atMostPower are the same bands with the limits for the most.
	atMostPower []schedule.Stretch
}

func newTraceJudge(e *evaluation, j schedule.Job, sweeps []*savedSweep, out *judgedStep) *traceJudge {
	h := &traceJudge{evaluation: e, Job: j, traces: sweeps, out: out, nominal: cmp.Or(j.Channel, slices.Max(j.EUT.Channels))}
	h.centre = h.nominal
	finest := units.Frequency(math.Inf(1))
	for _, s := range sweeps {
		if !h.transmitting() || j.Channel == 0 {
			break
		}
		seen := s.carrierAt(j.Channel, j.EUT)
		if seen.covered && (!h.carrier.covered || seen.present && !h.carrier.present || seen.present == h.carrier.present && seen.level > h.carrier.level) {
			h.carrier = seen
		}
		h.modulated = h.modulated || seen.modulated
		if !seen.occupied.Empty() && s.rbw < finest {
			h.centre, finest = seen.occupied.Centre(), s.rbw
		}
	}
	return h
}

func (h *traceJudge) transmitting() bool { return h.Mode == limits.Transmit }

func (h *traceJudge) carrierPower() units.Level {
	if h.carrier.present {
		return h.carrier.level
	}
	return h.MostPower()
}

// leakBand is where the carrier may come through the trace's filter.
func (h *traceJudge) leakBand(s *savedSweep, step units.Frequency) units.Band {
	if !h.transmitting() {
		return units.Band{}
	}
	return units.Around(h.centre, h.EUT.Bandwidth()/2+physics.LeakReach*s.rbw+step/2)
}

// overloaded reports that the file's attenuation left more than 0 dBm of carrier on the mixer.
func (h *traceJudge) overloaded(s *savedSweep) bool {
	if !h.transmitting() || s.Attenuation == nil || s.path == nil || !s.path.Usable().Contains(h.nominal) {
		return false
	}
	mixer := h.carrierPower().Plus(-physics.LossAt(s.path, h.nominal) - *s.Attenuation)
	if s.Preamp {
		mixer += 20
	}
	return mixer > 0
}

func (s *savedSweep) overloadReason() text.Text {
	return text.F("with the attenuation of %s the carrier overloads the analyzer; add attenuation or use a notch filter",
		"при ослаблении, с которым снята спектрограмма %s, несущая перегружает анализатор; увеличьте ослабление или примените режекторный фильтр", s.name())
}

// cannotClear says why a trace shows nothing to be within its limit.
func (h *traceJudge) cannotClear(s *savedSweep) text.Text {
	needsModulation := h.transmitting() && h.Test().Kind == "boundary" && !schedule.StaysOneLine(h.EUT)
	blind := s.blind(h.transmitting() && h.EUT.Burst != nil)
	var carrier seenCarrier
	if h.transmitting() {
		carrier = s.carrierAt(h.nominal, h.EUT)
	}
	switch {
	case !blind.IsZero():
		return blind
	case h.carrier.present && carrier.missing:
		return text.F("%s covers the channel and shows only %v there, so the radio was not transmitting or a loss is missing; check its mode and path",
			"спектрограмма %s охватывает канал, но уровень на нём лишь %v: передатчик не работал либо не учтены потери; проверьте режим и тракт", s.name(), carrier.level)
	case h.overloaded(s):
		return s.overloadReason()
	case needsModulation && carrier.bare:
		return text.F("%s shows a bare carrier, and the boundary is measured with modulation on; save it again with the test modulation",
			"на спектрограмме %s несущая не модулирована, а мощность на границах измеряют с модуляцией; сохраните спектрограмму с испытательной модуляцией", s.name())
	case needsModulation && !h.modulated && h.carrier.present:
		return text.F("no trace shows that the modulation was on, as the boundary needs; add one of the modulated carrier with an RBW and points of %v or less",
			"ни одна спектрограмма не подтверждает модуляцию, обязательную при измерении на границах; добавьте спектрограмму модулированной несущей с RBW и шагом точек не более %v", verdict.ThreeDigits(h.EUT.Bandwidth()/5))
	}
	return text.Text{}
}

// laxestIn returns the highest limit anywhere in the band; where there is none it is infinite.
func (h *traceJudge) laxestIn(band units.Band) float64 {
	laxest, rest := 0.0, []units.Band{band}
	for _, st := range h.atMostPower {
		if !st.Domain.Within(band).Empty() {
			laxest, rest = max(laxest, verdict.Milliwatts(st.Zone.Limit)), uncovered(rest, st.Domain)
		}
	}
	if len(rest) > 0 {
		return math.Inf(1)
	}
	return laxest
}

// uncovered returns the parts of the bands that none of the others cover.
func uncovered(bands []units.Band, others ...units.Band) []units.Band {
	for _, other := range others {
		var rest []units.Band
		for _, b := range bands {
			rest = append(rest, b.Without(other)...)
		}
		bands = rest
	}
	return slices.DeleteFunc(slices.Clone(bands), func(b units.Band) bool { return b.Width() < units.Hz })
}

func (h *traceJudge) judge() error {
	weakest, strongest := h.channels()
	if h.Job.Test().Kind == "boundary" {
		return h.judgeBoundary(weakest, strongest)
	}
	var err error
	if h.all, err = schedule.Stretches(h.Test(), h.emitter(weakest)); err != nil || len(h.all) == 0 {
		return err
	}
	if h.atMostPower, err = schedule.Stretches(h.Test(), h.emitter(strongest)); err != nil {
		return err
	}
	if len(h.traces) == 0 {
		h.reportNoTraces()
		return nil
	}
	var results []verdict.Reading
	for _, st := range h.all {
		results = append(results, h.judgeStretch(st)...)
	}
	slices.SortStableFunc(results, func(a, b verdict.Reading) int { return cmp.Compare(a.Frequency, b.Frequency) })
	for _, r := range joinGaps(results) {
		h.report(r)
	}
	h.plotWithin(units.Band{Low: h.all[0].Band.Low, High: slices.MaxFunc(h.all, func(a, b schedule.Stretch) int { return cmp.Compare(a.Band.High, b.Band.High) }).Band.High})
	return nil
}

// judgeBoundary gives each side the worst of what the traces say of its window.
func (h *traceJudge) judgeBoundary(weakest, strongest limits.Channel) error {
	origin := h.emitter(weakest).Origin()
	sides, source, err := schedule.BoundarySides(h.Test(), weakest, h.Mode, origin)
	switch {
	case err != nil || h.Channel == 0:
		return err
	case len(h.traces) == 0:
		h.reportNoTraces()
		return nil
	}
	laxer, _, err := schedule.BoundarySides(h.Test(), strongest, h.Mode, origin)
	if err != nil {
		return err
	}
	between := units.Band{Low: sides[0].At, High: sides[1].At}
	for i, s := range sides {
		st := schedule.Stretch{Rule: schedule.Rule{Test: h.Test(), Zone: s.Zone}, Band: s.Window, Domain: s.Window, Excluded: between}
		h.all = append(h.all, st)
		st.Zone = laxer[i].Zone
		h.atMostPower = append(h.atMostPower, st)
	}
	rank := func(r verdict.Reading) int {
		return slices.Index([]record.Verdict{record.Measured, record.Pass, record.Inconclusive, record.Fail}, r.Verdict)
	}
	for i, s := range sides {
		results := h.judgeStretch(h.all[i])
		if len(results) == 0 {
			continue
		}
		r := slices.MaxFunc(results, func(a, b verdict.Reading) int {
			return cmp.Or(cmp.Compare(rank(a), rank(b)), cmp.Compare(levelOf(a), levelOf(b)))
		})
		r.Quantity, r.Frequency, r.Band = s.Name, s.At, s.Window
		r.Note(text.F("The boundaries are %v from the centre of the emission: %v", "Границы отстоят от центра излучения на %v: %v", verdict.ThreeDigits(between.Width()/2), source.Citation))
		r.Note(source.Reading)
		h.report(r)
	}
	whole := units.Band{Low: sides[0].Window.Low, High: sides[1].Window.High}
	h.plotWithin(whole.Widened(whole.Width() / 10))
	return nil
}

func levelOf(r verdict.Reading) float64 {
	if r.Value == nil {
		return math.Inf(-1)
	}
	return *r.Value
}

// judgeInto judges each emission in the band, and then the floor between them.
func (t *traceBounds) judgeInto(v *verdicts) {
	if len(t.seen) == 0 {
		return
	}
	reference := t.Zone.ReferenceBandwidth
	v.covered = append(v.covered, t.Band)
	cleared := []units.Band{t.Band}
	judged := func(points, windows spectrum.Curve, band units.Band, emission bool) {
		f, over, cause := t.find(points, windows, emission)
		f.Band = band.Within(t.Band)
		if f.Band.Empty() {
			f.Band = t.Band
		}
		r := t.blank()
		r.Path, r.Instrument = t.Path, string(profiles.Analyzer)
		r.Note(t.allowForPower(&f))
		r.CompareEmission(f, t.Zone, t.Job.Mode)
		r.Retry = false
		switch {
		case r.Verdict == record.Inconclusive:
			r.Reason, r.Band = cmp.Or(cause, r.Reason), cmp.Or(over, f.Band).Within(t.Band)
			cleared, v.doubts = uncovered(cleared, r.Band), append(v.doubts, t.sourced(r))
		case r.AtNoiseFloor || !emission && r.Verdict != record.Fail:
			r.AtNoiseFloor = true
			v.floors = append(v.floors, t.sourced(r))
		default:
			v.emissions = append(v.emissions, t.sourced(r))
		}
	}
	var regions, windowed []units.Band
	context := t.curve.Within(t.Band.Widened(512 * t.step))
	if t.transmitting() {
		context = context.Outside(t.Excluded.Widened(-t.step / 2))
	}
	for _, region := range context.StandOuts(max(reference, 2*t.step, t.rbw)) {
		if points := t.seen.Within(region); len(points) > 0 {
			regions, windowed = append(regions, region), append(windowed, region.Widened(reference/2))
			judged(points, t.windows.Within(region.Widened(reference/2)), region, true)
		}
	}
	if rest := t.seen.Outside(regions...); len(rest) > 0 {
		judged(rest, t.windows.Outside(windowed...), t.Band, false)
	}
	v.settled = append(v.settled, cleared...)
}

// sourced names the file behind a result, and withholds a verdict that rests on another analyzer's certificate.
func (t *traceBounds) sourced(r verdict.Reading) verdict.Reading {
	r.Note(text.F("From the file %s.", "По файлу %s.", t.name()))
	if t.isOther(t.Bench.Instruments[profiles.Analyzer]) && !t.PreCompliance() {
		r.Withhold(text.F("the trace was saved by the analyzer with serial number %s, not by the bench's; describe that analyzer in the bench file",
			"спектрограмма сохранена анализатором с заводским номером %s, а не анализатором стенда; опишите его в файле стенда", t.Serial))
	}
	return r
}

// distinctEmissions keeps one result for an emission that several traces show: a fail, else the one in the narrowest filter.
func distinctEmissions(all []verdict.Reading) []verdict.Reading {
	failed := func(r verdict.Reading) int {
		if r.Verdict == record.Fail {
			return 0
		}
		return 1
	}
	slices.SortStableFunc(all, func(a, b verdict.Reading) int {
		return cmp.Or(cmp.Compare(failed(a), failed(b)), cmp.Compare(a.Band.Width(), b.Band.Width()), cmp.Compare(levelOf(b), levelOf(a)))
	})
	var kept []verdict.Reading
	for _, r := range all {
		if !slices.ContainsFunc(kept, func(k verdict.Reading) bool { return r.Band.Contains(k.Frequency) || k.Band.Contains(r.Frequency) }) {
			kept = append(kept, r)
		}
	}
	return kept
}

func (h *traceJudge) blank() verdict.Reading {
	return verdict.Reading{Result: record.Result{Test: h.Test().Index, Subject: record.Subject{Step: h.out.ID, Channel: h.Channel,
		Modulation: h.Modulation, Mode: string(h.Mode), Condition: record.Condition{Name: "normal"}}}}
}

func (h *traceJudge) gap(band units.Band) verdict.Reading {
	r := h.blank()
	r.Band, r.Frequency = band, band.Centre()
	r.Withhold(noTraceCovers(band))
	return r
}

func noTraceCovers(band units.Band) text.Text {
	return text.F("no trace covers %v; add one, through a path whose loss is known there",
		"ни одна спектрограмма не охватывает %v; добавьте спектрограмму, снятую через тракт с известными на этих частотах потерями", verdict.Rounded(band))
}

// joinGaps makes one result of the gaps that only a change of limit parts.
func joinGaps(results []verdict.Reading) []verdict.Reading {
	isGap := func(r verdict.Reading) bool { return r.Settings == nil }
	var joined []verdict.Reading
	for _, r := range results {
		if n := len(joined) - 1; n >= 0 && isGap(r) && isGap(joined[n]) && r.Band.Low <= joined[n].Band.High+units.Hz {
			band := units.Band{Low: joined[n].Band.Low, High: max(joined[n].Band.High, r.Band.High)}
			joined[n].Band, joined[n].Frequency, joined[n].Reason = band, band.Centre(), noTraceCovers(band)
		} else {
			joined = append(joined, r)
		}
	}
	return joined
}

func (h *traceJudge) reportNoTraces() {
	r := h.blank()
	r.Withhold(text.T("no trace is known to be of this channel and mode; add or label traces, or narrow the protocol with --mode and --channel",
		"нет спектрограмм, относящихся к этому каналу и режиму; добавьте или пометьте спектрограммы либо ограничьте протокол параметрами --mode и --channel"))
	h.decide(r)
}

// report applies the conditions that any verdict depends on, and keeps the result.
func (h *traceJudge) report(r verdict.Reading) {
	if h.Channel == 0 && h.transmitting() {
		// With the channel unknown, any of the plan's carriers may be in the trace.
		for _, f := range h.EUT.Channels {
			if r.Value != nil && units.Around(f, h.all[0].Excluded.Width()/2+physics.LeakReach*r.Settings.RBW).Contains(r.Frequency) {
				return
			}
		}
	}
	if h.Channel == 0 && r.Verdict == record.Pass {
		r.Withhold(text.T("the trace's channel is not known; give it with --channel", "канал спектрограммы неизвестен; задайте его параметром --channel"))
	}
	if r.Value != nil {
		h.checkCarrier(&r)
	}
	h.decide(r)
}

// decide puts a reading through the gate, and keeps the result.
func (h *traceJudge) decide(r verdict.Reading) {
	c := verdict.Circumstances{At: h.day, Instruments: []profiles.Role{profiles.Analyzer}, NoBench: h.noBench, Identified: h.identified()}
	h.out.results = append(h.out.results, h.Decide(r, c))
}

// checkCarrier withholds what the carrier's level does not support: a radio that is not keyed has a clean spectrum.
func (h *traceJudge) checkCarrier(r *verdict.Reading) {
	if !h.transmitting() || r.Verdict == record.Inconclusive {
		return
	}
	rated := cmp.Or(h.EUT.Power, h.EUT.MaxPower)
	switch {
	case h.carrier.present && rated != nil && h.carrier.level > rated.Plus(10):
		r.Withhold(text.F("the carrier comes to %v against a rated %v, so the loss may have been added twice; check --path",
			"уровень несущей %v при номинальном %v: возможно, потери учтены дважды; проверьте --path", h.carrier.level, *rated))
	case !h.carrier.present && h.EUT.Power != nil && *r.Value >= float64(h.EUT.Power.Plus(-underRating)):
		r.Withhold(text.T("this looks like the carrier, but it is not on the channel; check the plan's channels and --channel",
			"по уровню это несущая, но она находится не на частоте канала; проверьте каналы в плане и параметр --channel"))
	case r.Verdict == record.Fail:
		if n := math.Round(float64(r.Frequency / h.centre)); n >= 2 && r.Band.Widened(r.Settings.RBW).Contains(units.Frequency(n)*h.centre) {
			r.Note(text.T("An analyzer makes harmonics of its own. Confirm this one with 10 dB more attenuation or through a filter.",
				"Анализатор сам создаёт гармоники. Подтвердите этот уровень при ослаблении, увеличенном на 10 дБ, или через фильтр."))
		}
	case !h.carrier.covered:
		r.Withhold(text.T("no trace shows the carrier, so nothing proves that the radio was transmitting; add one that covers the channel",
			"несущей нет ни на одной спектрограмме, поэтому работа передатчика не подтверждена; добавьте спектрограмму, охватывающую канал"))
	case !h.carrier.present:
		r.Withhold(text.F("the level at the channel is only %v, so the radio was not transmitting or the path's loss is missing; check --path and --mode",
			"уровень на частоте канала лишь %v: передатчик не работал либо не учтены потери тракта; проверьте --path и --mode", h.carrier.level))
	}
}

// plotWithin records each trace's part in the band, with the limits over it.
func (h *traceJudge) plotWithin(band units.Band) {
	for _, s := range h.traces {
		curve, _ := s.touching(band)
		if len(curve) < 2 || h.Test().Kind == "boundary" && len(curve) < 10 {
			continue
		}
		plot := record.Trace{Subject: h.blank().Subject, Tests: h.TestIndexes(), XUnit: "Hz", YUnit: "dBm", Settings: new(s.settings()),
			Band: units.Band{Low: s.covered[0].Low, High: s.covered[len(s.covered)-1].High}.Within(band), Excluded: h.all[0].Excluded}
		for _, st := range h.all {
			if shown := st.Band.Within(plot.Band); !shown.Empty() {
				plot.Limits = append(plot.Limits, measure.LimitLine(h.Test(), shown, st.Zone.Limit)...)
			}
		}
		h.out.plots = append(h.out.plots, measure.PendingTrace{Trace: plot, Points: measure.Points(curve.Merge((len(curve)+mostPoints-1)/mostPoints, true))})
	}
}

func (h *traceJudge) emitter(channel limits.Channel) schedule.Emitter {
	return schedule.Emitter{Channel: channel, Mode: h.Mode, Centre: h.centre, Hopping: h.EUT.Hopping}
}
