package verdict

import (
	"cmp"
	"math"
	"slices"

	"txbench/internal/present"
	"txbench/internal/record"
	"txbench/internal/text"
	"txbench/internal/units"
	"txbench/limits"
	"txbench/limits/standards"
	"txbench/procedures/internal/physics"
	"txbench/profiles"
)

// Term turns a contribution's size into a standard uncertainty.
func Term(source text.Text, size float64, distribution string, k float64) record.Term {
	divisor := profiles.Uncertainty{Distribution: distribution, K: k}.Divisor()
	return record.Term{Source: source, Size: size, Distribution: distribution, Standard: size / divisor}
}

// Terms picks the declared contributions whose unit is in scale, and converts them by it.
func Terms(owner text.Text, declared []profiles.Uncertainty, scale map[string]float64) []record.Term {
	var picked []record.Term
	for _, u := range declared {
		if by, ok := scale[u.Value.Unit]; ok {
			picked = append(picked, Term(text.Join(": ", owner, text.Same(u.Source)), u.Value.Size*by, u.Distribution, u.K))
		}
	}
	return picked
}

var InDecibels = map[string]float64{"dB": 1}

// mismatch is the term for two ports that face each other through a loss, or none if either VSWR is unknown.
func mismatch(source text.Text, vswr1, vswr2 float64, between units.Gain) []record.Term {
	if vswr1 <= 1 || vswr2 <= 1 {
		return nil
	}
	reflection := func(vswr float64) float64 { return (vswr - 1) / (vswr + 1) }
	size := 8.7 * reflection(vswr1) * reflection(vswr2) / between.Ratio()
	return []record.Term{Term(source, math.Round(size*1e3)/1e3, "u-shaped", 0)}
}

// budget gives a reading the uncertainty that its basis calls for.
func (a Rules) budget(r *Reading, antenna *profiles.Antenna) {
	switch {
	case r.basis == Stated:
		a.applyGuardBand(r)
	case r.basis == Frequency:
		a.budgetFrequency(r)
	case r.basis == Width && len(r.Terms) == 0:
		// A width's terms follow from the analyzer's level uncertainty.
		a.applyBudget(r, "dB", nil, []text.Text{text.F("the %v", "%v", present.Role(r.Instrument))}, 0, 1)
	case r.basis == Width:
		a.applyBudget(r, "Hz", r.Terms, nil, 0, 1)
	case r.Builds != nil:
		a.budgetFixture(r)
	case antenna != nil && r.basis.NeedsSite():
		a.budgetRadiated(r, antenna)
	default:
		a.budgetLevel(r)
	}
}

// applyGuardBand withholds a verdict that lies within one expanded uncertainty of the limit, if the plan asks for that (ILAC-G8).
func (a Rules) applyGuardBand(r *Reading) {
	switch judged := r.Verdict == record.Pass || r.Verdict == record.Fail; {
	case !a.GuardBand() || !judged || r.Margin == nil:
	case r.Uncertainty == nil:
		r.Withhold(text.T("the guard band needs the reading's uncertainty; give it in the step", "для защитной полосы нужна неопределённость показания; укажите её в шаге"))
	case -*r.Uncertainty <= *r.Margin && *r.Margin < *r.Uncertainty:
		r.Withhold(withinGuardBand)
	}
}

// budgetLevel gives a conducted level its uncertainty, from the result's instrument and path.
func (a Rules) budgetLevel(r *Reading) {
	role, path := profiles.Role(r.Instrument), a.PathNamed(r.Path)
	inst := a.Bench.Instruments[role]
	all := Terms(present.Role(r.Instrument), inst.Uncertainty, InDecibels)
	var missing []text.Text
	if len(all) == 0 {
		missing = append(missing, text.F("the %v", "%v", present.Role(r.Instrument)))
	}
	if path != nil {
		own := Terms(text.F("path “%s”", "тракт «%s»", path.Name), path.Uncertainty, InDecibels)
		if len(own) == 0 {
			missing = append(missing, text.F("path “%s”", "тракт «%s»", path.Name))
		}
		least, _ := physics.LossRange(path, path.Usable())
		all = append(all, own...)
		all = append(all, mismatch(text.T("mismatch: radio and path", "рассогласование: передатчик и тракт"), a.Plan.EUT.VSWR, path.VSWR, 0)...)
		all = append(all, mismatch(text.T("mismatch: path and instrument", "рассогласование: тракт и прибор"), path.VSWR, inst.VSWR, 0)...)
		all = append(all, mismatch(text.T("mismatch: radio and instrument", "рассогласование: передатчик и прибор"), a.Plan.EUT.VSWR, inst.VSWR, least)...)
	}
	if first := r.ZeroPath; first != nil {
		all = append(all, Terms(text.F("path “%s”", "тракт «%s»", first.Name), first.Uncertainty, InDecibels)...)
	}
	a.applyBudget(r, "dB", all, missing, float64(standards.Methods().MaxLevelUncertainty(limits.Conducted, cmp.Or(r.at, r.Frequency))), 1)
}

