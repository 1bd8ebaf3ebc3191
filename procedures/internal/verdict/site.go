package verdict

import (
	"cmp"
	"math"
	"path"
	"slices"
	"strings"

	"txbench/internal/present"
	"txbench/internal/record"
	"txbench/internal/text"
	"txbench/internal/units"
	"txbench/limits"
	"txbench/limits/standards"
	"txbench/procedures/internal/physics"
	"txbench/profiles"
)

// SiteOrigin is what a radiated reading rests on beside its measuring antenna.
type SiteOrigin struct {
	// Substituted says that the generator stood in for it, though the antenna has stored factors.
	Substituted bool
	// Builds is the result on the site to which a change seen in the test fixture was added.
	Builds *record.Result
}

// conversion says how this reading became radiated power.
func (a Rules) conversion(r *Reading, measuring *profiles.Antenna) physics.Conversion {
	if r.Substituted {
		return physics.BySubstitution
	}
	return a.Site.ConversionOf(measuring)
}

// budgetOwner is something with its declared uncertainty. Without a needed one there is no budget.
type budgetOwner struct {
	name     text.Text
	declared []profiles.Uncertainty
	needed   bool
}

func (a Rules) instrumentOwner(role profiles.Role, needed bool) budgetOwner {
	return budgetOwner{text.F("the %v", "%v", present.Role(string(role))), a.Bench.Instruments[role].Uncertainty, needed}
}

// budgetRadiated gives a radiated level its uncertainty.
func (a Rules) budgetRadiated(r *Reading, measuring *profiles.Antenna) {
	owners := []budgetOwner{{theSite, a.Bench.Site.Uncertainty, true}}
	antenna := budgetOwner{theAntenna(measuring), measuring.Uncertainty, false}
	switch a.conversion(r, measuring) {
	case physics.BySubstitution:
		// The analyzer and the measuring antenna see the radio and the generator alike, so they need no terms.
		standIn := cmp.Or(a.Site.SubstituteAt(r.Frequency), &profiles.Antenna{})
		owners = append(owners, a.instrumentOwner(profiles.Generator, true), budgetOwner{theAntenna(standIn), standIn.Uncertainty, true},
			antenna, a.instrumentOwner(profiles.Analyzer, false))
	case physics.ByFactors:
		owners = append(owners, factorsOwner(measuring.Factors), antenna, a.instrumentOwner(profiles.Analyzer, true))
	case physics.ByCell:
		antenna.needed = true
		owners = append(owners, antenna, a.instrumentOwner(profiles.Analyzer, true))
	}
	a.budgetOf(r, nil, owners)
}

// budgetFixture adds the fixture's terms to those of the result on the site. The fixture's own coupling cancels.
func (a Rules) budgetFixture(r *Reading) {
	if r.Builds.Verdict == record.Inconclusive {
		r.Withhold(r.Builds.Reason)
	}
	if r.Builds.Budget == nil {
		return // and that has made it inconclusive, unless the plan waives it
	}
	fixture := a.PathNamed(r.Path)
	a.budgetOf(r, r.Builds.Budget.Terms, []budgetOwner{{text.F("path “%s”", "тракт «%s»", fixture.Name), fixture.Uncertainty, true}})
}

func (a Rules) budgetOf(r *Reading, terms []record.Term, owners []budgetOwner) {
	var missing []text.Text
	terms = slices.Clone(terms)
	for _, owner := range owners {
		own := Terms(owner.name, owner.declared, InDecibels)
		if terms = append(terms, own...); len(own) == 0 && owner.needed {
			missing = append(missing, owner.name)
		}
	}
	a.applyBudget(r, "dB", terms, missing, float64(standards.Methods().MaxLevelUncertainty(limits.Radiated, r.Frequency)), 1)
}

var theFactors = text.T("the stored site factors", "коэффициенты площадки")

func factorsOwner(factors *profiles.SiteFactors) budgetOwner {
	owner := budgetOwner{name: theFactors, needed: true}
	if factors.Uncertainty > 0 {
		owner.declared = []profiles.Uncertainty{{Source: FileName(factors.File), Value: profiles.Spread{Size: float64(factors.Uncertainty), Unit: "dB"}, Distribution: "normal", K: 2}}
	}
	return owner
}

