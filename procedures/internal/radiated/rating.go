package radiated

import (
	"cmp"

	"txbench/internal/text"
	"txbench/internal/units"
	"txbench/limits"
	"txbench/procedures/internal/physics"
	"txbench/procedures/internal/verdict"
)

// carrierEIRP is that of the larger polarisation: by the factors if there are any, and otherwise rough.
func (m *visit) carrierEIRP(rec *reception) units.Level {
	var most float64
	for _, r := range rec.Carrier {
		ratio := 1.0
		if m.conversionMethod() != physics.BySubstitution {
			ratio = m.storedRatio(r.At.Polarisation, r.Frequency)
		}
		most = max(most, r.Power*ratio)
	}
	return units.FromMilliwatts(most)
}

// underRating says so if the step's radio was far under its rated power, which makes its emissions no ground for a pass (6.4).
func (m *visit) underRating(rec *reception) text.Text {
	const (
		// tolerated is the lower deviation of table 7.2 for a radiated power. Where the run judges that power,
		// a radio up to simplyWeak under its rating fails there, and its emissions stand as they are.
		tolerated, simplyWeak units.Gain = 6, 15
	)
	allowed := tolerated
	if m.Schedule.JudgesPower(limits.Radiated) {
		allowed = simplyWeak
	}
	if fed := conductedPower(m.Bench); fed != nil && m.EUT.Power != nil && m.EUT.Power.Over(*fed) > simplyWeak {
		return verdict.UnderRating(*fed, *m.EUT.Power)
	}
	rated, at := m.RatedEIRP(), units.Around(m.Channel, 0)
	if rated == nil || rec.Loaded || len(rec.Carrier) == 0 {
		return text.Text{}
	}
	var most float64
	for _, r := range rec.Carrier {
		most = max(most, r.Power*m.mostCarrierRatio(rec, r))
	}
	carrier := units.FromMilliwatts(most)
	if len(rec.checks) > 0 && rec.checks[0].By != byCarrier {
		allowed += m.chainDoubtIn(rec, at).Up
	}
	_, shortfall, _ := cellDoubt(m.Schedule.Site, m.Channel)
	if rated.Over(carrier) <= allowed+shortfall+m.BelowEnvelope() {
		return text.Text{}
	}
	reported := units.Decibels(physics.ToERP(m.Channel))
	return verdict.UnderRating(carrier.Plus(reported), rated.Plus(reported))
}

// mostCarrierRatio is the most that turns a reading of the carrier into EIRP.
func (m *visit) mostCarrierRatio(rec *reception, r *siteReading) float64 {
	if m.conversionMethod() != physics.BySubstitution {
		return m.storedRatio(r.At.Polarisation, r.Frequency)
	}
	if ratio, unknown := m.boundRatio(rec, r.At.Polarisation, units.Around(m.Channel, 0)); unknown == nil {
		return ratio
	}
	return physics.RoughLoss.Ratio()
}

// weakAnywhere is what any step of this channel and modulation found of the rating, since most antennas do not receive the carrier.
func (m *visit) weakAnywhere() (text.Text, error) {
	weak := m.found.Weak
	for _, st := range m.Schedule.Steps {
		if st.Converts() && st.Path != m.Path && st.Mode == m.Mode && st.Channel == m.Channel && st.Modulation == m.Modulation {
			found, err := kept[siteFindings](m.Bench, st)
			if err != nil {
				return weak, err
			}
			weak = cmp.Or(weak, found.Weak)
		}
	}
	return weak, nil
}

// loadForgotten says so if a radio that should feed a matched load radiates its carrier nearly as an antenna would.
func (m *visit) loadForgotten(rec *reception) text.Text {
	const mostLeakage units.Gain = -10 // a cabinet that let out more would be an antenna
	fed := cmp.Or(conductedPower(m.Bench), m.EUT.Power)
	if !rec.Loaded || len(rec.Carrier) == 0 || fed == nil || m.carrierEIRP(rec).Over(*fed) < mostLeakage {
		return text.Text{}
	}
	return text.T("the carrier was radiated nearly as strongly as by an antenna; check that the matched load is fitted in the antenna's place (7.4.2.2)",
		"несущая излучалась почти так же сильно, как через антенну; проверьте, установлена ли вместо антенны согласованная нагрузка (7.4.2.2)")
}
