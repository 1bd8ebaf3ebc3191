package radiated

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"txbench/instruments"
	"txbench/internal/record"
	"txbench/internal/text"
	"txbench/internal/units"
	"txbench/procedures/internal/physics"
	"txbench/procedures/internal/verdict"
)

// sumPositions adds up the radio's three positions in a TEM cell, frequency by frequency (IEC 61000-4-20, annex A).
// A position that gave up has reported that itself, and a part that it lacks gets no value.
func sumPositions(all []*reception) *reception {
	sum := &reception{Condition: all[0].Condition, Loaded: all[0].Loaded, Session: all[0].Session}
	var troubles []text.Text
	var carrier float64
	for _, rec := range all {
		troubles, sum.Session = append(troubles, rec.Trouble), min(sum.Session, cmp.Or(rec.Session, sum.Session))
		if len(rec.Carrier) > 0 {
			carrier += rec.Carrier[0].Power
			sum.Carrier = []*siteReading{{At: rec.Carrier[0].At, Frequency: rec.Carrier[0].Frequency, Power: carrier}}
		}
	}
	sum.Trouble = text.Join("; ", verdict.Distinct(troubles)...)
	for _, first := range all[0].Parts {
		var same []*receivedPart
		for _, rec := range all {
			if i := slices.IndexFunc(rec.Parts, first.sameAs); i >= 0 {
				same = append(same, rec.Parts[i])
			}
		}
		if len(same) == len(all) {
			sum.Parts = append(sum.Parts, sumParts(same))
		} else {
			sum.lacking = append(sum.lacking, first)
		}
	}
	return sum
}

// sameAs reports a part of another position that covers the same band. The edges beside the carrier move with it.
func (p *receivedPart) sameAs(other *receivedPart) bool {
	return p.Quantity.IsZero() == other.Quantity.IsZero() &&
		(p.Band.Low-other.Band.Low).Abs() <= p.reach() && (p.Band.High-other.Band.High).Abs() <= p.reach()
}

// reach is how far apart two readings are still of one emission.
func (p *receivedPart) reach() units.Frequency {
	if len(p.Rules) == 0 {
		return units.Frequency(math.Inf(1)) // there is one carrier
	}
	return p.Rules[0].Zone.ReferenceBandwidth / 2
}

func sumParts(parts []*receivedPart) *receivedPart {
	sum := *parts[0]
	sum.Readings, sum.Scans = nil, sumScans(parts)
	var all []*siteReading
	for _, p := range parts {
		all, sum.NoPass = append(all, p.Readings...), cmp.Or(sum.NoPass, p.NoPass)
	}
	// Each emission is summed once, about its strongest reading, and so is each stretch that only the pre-scan covers.
	slices.SortStableFunc(all, func(a, b *siteReading) int { return cmp.Compare(b.Power, a.Power) })
	for _, r := range all {
		if r.Guard > 0 && !slices.ContainsFunc(sum.Readings, func(done *siteReading) bool { return done.Guard > 0 && done.Band == r.Band }) {
			sum.Readings = append(sum.Readings, sumBounds(r, parts))
		}
		if r.Guard == 0 && sum.measuredAt(r.Frequency) == nil {
			sum.Readings = append(sum.Readings, sumEmission(r, parts))
		}
	}
	return &sum
}

// measuredAt returns the part's final reading of an emission at f, or nil.
func (p *receivedPart) measuredAt(f units.Frequency) *siteReading {
	i := slices.IndexFunc(p.Readings, func(r *siteReading) bool { return r.Guard == 0 && (r.Frequency-f).Abs() <= p.reach() })
	if i < 0 {
		return nil
	}
	return p.Readings[i]
}

// mostIn is the highest that the pre-scan leaves possible in a band, beside the emissions that were measured.
func (p *receivedPart) mostIn(band units.Band) (most float64) {
	for _, r := range p.Readings {
		if r.Guard > 0 && r.Band.Low < band.High && band.Low < r.Band.High {
			most = max(most, r.Power*r.Guard*r.UpTo)
		}
	}
	return most
}

// mostAt is the highest that the pre-scan leaves possible at f, also on the flank of an emission whose top lies elsewhere.
func (p *receivedPart) mostAt(f units.Frequency) float64 {
	most, guard := p.mostIn(units.Around(f, p.reach())), 1.0
	for _, r := range p.Readings {
		guard = max(guard, r.Guard)
	}
	if scan := p.Scans[instruments.Vertical]; len(scan) > 0 {
		next := sort.Search(len(scan), func(i int) bool { return scan[i].X >= float64(f) })
		for _, point := range scan[max(0, next-1):min(len(scan), next+1)] {
			most = max(most, guard*units.Level(point.Y).Milliwatts())
		}
	}
	return most
}

