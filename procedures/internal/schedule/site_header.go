package schedule

import (
	"cmp"
	"math"
	"slices"

	"txbench/procedures/internal/physics"

	"txbench/instruments"
	"txbench/internal/record"
	"txbench/internal/text"
	"txbench/internal/units"
	"txbench/limits"
	"txbench/procedures/internal/spectrum"
	"txbench/procedures/internal/verdict"
	"txbench/profiles"
)

// DescribeAntenna describes the cable between an antenna and its instrument.
func DescribeAntenna(a *profiles.Antenna, to profiles.Role, channels []units.Frequency) record.Path {
	channels = slices.DeleteFunc(slices.Clone(channels), func(f units.Frequency) bool { return !a.Usable().Contains(f) })
	described := DescribePath(&profiles.Path{Name: a.Name, To: to, Hookup: a.Name, Loss: a.Loss, Range: a.Usable(), Calibration: a.Calibration}, channels)
	described.Tables = append(described.Tables, describeTable(a.Gain.File, a.Gain.Used)...)
	return described
}

// describeSiteHookup describes a measuring antenna, and the substitution antennas that are received with it.
func (s *Schedule) describeSiteHookup(measuring *profiles.Antenna) []record.Path {
	paths := []record.Path{DescribeAntenna(measuring, profiles.Analyzer, s.Plan.EUT.Channels)}
	for _, a := range s.Bench.Site.Substitution {
		if s.Site.CanSubstitute() && !a.Usable().Within(measuring.Usable()).Empty() {
			path := DescribeAntenna(a, profiles.Generator, s.Plan.EUT.Channels)
			path.Hookup = measuring.Name
			paths = append(paths, path)
		}
	}
	return paths
}

// UsesSite reports whether any step is on the test site.
func (s *Schedule) UsesSite() bool {
	return slices.ContainsFunc(s.Steps, func(st *Step) bool { return st.OnSite != nil })
}

// SiteDepartures says where the distance (A.2.5) or the mast's travel (A.1.4) is not what annex A asks for.
func (s *Schedule) SiteDepartures() []text.Text {
	var departures []text.Text
	tooNear := map[*profiles.Antenna][]units.Band{}
	for _, st := range s.Steps {
		if st.OnSite == nil || st.WithoutRadio() || s.Site.IsCell() || !st.Test().Layout.Reads.NeedsSite() {
			continue
		}
		if s.Plan.EUT.Size == 0 {
			departures = append(departures, text.T("The item's size is not declared (eut.size), so the distance of A.2.5 was checked for the antennas alone.",
				"Размер образца не заявлен (eut.size), поэтому расстояние по А.2.5 проверено только для антенн."))
		}
		if low, high := s.Site.Lift(&profiles.Antenna{}, instruments.Horizontal); s.Bench.Site.Kind == profiles.GroundPlane && (low > physics.LowestMast || high < physics.HighestMast) {
			departures = append(departures, text.F("The mast travels from %v to %v, and not over the 1 to 4 m of A.1.4.",
				"Высота антенны изменяется от %v до %v, а не от 1 до 4 м, как требует А.1.4.", units.Length(low), units.Length(high)))
		}
		searched := []units.Band{units.Around(st.Channel, 0)}
		if len(st.Bands) > 0 {
			whole, _ := st.Test().Document.SpuriousRange(st.Declared(), limits.Radiated)
			searched = nil
			for _, b := range st.Bands {
				searched = append(searched, b.Within(whole).Within(st.Path.Usable()).Widened(-units.Hz))
			}
		}
		for _, b := range searched {
			const step, overlap = 1.02, 1.001 // the bands of two steps in a row must join
			for f := b.Low; f < b.High*step; f *= step {
				if at := min(f, b.High); b.Low <= b.High && s.Site.LeastDistance(st.OnSite.Antenna, at) > s.Bench.Site.Distance {
					tooNear[st.OnSite.Antenna] = append(tooNear[st.OnSite.Antenna], units.Band{Low: max(b.Low, at/step/overlap), High: at})
				}
			}
		}
	}
	for antenna, bands := range tooNear {
		var where []text.Text
		var least units.Length
		for _, b := range spectrum.Union(bands) {
			where = append(where, verdict.BandOrPoint(units.Band{Low: verdict.ThreeDigits(b.Low), High: verdict.ThreeDigits(b.High)}))
			least = max(least, s.Site.LeastDistance(antenna, b.Low), s.Site.LeastDistance(antenna, b.High))
		}
		departures = append(departures, text.F(
			"With “%s”, the distance of %v is less than A.2.5 asks for (up to %v) at %v. The site's uncertainty must allow for this.",
			"Схема «%s»: расстояние %v меньше требуемого по А.2.5 (до %v) на частотах %v. Это должно быть учтено в неопределённости площадки.",
			antenna.Name, s.Bench.Site.Distance, units.Length(math.Ceil(float64(least)*10)/10), text.Join("; ", where...)))
	}
	slices.SortFunc(departures, func(a, b text.Text) int { return cmp.Compare(a.EN, b.EN) })
	return verdict.Distinct(departures)
}
