package measure

import (
	"cmp"
	"context"
	"math"
	"slices"

	"txbench/internal/record"

	"txbench/internal/text"
	"txbench/internal/units"
	"txbench/procedures/internal/physics"
	"txbench/procedures/internal/spectrum"
	"txbench/procedures/internal/verdict"
)

// zoomed is a held peak sweep over a region: its points inside that, the frequency of its top, and the level beside that.
type zoomed struct {
	Scan
	inside   spectrum.Curve
	region   units.Band
	emission units.Frequency
	beside   float64
}

// directInBursts reads the marks where a zoom has found the highest peak.
func (m *Bench) directInBursts(ctx context.Context, z zoomed, limit float64, in physics.Input) (verdict.Finding, error) {
	rbw, top := z.Settings.RBW, z.inside.Highest()
	slow := physics.SlowFilter(m.Bursts(), rbw, false)
	// In a held trace, noise lies about this far above its mean, and a peak that stands twice as high is more than noise.
	const usualCrest, standsOut = 8, 2
	if top.Power*slow < limit/4 && top.Power < standsOut*z.beside {
		return m.NewFinding(top.Frequency, z.region, Level{Power: top.Power, Settings: z.Settings}, top.Power, rbw, peakSearchMethod), nil
	}
	filter := physics.Follow(m.Bursts(), rbw).Alone()
	read := func(f units.Frequency) (Level, error) {
		f = min(z.region.High, max(z.region.Low, f))
		await := func(samples float64) (Level, error) {
			return m.awaitLevel(z.Within(units.Around(f, rbw/4)).Highest().Power, func() (Level, error) { return m.levelOfMarks(ctx, f, filter, samples, in) })
		}
		l, err := await(4 * physics.QuickSamples)
		if precise := physics.LevelTime(m.Bursts(), rbw, physics.PreciseSamples); err == nil && l.Power > limit/2 && l.Power < 4*limit && precise > 2*l.Settings.Time {
			return await(physics.PreciseSamples)
		}
		return l, err
	}
	l, err := read(z.emission)
	// A harmonic's place is known, and among the crests of the noise its peak need not be the highest.
	const clear = 4
	if n := m.HarmonicAt(z.region.Centre(), z.region.Width()/2); n > 0 && err == nil && top.Power < clear*z.beside {
		if at := units.Frequency(n) * m.carrierAt(); z.region.Contains(at) && (at-z.emission).Abs() > rbw/10 {
			var there Level
			if there, err = read(at); there.Power > l.Power {
				l, z.emission = there, at
			}
		}
	}
	// The highest peak may be a crest of something noise-like, beside a line that is stronger in the mean.
	const others = 3
	rest := z.inside.Outside(units.Around(z.emission, rbw))
	for try := 0; try < others && err == nil && l.Power <= limit && rest.Highest().Power*slow > limit; try++ {
		next := z.Centroid(rest.Highest(), rbw/2)
		var other Level
		if other, err = read(next); other.Power > l.Power {
			l, z.emission = other, next
		}
		rest = rest.Outside(units.Around(next, rbw))
	}
	if err != nil {
		return verdict.Finding{}, err
	}
	beside := z.beside / usualCrest
	switch {
	case top.Power < standsOut*z.beside && l.proven() < alike*l.Mean:
		beside = l.Power
	case l.Power < 10*z.beside:
		// The line is so near the noise that the noise must be read the same way.
		spots := []units.Frequency{z.quietSpot(top)}
		if mirror := 2*z.emission - spots[0]; l.Power > limit && m.Within().Contains(mirror) {
			spots = append(spots, mirror) // a shoulder of phase noise stands out on one side only
		}
		beside = 0
		for _, spot := range spots {
			side, err := m.levelOfMarks(ctx, spot, filter, 4*physics.QuickSamples, in)
			if err != nil {
				return verdict.Finding{}, err
			}
			beside = max(beside, side.Power)
		}
	}
	return m.NewFinding(z.emission, z.region, l, min(beside, l.Power), rbw, directMethod), nil
}

// atSpot reads a finding of packets again where it was found. That spares a zoom, which has to meet a packet at each of its cells.
func (m *Bench) atSpot(found verdict.Finding, at units.Frequency) Gauge {
	const aside = 3 // RBWs, where a line has gone
	rbw := found.Settings.RBW
	return func(ctx context.Context, in physics.Input) (verdict.Finding, error) {
		read := func(f units.Frequency) (Level, error) {
			return m.levelOfMarks(ctx, f, physics.Follow(m.Bursts(), rbw).Alone(), physics.PreciseSamples/4, in)
		}
		l, err := m.awaitLevel(physics.PeakNoise*found.Above(), func() (Level, error) { return read(at) })
		beside := l.Power
		for _, f := range []units.Frequency{at - aside*rbw, at + aside*rbw} {
			if err == nil && beside > l.Power/10 && m.Within().Contains(f) {
				var side Level
				side, err = read(f)
				beside = min(beside, side.Power)
			}
		}
		if err != nil {
			return verdict.Finding{}, err
		}
		return m.NewFinding(found.Frequency, found.Band, l, beside, rbw, directMethod), nil
	}
}