// sumEmission adds the other positions to the strongest reading. One in which the emission did not show adds only to the doubt.
func sumEmission(strongest *siteReading, parts []*receivedPart) *siteReading {
	sum := *strongest
	sum.Power, sum.Beside, sum.Floor, sum.Phase, sum.Ambient, sum.Mean, sum.QuasiPeak = 0, 0, 0, 0, 0, 0, 0
	var most, least float64
	var reasons, shares []text.Text
	for _, p := range parts {
		r := p.measuredAt(strongest.Frequency)
		if r == nil {
			most, shares = most+p.mostAt(strongest.Frequency), append(shares, text.T("not seen", "не обнаружено"))
			reasons = append(reasons, unseenInOnePosition)
			continue
		}
		most, least = most+r.Power*r.UpTo, least+max(0, r.Power-r.Floor)*r.DownTo
		sum.Power, sum.Beside, sum.Floor, sum.Phase, sum.Ambient = sum.Power+r.Power, sum.Beside+r.Beside, sum.Floor+r.Floor, sum.Phase+r.Phase, sum.Ambient+r.Ambient
		sum.Mean += cmp.Or(r.Mean, max(0, r.Power-r.Floor))
		if strongest.QuasiPeak > 0 {
			sum.QuasiPeak += cmp.Or(r.QuasiPeak, r.Power)
		}
		reasons, shares = append(reasons, r.Unsure), append(shares, text.Of(tenths(units.Decibels(r.Power/strongest.Power))))
	}
	sum.UpTo, sum.DownTo, sum.Unsure = min(unbounded, most/sum.Power), 1, text.Join("; ", verdict.Distinct(reasons)...)
	if sum.Power > sum.Floor {
		sum.DownTo = min(1, least/(sum.Power-sum.Floor))
	}
	sum.positions = text.F("The three positions, from the strongest: %v.", "Три положения относительно наибольшего: %v.", text.Join("; ", shares...))
	return &sum
}

// sumBounds adds up what the pre-scan leaves possible in a reading's band.
func sumBounds(highest *siteReading, parts []*receivedPart) *siteReading {
	sum := *highest
	var most float64
	for _, p := range parts {
		most += p.mostIn(highest.Band.Widened(-min(units.Hz, highest.Band.Width()/4)))
	}
	by := max(1, most/(highest.Power*highest.Guard*highest.UpTo))
	sum.Power, sum.Beside, sum.Floor, sum.Ambient = by*sum.Power, by*sum.Beside, by*sum.Floor, by*sum.Ambient
	return &sum
}

// sumScans adds the pre-scans for the plot, at the points of the first.
func sumScans(parts []*receivedPart) map[instruments.Polarisation][]record.Point {
	if parts[0].Scans == nil {
		return nil
	}
	sum := slices.Clone(parts[0].Scans[instruments.Vertical])
	for _, p := range parts[1:] {
		scan := p.Scans[instruments.Vertical]
		for i := 0; i < len(sum) && len(scan) > 0; i++ {
			other := scan[i*len(scan)/len(sum)]
			sum[i].Y = float64(units.FromMilliwatts(units.Level(sum[i].Y).Milliwatts() + units.Level(other.Y).Milliwatts()))
		}
	}
	return map[instruments.Polarisation][]record.Point{instruments.Vertical: sum}
}

// cellDoubt is how far the sum of three positions may lie from the radio's maximum at f.
func cellDoubt(site physics.Site, f units.Frequency) (down, up units.Gain, why text.Text) {
	if !site.IsCell() {
		return 0, 0, text.Text{}
	}
	shortfall, small := site.CellShortfall(f)
	if !small {
		// Only the strongest position is then sure to be no more than the maximum.
		return units.Decibels(physics.CellPositions), anyLoss, text.T(
			"the item is longer than a wavelength here, so three positions in a TEM cell do not show its maximum; measure these frequencies on a test site",
			"на этих частотах образец больше длины волны, поэтому три положения в ТЕМ-камере не дают его максимума; выполните измерение на площадке")
	}
	return 0, shortfall, text.T("the item is not small against the wavelength, so its maximum may exceed the sum of three positions by more than the margin; measure it on a test site",
		"образец не мал по сравнению с длиной волны, поэтому его максимум может превышать сумму по трём положениям больше, чем на величину запаса; выполните измерение на площадке")
}

var (
	unseenInOnePosition = text.T("in one position the emission was lost in the noise, which may still add too much; use a preamplifier or a filter for the carrier",
		"в одном из положений излучение не выделяется из шумов, вклад которых может быть слишком велик; примените предусилитель или фильтр несущей")
	lacksAPosition = text.T("this was not measured in all three positions; measure the missing one again",
		"измерение выполнено не во всех трёх положениях; повторите недостающее")
)
