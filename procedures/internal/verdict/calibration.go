package verdict

import (
	"strings"
	"time"

	"txbench/internal/present"
	"txbench/internal/text"
	"txbench/profiles"
)

// checkCalibrations withholds a verdict that rests on equipment without a valid calibration (A.2.6).
func (a Rules) checkCalibrations(r *Reading, when Circumstances) {
	if a.PreCompliance() {
		return
	}
	var missing, late []text.Text
	check := func(what text.Text, c *profiles.Calibration) {
		if c == nil {
			missing = append(missing, what)
		} else if Overdue(c.Due, when.At) {
			late = append(late, text.F("%v (due %v)", "%v (до %v)", what, day(c.Due)))
		}
	}
	for _, role := range when.Instruments {
		check(present.Role(string(role)), a.Bench.Instruments[role].Calibration)
	}
	// A path and its parts need no certificate, but one that they have must hold.
	checkParts := func(names []string) {
		for _, part := range a.Bench.PartsNamed(names) {
			if part.Calibration != nil {
				check(text.F("“%s”", "«%s»", part.Name), part.Calibration)
			}
		}
	}
	for _, path := range []*profiles.Path{a.PathNamed(r.Path), r.ZeroPath} {
		if path == nil {
			continue
		}
		if path.Calibration != nil {
			check(text.F("path “%s”", "тракт «%s»", path.Name), path.Calibration)
		}
		checkParts(path.Parts)
	}
	if when.Antenna != nil && r.basis.NeedsSite() {
		a.checkSite(r, when.Antenna, check, checkParts)
	}
	if len(missing) > 0 {
		r.Withhold(text.F("no calibration is on record: %v; add it to the bench file, or run the plan as pre-compliance",
			"нет сведений о калибровке: %v; внесите их в файл стенда или проведите предварительные испытания (pre-compliance)", text.Join(", ", Distinct(missing)...)))
	}
	if len(late) > 0 {
		r.Withhold(text.F("calibration is overdue: %v; have it calibrated", "истёк срок калибровки: %v; выполните калибровку", text.Join(", ", Distinct(late)...)))
	}
}

// Overdue compares calendar days: a calibration holds through its due day.
func Overdue(due, at time.Time) bool {
	return at.Format(time.DateOnly) > due.Format(time.DateOnly)
}

var theSite = text.T("the site", "испытательная площадка")

// theAntenna does not repeat the noun where the lab's name for the antenna has it.
func theAntenna(a *profiles.Antenna) text.Text {
	if name := strings.ToLower(a.Name); strings.Contains(name, "antenna") || strings.Contains(name, "антенна") {
		return text.Same(a.Name)
	}
	return text.F("antenna “%s”", "антенна «%s»", a.Name)
}