// aboutSpot reads the middle of a region that a peak has been found in. Near the limit it reads to both sides as well, within
// the band, since a neighbour's crests may have drawn that peak aside.
func (m *Bench) aboutSpot(region, band units.Band, rbw units.Frequency, limit float64) Gauge {
	return func(ctx context.Context, in physics.Input) (best verdict.Finding, err error) {
		for i, aside := range []units.Frequency{0, -rbw / 3, rbw / 3} {
			at := region.Centre() + aside
			if i > 0 && (best.Power < limit/2 || best.Fails(limit) || !band.Contains(at)) {
				continue
			}
			f, err := m.atSpot(verdict.Finding{Frequency: at, Band: region, Settings: record.Settings{RBW: rbw}}, at)(ctx, in)
			if err != nil {
				return f, err
			}
			if f.Power > best.Power {
				best = f
			}
		}
		return best, nil
	}
}

// quietSpot is where the zoom is nearest to the level beside its top.
func (z zoomed) quietSpot(top spectrum.Point) units.Frequency {
	distance := func(p spectrum.Point) float64 {
		return math.Abs(math.Log(p.Power/z.beside)) - float64((p.Frequency-top.Frequency).Abs()/z.Settings.RBW)/10
	}
	return slices.MinFunc(z.Curve, func(a, b spectrum.Point) int { return cmp.Compare(distance(a), distance(b)) }).Frequency
}

// sweepForSum measures the cells of a sum over the band. For slow packets it holds their peaks, which bound every cell, and
// reads only the cells that matter. The others are then estimated, and most is what the highest window can hold at most.
func (m *Bench) sweepForSum(ctx context.Context, q physics.Sweep, band units.Band, reference units.Frequency, limit float64) (s Scan, most float64, err error) {
	b := m.Bursts()
	if !q.Selects(b) {
		s, err = m.Sweep(ctx, q)
		return s, 0, err
	}
	peaks := q
	peaks.Detection, peaks.Density = physics.Peak, 2
	if s, err = m.Sweep(ctx, peaks); err != nil {
		return s, 0, err
	}
	rbw := s.Settings.RBW
	slow := physics.SlowFilter(b, rbw, true)
	held := s.Merge(len(s.Curve)/q.Cells(), true).Scaled(slow)
	s.Curve, s.unproven = slices.Clone(held), held.Scaled(0)
	read := make([]bool, len(held))
	var crests, doubts []float64
	readCell := func(i int) error {
		l, err := m.awaitLevel(held[i].Power/slow, func() (Level, error) { return m.LevelAt(ctx, held[i].Frequency, rbw, q.Samples, q.Input) })
		read[i], s.Curve[i].Power, s.unproven[i].Power, s.Settings = true, min(l.Power, held[i].Power), min(l.Unproven, held[i].Power), l.Settings
		crests, doubts = append(crests, held[i].Power/s.Curve[i].Power), append(doubts, s.unproven[i].Power/s.Curve[i].Power)
		return err
	}
	// The last few cells that are read are ordinary ones, and give the crest of those that are left.
	const ordinary = 2
	var unread []int
	for count := 0; ; count++ {
		inside, _ := s.ForSumming().Confine(band, rbw)
		window := inside.Windows(reference).Highest()
		near := units.Around(window.Frequency, reference/2+rbw)
		var bounded float64
		most, unread = window.Power, nil
		for i, p := range held {
			if !read[i] && near.Contains(p.Frequency) {
				unread, bounded = append(unread, i), bounded+p.Power*float64(p.Width/rbw)
			}
		}
		slices.SortFunc(unread, func(a, b int) int { return cmp.Compare(held[b].Power, held[a].Power) })
		// A pass needs some room, for the doubts that are added later.
		settled := most <= limit/2 || bounded < most/20 && (most <= limit || most-bounded > limit)
		if len(unread) == 0 || settled && count >= physics.SelectedCells(b)-ordinary {
			break
		}
		if err := readCell(unread[0]); err != nil {
			return s, 0, err
		}
	}
	if len(unread) > 0 {
		crests, doubts = nil, nil
	}
	for i := 0; i < ordinary && i < len(unread); i++ {
		if err := readCell(unread[len(unread)*(i+1)/(ordinary+1)]); err != nil {
			return s, 0, err
		}
	}
	for i := range held {
		if !read[i] && len(crests) > 0 {
			// The least crest gives the most that the cell is likely to hold, and the highest what it is sure to.
			s.Curve[i].Power /= slices.Min(crests)
			s.unproven[i].Power = s.Curve[i].Power * (1 - (1-slices.Max(doubts))*slices.Min(crests)/slices.Max(crests))
		}
	}
	return s, most, nil
}

var (
	passingNote = text.T("The emission comes and goes by itself. Its level is that of its on-time.",
		"Излучение прерывистое. Уровень приведён для времени его существования.")
	keyingUnseen = text.T(
		"the filter that fits here cannot follow the radio's marks, or tell them from noise, so their level is known only within bounds; use a test mode with longer marks or a steady carrier",
		"допустимый здесь фильтр не успевает за посылками образца либо не отличает их от шума, поэтому их уровень известен лишь приближённо; примените режим с более длинными посылками или непрерывной несущей")
	onlyPeaksKnown = text.T("part of the band is known only by its peaks; let the radio send packets more often",
		"часть полосы известна только по пиковым уровням; настройте образец на более частую передачу пакетов")
	pulsesStretched = text.T("the emission comes in pulses too short for the narrow filter that fits here; measure it through a filter that rejects the carrier",
		"импульсы излучения слишком коротки для допустимого здесь узкого фильтра; измерьте его через фильтр, подавляющий несущую")
)