// budgetFrequency gives a frequency its uncertainty, from the result's instrument and the measurement's own terms, in ppm.
func (a Rules) budgetFrequency(r *Reading) {
	hertzPerPPM := float64(units.PPM(1).Of(r.Channel))
	all := Terms(present.Role(r.Instrument), a.Bench.Instruments[profiles.Role(r.Instrument)].Uncertainty, map[string]float64{"ppm": 1, "Hz": 1 / hertzPerPPM})
	var missing []text.Text
	if len(all) == 0 {
		missing = append(missing, text.F("the %v's time base", "%v, опорный генератор", present.Role(r.Instrument)))
	}
	a.applyBudget(r, "ppm", append(all, r.Terms...), missing, float64(standards.Methods().MaxFrequencyUncertainty()), hertzPerPPM)
	if r.Budget == nil || r.Shape == 0 {
		return
	}
	// Table 8.1 limits what the bench adds. What the signal itself leaves open is stated with it.
	b := r.Budget
	b.Terms = append(b.Terms, Term(text.T("lopsided spectrum and the filter's smoothing", "несимметричность спектра и сглаживание фильтром"), TwoDigitsUp(r.Shape), "normal", 0))
	b.Combined = math.Hypot(b.Combined, TwoDigitsUp(r.Shape))
	b.Expanded = b.K * b.Combined
	r.Uncertainty = new(b.Expanded * hertzPerPPM)
	if b.Maximum > 0 && b.Expanded > b.Maximum {
		r.Note(text.T("The uncertainty includes the lopsidedness of the signal's own spectrum. Table 8.1 is applied to the bench's part of it.",
			"Неопределённость включает несимметричность спектра самого сигнала. Требование таблицы 8.1 применено к составляющим стенда."))
	}
	a.applyGuardBand(r)
}

// applyBudget combines the terms and applies table 8.1 and the plan's decision rule. Missing
// names what has no declared uncertainty; scale converts the budget's unit to the result's.
func (a Rules) applyBudget(r *Reading, unit string, all []record.Term, missing []text.Text, maximum, scale float64) {
	if len(missing) > 0 {
		if !a.PreCompliance() || a.GuardBand() {
			r.Withhold(text.F("the uncertainty of %v is not declared; add it, in %s, to the bench file",
				"не задана неопределённость (%v); укажите её в файле стенда в %s", text.Join(", ", missing...), unit))
		}
		return
	}
	b := &record.Budget{Unit: unit, Terms: all, K: cmp.Or(a.Bench.Lab.Coverage, 2), Maximum: maximum}
	for _, t := range all {
		b.Combined = math.Hypot(b.Combined, t.Standard)
	}
	b.Expanded = b.K * b.Combined
	r.Budget, r.Uncertainty = b, new(b.Expanded*scale)

	size := func(v float64) text.Text {
		return text.T(units.Number(v, 2, text.EN)+" "+unit, units.Number(v, 2, text.RU)+" "+units.Symbol(unit, text.RU))
	}
	if maximum > 0 && b.Expanded > maximum+1e-9 && !a.PreCompliance() {
		largest := all[0]
		for _, t := range all {
			if t.Standard > largest.Standard {
				largest = t
			}
		}
		r.Withhold(text.F("the expanded uncertainty, %v, exceeds the %v of table 8.1; reduce its largest term (%v)",
			"расширенная неопределённость %v превышает %v по таблице 8.1; уменьшите наибольшую составляющую (%v)", size(b.Expanded), size(maximum), largest.Source))
	}
	a.applyGuardBand(r)
}

var withinGuardBand = text.T("the value is within the guard band, one expanded uncertainty from the limit; measure with less uncertainty",
	"значение находится в защитной полосе (в пределах расширенной неопределённости от нормы); выполните измерение с меньшей неопределённостью")

// TwoDigitsUp rounds up to hundredths, so that the channels of a run share one budget.
func TwoDigitsUp(v float64) float64 { return math.Ceil(v*100-1e-9) / 100 }

// RoundedUp gives the next of 1, 2, 5, 10 and so on, so that many results share one budget.
func RoundedUp(f units.Frequency) float64 {
	if f <= 0 {
		return 0
	}
	decade := math.Pow(10, math.Floor(math.Log10(float64(f))))
	steps := []float64{1, 2, 5, 10}
	return decade * steps[slices.IndexFunc(steps, func(step float64) bool { return step*decade >= 0.99*float64(f) })]
}
