package schedule

import (
	"fmt"

	"txbench/internal/fault"
	"txbench/internal/units"
	"txbench/procedures/internal/physics"
	"txbench/profiles"
)

// checkSiteKeys refuses a job for which the site lacks something.
func (p *Planner) checkSiteKeys(j Job) error {
	site := p.Bench.Site
	for i := 0; site != nil && i < len(site.Measuring); i++ {
		if err := staleReference(site, site.Measuring[i]); err != nil {
			return p.Bench.Origin.Errorf(fmt.Sprintf("site.measuring_antenna[%d].reference_levels", i), "%w", err)
		}
	}
	switch {
	case j.Condition.Temperature != nil:
		return p.Plan.Origin.Errorf(fmt.Sprintf("test[%d].conditions", j.Test().position), "%w", errNormalOnly)
	case site == nil:
		return p.Bench.Origin.Errorf("site", "%w", fault.F("a radiated test needs the test site; add [site] with its kind, distance and antennas",
			"для испытания по излучению нужна испытательная площадка; добавьте раздел [site] с видом площадки, расстоянием и антеннами"))
	case p.Site.IsCell():
		return p.checkCell()
	case site.Kind == profiles.GroundPlane && p.Bench.Instruments[profiles.Mast] == nil:
		return p.Bench.Origin.Errorf("site.kind", "%w", fault.F("over a ground plane the height must be searched (A.1.2); add [instruments.mast], with driver = \"manual\" if it is moved by hand",
			`над пластиной заземления нужен поиск максимума по высоте (А.1.2); добавьте [instruments.mast], а если антенну перемещают вручную, укажите driver = "manual"`))
	}
	needed := []profiles.Role{profiles.Analyzer, profiles.Turntable}
	for i, a := range site.Measuring {
		if p.Site.ConversionOf(a) == physics.ByFactors {
			if err := staleFactors(site, a); err != nil {
				return p.Bench.Origin.Errorf(fmt.Sprintf("site.measuring_antenna[%d].factors", i), "%w", err)
			}
		} else if j.Test().Layout.Reads.NeedsSite() {
			needed = append(needed, profiles.Generator)
		}
	}
	for _, role := range needed {
		if p.Bench.Instruments[role] == nil {
			return p.Bench.Origin.Errorf("instruments", "%w", fault.F("a radiated test needs the %s; add [instruments.%s]",
				"для испытания по излучению нужен прибор «%s»; добавьте [instruments.%s]", roleName(role), role))
		}
	}
	for i, a := range site.Substitution {
		if site.Height-a.Size/2 < physics.Clearance {
			return p.Bench.Origin.Errorf(fmt.Sprintf("site.substitution_antenna[%d].size", i),
				"%w", fault.F("upright at site.height, this antenna comes within 0.25 m of the floor, which A.2.5 forbids; raise site.height or use a shorter antenna",
					"при вертикальной поляризации на высоте site.height антенна оказывается ближе 0,25 м к полу, что запрещено А.2.5; увеличьте site.height или примените более короткую антенну"))
		}
	}
	return nil
}

// staleFactors says why stored factors no longer describe the site, or is nil.
func staleFactors(site *profiles.Site, a *profiles.Antenna) error {
	const (
		samePlace units.Length = 0.005 // as a tape measure tells
		sameCable units.Gain   = 1     // as two calibrations of one cable may differ
	)
	stored := a.Factors
	if stored.Kind != site.Kind || max(stored.Distance-site.Distance, site.Distance-stored.Distance, stored.Height-site.Height, site.Height-stored.Height) > samePlace {
		return fault.F("%s was measured on a site of the kind %q, at a distance of %v and a height of %v; put the site back so, or run txbench calibrate --site again",
			"файл %s получен на площадке вида %q при расстоянии %v и высоте %v; восстановите эти условия или повторите txbench calibrate --site", stored.File, stored.Kind, stored.Distance, stored.Height)
	}
	for _, then := range stored.Cable {
		if now, known := a.Loss.At(then.Frequency); known && (now-then.Value).Abs() > sameCable {
			return fault.F("%s was measured with a loss of %v at %v, and the antenna now has %v; run txbench calibrate --site again",
				"файл %s получен при ослаблении %v на частоте %v, а теперь для антенны задано %v; повторите txbench calibrate --site", stored.File, then.Value, then.Frequency, now)
		}
	}
	return nil
}

// checkCell refuses a radio that does not fit the TEM cell's even field.
func (p *Planner) checkCell() error {
	const usableShare = 1.0 / 3 // of the septum's height (IEC 61000-4-20)
	switch size, septum := p.Plan.EUT.Size, p.Bench.Site.SeptumHeight; {
	case p.Bench.Instruments[profiles.Analyzer] == nil:
		return p.Bench.Origin.Errorf("instruments", "%w", fault.F("a radiated test needs the analyzer; add [instruments.analyzer]",
			"для испытания по излучению нужен анализатор спектра; добавьте [instruments.analyzer]"))
	case size == 0:
		return p.Plan.Origin.Errorf("eut.size", "%w", fault.F(`missing; a TEM cell serves only a small item, so give its largest dimension with the antenna, such as "8 cm"`,
			`ключ отсутствует; ТЕМ-камера пригодна только для малых образцов, поэтому укажите наибольший размер вместе с антенной, например "8 см"`))
	case size > usableShare*septum*1.001:
		return p.Plan.Origin.Errorf("eut.size", "%w", fault.F("%v is more than a third of the cell's septum height, %v; use a larger cell or a test site",
			"размер %v превышает треть высоты центрального проводника камеры (%v); примените камеру большего размера или площадку", size, septum))
	}
	return nil
}

var errNormalOnly = fault.F("this radiated test is made at normal conditions only (7.2.2.2); only frequency-error, power and adjacent-channel can go to extreme ones, in a test fixture (6.7)",
	"это испытание по излучению проводят только в нормальных условиях (7.2.2.2); оставьте предельные условия лишь для frequency-error, power и adjacent-channel, которые измеряют в испытательной оснастке (6.7)")
