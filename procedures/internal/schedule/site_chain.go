package schedule

import (
	"slices"
	"time"

	"txbench/internal/fault"
	"txbench/internal/text"
	"txbench/internal/units"
	"txbench/limits"
	"txbench/limits/standards"
	"txbench/procedures/internal/physics"
	"txbench/procedures/internal/verdict"
	"txbench/profiles"
)

// withChecks puts the check of A.2.6 before the first step of each antenna that has reference levels.
// The first step that converts its readings checks it again.
func (s *Schedule) withChecks(onSite []*Step) (all []*Step) {
	checked := map[*profiles.Antenna]bool{}
	for _, st := range onSite {
		antenna := st.OnSite.Antenna
		converting := slices.IndexFunc(onSite, func(other *Step) bool { return other.Converts() && other.OnSite.Antenna == antenna })
		if s.Site.HasReference(antenna) && !checked[antenna] && converting >= 0 {
			levels, last := antenna.ReferenceLevels, onSite[converting]
			takes := time.Duration(len(levels.Heights)) * (5*physics.MotionOverhead + time.Duration(len(levels.Lines))*physics.ShortLook)
			check := &Step{Job: last.Job, Path: last.Path, Estimate: takes, Person: placedByHand, roles: last.roles, OnSite: &siteStep{Antenna: antenna, Checks: true}}
			check.ID = last.Name() + "/" + last.Path.Name + check.OnSite.suffix()
			all, checked[antenna], last.Estimate = append(all, check), true, last.Estimate+takes
		}
		all = append(all, st)
	}
	return all
}

// staleReference says why an antenna's reference levels cannot vouch for it, or is nil.
func staleReference(site *profiles.Site, a *profiles.Antenna) error {
	switch levels := a.ReferenceLevels; {
	case levels == nil || len(levels.Lines) == 0:
	case levels.Source != site.ReferenceSource.Identity():
		return fault.F("%s holds the levels of %q, and the reference source is now %q; run txbench calibrate --site again",
			"в файле %s записаны уровни излучателя %q, а теперь задан %q; повторите txbench calibrate --site", levels.File, levels.Source, site.ReferenceSource.Identity())
	case a.Factors != nil && !a.Factors.RecordedWith(levels.Date):
		return fault.F("%s and %s were measured over a month apart, so the one cannot vouch for the other; run txbench calibrate --site again",
			"файлы %s и %s получены с разницей больше месяца, поэтому один не подтверждает другой; повторите txbench calibrate --site", levels.File, a.Factors.File)
	}
	return nil
}

// RatedEIRP is what the radio should radiate with its antenna on the job's channel, or nil.
func (j Job) RatedEIRP() *units.Level {
	switch eut := j.EUT; {
	case eut.RadiatedPower != nil:
		return new(eut.RadiatedPower.Plus(-standards.Methods().RadiatedPower(0, 0, j.Channel).Over(0)))
	case eut.Power != nil && eut.AntennaGain != nil:
		return new(eut.Power.Plus(*eut.AntennaGain))
	}
	return nil
}

// foreseeUnchecked names the antennas with stored factors, or from a cell, that no signal of known level will check.
func (s *Schedule) foreseeUnchecked() (foreseen []text.Text) {
	for _, st := range s.Steps {
		if st.RestsOn() == nil || s.PreCompliance() || s.Site.HasReference(st.OnSite.Antenna) || s.Site.CanSubstitute() {
			continue
		}
		byCarrier := slices.ContainsFunc(s.Steps, func(other *Step) bool {
			return other.Converts() && other.Path == st.Path && other.Mode == limits.Transmit && !other.Loaded() && other.RatedEIRP() != nil && !physics.Filters(other.Path, other.Channel)
		})
		if !byCarrier {
			foreseen = append(foreseen, text.Join(": ", st.Test().Clause.Title, verdict.ChainUnchecked(st.Path.Name)))
		}
	}
	return foreseen
}
