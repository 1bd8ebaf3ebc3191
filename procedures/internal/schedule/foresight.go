package schedule

import (
	"math"
	"slices"
	"time"

	"txbench/internal/record"
	"txbench/internal/text"
	"txbench/internal/units"
	"txbench/limits"
	"txbench/procedures/internal/physics"
	"txbench/procedures/internal/verdict"
	"txbench/profiles"
)

// Foreseen lists the results that the bench file already shows will be inconclusive, with the remedy for each.
func (s *Schedule) Foreseen() []text.Text {
	foreseen := slices.Concat(s.foreseen, s.foreseeUnchecked())
	for _, st := range s.Steps {
		if st.Fallback || st.Path == nil {
			continue
		}
		subject := record.Result{Subject: record.Subject{Channel: st.Channel}, Instrument: string(st.Path.To), Path: st.Path.Name, Frequency: st.Channel}
		expected, basis := st.Circumstances(s.options.Today.Add(s.Estimate())), st.Test().Layout.Reads
		if st.OnSite != nil {
			if basis.NeedsSite() {
				expected.Conditions = s.Site.ShortTurn()
			}
			if band := st.Path.Usable(); !band.Contains(st.Channel) {
				subject.Frequency = band.Low * 1.01
			}
			if len(s.Site.WithoutConversion(st.OnSite.Antenna, units.Around(subject.Frequency, units.Hz))) > 0 && basis.NeedsSite() {
				basis = verdict.Stated // the missing antenna is foreseen already, and the budget would only repeat it
			}
		}
		if reason := s.Foresee(basis, subject, expected); !reason.IsZero() {
			foreseen = append(foreseen, text.Join(": ", st.Test().Clause.Title, reason))
		}
	}
	return verdict.Distinct(foreseen)
}

// Circumstances are those of the step's readings at that time, before any doubt has arisen.
func (st *Step) Circumstances(at time.Time) verdict.Circumstances {
	c := verdict.Circumstances{At: at, Instruments: st.reliesOn()}
	if st.OnSite != nil {
		c.Antenna = st.OnSite.Antenna
	}
	return c
}

// reliesOn lists the instruments whose calibration the step's results rest on.
func (st *Step) reliesOn() []profiles.Role {
	roles := slices.DeleteFunc(slices.Clone(st.roles), func(role profiles.Role) bool {
		// On a site the generator counts only for the readings that it stood in for, which the gate knows.
		return role == profiles.Generator && st.OnSite != nil || role == profiles.Turntable || role == profiles.Mast || role == profiles.Switch
	})
	if st.Path != nil {
		roles = append(roles, st.Path.To)
	}
	if st.Channel > 0 && st.Condition.Voltage > 0 {
		roles = append(roles, profiles.Supply)
	}
	if st.Condition.Temperature != nil {
		roles = append(roles, profiles.Chamber)
	}
	return roles
}

func (p *Planner) foresee(j Job, reason text.Text) {
	mode := text.T("transmit", "передача")
	if j.Mode == limits.Standby {
		mode = text.T("standby", "ожидание")
	}
	p.foreseen = append(p.foreseen, text.F("%v, %v, %v: %v", "%v, %v, %v: %v", j.Test().Clause.Title, j.Channel, mode, reason))
}

func (p *Planner) foreseeReach(j Job, path *profiles.Path, band units.Band) {
	if !physics.Reach(p.Bench, path, p.options.Analyzer).Covers(band) {
		p.foresee(j, verdict.BeyondReach(band))
	}
}

// expectedFloor is the noise that the analyzer is expected to show in the reference bandwidth, at the connector.
func (s *Schedule) expectedFloor(j Job, path *profiles.Path, band units.Band, reference units.Frequency) units.Level {
	return units.Level(physics.NoiseDensity(s.Bench, s.options.Analyzer.Noise)).Plus(units.Decibels(float64(reference)) + s.handicap(j, path, band))
}

// tightSpot is a band in which the floor is expected to clear the limit, but only just.
type tightSpot struct {
	room    units.Gain
	warning text.Text
}

// foreseeFloor notes how comfortably the path clears a limit in the band, and foresees it if it cannot.
func (p *Planner) foreseeFloor(j Job, path *profiles.Path, band units.Band, zone limits.Zone) {
	if zone.Limit == nil {
		return
	}
	floor := p.expectedFloor(j, path, band, zone.ReferenceBandwidth)
	// With this much room the peak pre-scan clears the band by itself.
	const comfortable = 17
	p.strain += max(0, float64(floor.Over(*zone.Limit))+comfortable) * float64(band.Width()/zone.Band.Width())
	if a := p.options.Analyzer; j.Mode == limits.Standby && a.Preamp {
		floor += units.Level(a.PreampNoise - a.Noise)
	}
	// A mixer that compresses early, or an analyzer at the wrong end of its data sheet, takes up this much.
	const slack = 6
	switch room := zone.Limit.Over(floor); {
	case room < 1:
		p.foresee(j, verdict.FloorHides(floor, *zone.Limit, band, j.Mode))
	case room < slack && (p.tightest.warning.IsZero() || room < p.tightest.room):
		p.tightest = tightSpot{room, text.F("The noise floor is expected only %v under the limit in %v through “%s”, so that band will be slow and may be inconclusive.",
			"Ожидаемый уровень шумов лишь на %v ниже нормы в полосе %v (тракт «%s»): измерение будет долгим, а результат может оказаться неопределённым.",
			units.Gain(math.Round(float64(room))), verdict.Rounded(band), path.Name)}
	}
}

// Warnings lists what is doubtful about the plan but does not stop it.
func (s *Schedule) Warnings() []text.Text {
	warnings := slices.Concat(s.partlyPlanned(), Remarks(s.Rules, s.Tests), s.SiteDepartures(), []text.Text{s.tight}, UnknownWords(s.Bench), s.paperwork())
	if s.Conditions[0].Voltage > 0 && s.Plan.EUT.Supply.CurrentLimit == 0 {
		warnings = append(warnings, text.T("eut.supply has no current_limit, so the supply keeps the one that it has.",
			"В eut.supply не задан current_limit, поэтому сохраняется ограничение тока, установленное в источнике."))
	}
	for _, st := range s.Steps {
		if !st.Fallback && st.Path != nil && st.Mode == limits.Transmit && st.Test().Method != "radiated" &&
			st.Condition.Voltage == 0 && !st.Path.Usable().Contains(st.Channel) {
			warnings = append(warnings, text.F(
				"Path “%s” does not pass the carrier and no supply shows the radio's current. Unless some carrier leaks through, nothing proves that the radio was transmitting.",
				"Тракт «%s» не пропускает несущую, а ток потребления не измеряется. Если несущая через него не видна, работа передатчика не будет подтверждена.", st.Path.Name))
		}
	}
	return verdict.Distinct(warnings)
}