// FactorsCalibration is the stored factors' own certificate, or nil if their file lacks a date.
func FactorsCalibration(factors *profiles.SiteFactors) *profiles.Calibration {
	if factors.Date.IsZero() || factors.Due.IsZero() {
		return nil
	}
	return &profiles.Calibration{Certificate: factors.Date.Format("02.01.2006"), Due: factors.Due}
}

// FileName leaves out the folders of a name from a bench file.
func FileName(name string) string { return path.Base(strings.ReplaceAll(name, `\`, "/")) }

// checkSite passes on the certificates that a radiated level needs: the site's (A.2.1), and those behind its conversion (A.2.6).
func (a Rules) checkSite(r *Reading, measuring *profiles.Antenna, check func(text.Text, *profiles.Calibration), checkParts func([]string)) {
	check(text.T("the site's attestation", "аттестация площадки"), a.Bench.Site.Attestation)
	checkParts(measuring.Parts)
	how := a.conversion(r, measuring)
	if how != physics.ByCell || measuring.Calibration != nil {
		check(theAntenna(measuring), measuring.Calibration)
	}
	switch standIn := a.Site.SubstituteAt(r.Frequency); {
	case how == physics.ByFactors:
		check(theFactors, FactorsCalibration(measuring.Factors))
	case how == physics.BySubstitution && standIn != nil:
		check(present.Role(string(profiles.Generator)), a.Bench.Instruments[profiles.Generator].Calibration)
		check(theAntenna(standIn), standIn.Calibration)
		checkParts(standIn.Parts)
	}
}

// doubtFactors withholds what rests on a stored factor that no such site can have, as a lost sign or a table of something else gives.
func (a Rules) doubtFactors(r *Reading, measuring *profiles.Antenna) {
	if measuring == nil || !r.basis.NeedsSite() || a.conversion(r, measuring) != physics.ByFactors {
		return
	}
	if shortfall := a.Site.FactorShortfall(measuring, r.Frequency); shortfall > 0 {
		r.WithholdUnlessHolds(0, shortfall, text.F("the stored site factor is %v lower than the distance and the antenna's gain allow; check that %s holds the EIRP less the level received, and give the antenna's gain",
			"сохранённый коэффициент площадки на %v ниже возможного при этом расстоянии и усилении антенны; проверьте, что в файле %s записана разность ЭИИМ и принятого уровня, и задайте усиление антенны",
			units.Gain(math.Round(float64(shortfall))), FileName(measuring.Factors.File)))
	}
}

// WithholdUnlessHolds withholds an outcome that would be another if the value were as much as down lower, or up higher.
func (r *Reading) WithholdUnlessHolds(down, up units.Gain, reason text.Text) {
	if r.Value == nil || r.Verdict == record.Inconclusive || down == 0 && up == 0 {
		return
	}
	least, most := *r.Value-float64(down), *r.Value+float64(up)
	within := r.margin(least) >= 0 && r.margin(most) >= 0
	outside := r.Upper != nil && least > *r.Upper || r.Lower != nil && most < *r.Lower
	if !within && !outside || r.Verdict == record.Measured && (down+up).Ratio() > noticeable {
		r.Withhold(reason)
	}
}

// ChainRemedy says how to check a measuring antenna whose conversion is stored.
var ChainRemedy = text.T("add [site.reference_source] and record it with txbench calibrate --site, or on a site keep the generator and a substitution antenna in the bench file",
	"добавьте контрольный излучатель [site.reference_source] и запишите его уровни командой txbench calibrate --site, а на площадке можно вместо этого оставить в файле стенда генератор и антенну замещения")

// ChainUnchecked says why nothing passes through an antenna that no known signal has checked.
func ChainUnchecked(antenna string) text.Text {
	return text.F("no signal of known level checks “%s” (A.2.6), and a loose or lossy cable would lower every reading; %v",
		"схема «%s» не проверена по сигналу известного уровня (А.2.6), а плохой контакт или потери в кабеле занизили бы все показания; %v", antenna, ChainRemedy)
}

// ChannelBusy says that the carrier does not stand that far above what else is on its channel.
func ChannelBusy(needed units.Gain) text.Text {
	return text.F("the carrier is less than %v above what is received with the radio unkeyed; use a quieter channel, a screened chamber or a preamplifier",
		"несущая менее чем на %v превышает уровень, принимаемый при выключенной передаче; выберите свободный канал, экранированную камеру или примените предусилитель", needed)
}
