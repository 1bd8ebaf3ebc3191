package profiles

import (
	"cmp"
	"errors"
	"math"
	"path"
	"strings"

	"txbench/internal/fault"

	"txbench/internal/tomlfile"
	"txbench/internal/units"
)

// Divisor turns the contribution's size into a standard uncertainty.
func (u Uncertainty) Divisor() float64 {
	switch u.Distribution {
	case "rectangular":
		return math.Sqrt(3)
	case "u-shaped":
		return math.Sqrt2
	}
	return cmp.Or(u.K, 1)
}

func init() { benchChecks = append(benchChecks, (*loader).takeTableUncertainties) }

// takeTableUncertainties adds to a path's or an antenna's budget the "# uncertainty: 0.2 dB (k = 2)"
// that txbench calibrate writes into its table.
func (l *loader) takeTableUncertainties(b *Bench) {
	take := func(loss Loss, into *[]Uncertainty) {
		for _, part := range loss {
			size, expanded := strings.CutSuffix(part.Notes["uncertainty"], " (k = 2)")
			if value, err := units.Parse[units.Gain](size); expanded && err == nil && value >= 0 {
				source := strings.TrimSpace(path.Base(strings.ReplaceAll(part.File, `\`, "/")) + " " + part.Notes["date"])
				*into = append(*into, Uncertainty{Source: source, Value: Spread{float64(value), "dB"}, Distribution: "normal", K: 2})
			}
		}
	}
	for _, p := range b.Paths {
		take(p.Loss, &p.Uncertainty)
	}
	if b.Site != nil {
		for _, a := range b.Site.Measuring {
			take(a.Loss, &a.Uncertainty)
		}
		for _, a := range b.Site.Substitution {
			// The cable's alone must not pass for the antenna's, whose gain is the larger term.
			if len(a.Uncertainty) > 0 {
				take(a.Loss, &a.Uncertainty)
			}
		}
	}
}

// CheckMeasured refuses a loss table or site factors that a simulated calibration wrote, for work on a real bench.
func (b *Bench) CheckMeasured() error {
	var errs []error
	tomlfile.Walk(b, func(key string, part *LossPart) {
		if part.Notes["simulated"] == "yes" {
			errs = append(errs, b.Origin.Errorf(key, "%w", fault.F("%s comes from a simulated calibration; run txbench calibrate on the real path, with --replace",
				"файл %s получен на симуляторе; выполните txbench calibrate на настоящем тракте с параметром --replace", part.File)))
		}
	})
	onSite := func(key, file string, simulated bool) {
		if simulated {
			errs = append(errs, b.Origin.Errorf(key, "%w", fault.F("%s comes from a simulated calibration; run txbench calibrate --site on the real site, with --replace",
				"файл %s получен на симуляторе; выполните txbench calibrate --site на настоящей площадке с параметром --replace", file)))
		}
	}
	tomlfile.Walk(b, func(key string, factors *SiteFactors) { onSite(key, factors.File, factors.Simulated) })
	tomlfile.Walk(b, func(key string, levels *ReferenceLevels) { onSite(key, levels.File, levels.Simulated) })
	return errors.Join(errs...)
}
