package calibrate

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"math"
	"math/cmplx"
	"slices"
	"time"

	"txbench/internal/radiometry"

	"txbench/instruments"
	"txbench/internal/fault"
	"txbench/internal/operator"
	"txbench/internal/text"
	"txbench/internal/units"
	"txbench/profiles"
)

// siteSweeper is a measurement of site factors that is under way.
type siteSweeper struct {
	*siteJob
	Setup
	generator instruments.Generator
	analyzer  instruments.Analyzer
	// mast is nil where the measuring antenna stays at the radio's height.
	mast      instruments.Positioner
	feeding   bool
	polarised instruments.Polarisation
}

func (j *siteJob) sweeper(setup Setup, devices map[profiles.Role]instruments.Device) *siteSweeper {
	s := &siteSweeper{siteJob: j, Setup: setup, analyzer: devices[profiles.Analyzer].(instruments.Analyzer)}
	s.generator, _ = devices[profiles.Generator].(instruments.Generator)
	s.mast, _ = devices[profiles.Mast].(instruments.Positioner)
	return s
}

func (s *siteSweeper) mount(ctx context.Context) error {
	words := mountWords(s.Site, s.profile.Site.Distance)
	if s.profile.Site.Kind == profiles.TEMCell {
		words = text.F("Connect the port of the empty TEM cell to the analyzer by “%s”, as for a test. Make sure of the cable and its connectors: later runs take today's levels as right.",
			"Подключите выход пустой ТЕМ-камеры к анализатору по схеме «%s», как при испытаниях. Убедитесь в исправности кабеля и разъёмов: при испытаниях сегодняшние уровни будут считаться верными.", s.Site)
	}
	return s.ask(ctx, operator.Prompt{Kind: operator.Mount, Antenna: s.Site, Text: words})
}

// measure has each substitution antenna put up once in each polarisation, and a dipole once for each frequency too.
func (s *siteSweeper) measure(ctx context.Context) (*siteResult, error) {
	j, setup := s.siteJob, s.Setup
	r := &siteResult{time: setup.Clock.Now(), simulated: setup.Simulated, generator: s.generator.Identity(), analyzer: s.analyzer.Identity()}
	band := j.band.Within(s.analyzer.Capabilities().Range)
	if band.Empty() {
		return nil, fault.F("the analyzer does not reach %v; use one that does", "анализатор не охватывает полосу %v; примените другой анализатор", j.band)
	}
	all := j.frequencies(band)
	factors := map[instruments.Polarisation]map[units.Frequency]units.Gain{instruments.Vertical: {}, instruments.Horizontal: {}}
	for _, antenna := range j.profile.Site.Substitution {
		own := slices.DeleteFunc(slices.Clone(all), func(f units.Frequency) bool { return j.substituteAt(f) != antenna })
		if len(own) == 0 {
			continue
		}
		r.used = append(r.used, antenna)
		together := len(own)
		if antenna.Size == 0 {
			together = 1
		}
		for _, p := range []instruments.Polarisation{instruments.Vertical, instruments.Horizontal} {
			for frequencies := range slices.Chunk(own, together) {
				found, err := s.substitute(ctx, antenna, p, frequencies)
				if err != nil {
					return nil, err
				}
				maps.Copy(factors[p], found)
			}
		}
	}
	return r.fill(all, factors[instruments.Vertical], factors[instruments.Horizontal])
}

// fill makes the tables. A row that was not received in both polarisations is left out, but no two in a row inside the band.
func (r *siteResult) fill(all []units.Frequency, vertical, horizontal map[units.Frequency]units.Gain) (*siteResult, error) {
	var lost []units.Frequency
	last := -1
	for i, f := range all {
		v, hasV := vertical[f]
		h, hasH := horizontal[f]
		if !hasV || !hasH {
			lost = append(lost, f)
			continue
		}
		if last >= 0 && i-last > 2 {
			return nil, notReceived(units.Band{Low: all[last+1], High: all[i-1]})
		}
		last, r.vertical, r.horizontal = i, append(r.vertical, profiles.Point{Frequency: f, Value: v}), append(r.horizontal, profiles.Point{Frequency: f, Value: h})
	}
	if len(r.vertical) < 2 {
		return nil, notReceived(units.Band{Low: all[0], High: all[len(all)-1]})
	}
	if len(lost) > 0 {
		r.warnings = append(r.warnings, text.F("at %d of the frequencies, from %v to %v, the generator was refused or not received clear of noise and ambients; they are left out",
			"на части частот (%d, от %v до %v) генератор не принял настройку или не выделяется на фоне шумов и внешних сигналов; они пропущены", len(lost), lost[0], lost[len(lost)-1]))
	}
	return r, nil
}

// sample is what arrived at one height: the level at the measuring antenna's terminals, less the EIRP that was sent.
type sample struct {
	height float64
	gain   units.Gain
}

const (
	// clearOfAmbients is how far the generator must be above what is there without it, which then adds under 0.05 dB.
	clearOfAmbients units.Gain = 20
	// muchLouder is what is added to a tone that is not so far above it.
	muchLouder units.Gain = 30
	// fromGeometry is the most that a factor can differ from what the two rays give, as in a run's substitution.
	fromGeometry units.Gain = 15
)

// substitute finds the factors of some frequencies. The mast travels once to find each one's best heights, and once more to read them there.
func (s *siteSweeper) substitute(ctx context.Context, antenna *profiles.Antenna, p instruments.Polarisation, frequencies []units.Frequency) (map[units.Frequency]units.Gain, error) {
	if err := s.swapIn(ctx, antenna, p, frequencies[0]); err != nil {
		return nil, err
	}
	stops := map[units.Frequency][]float64{}
	for _, f := range frequencies {
		stops[f] = s.heights(p, f)
	}
	if low, high := s.lift(p); high > low {
		profile := map[units.Frequency][]sample{}
		err := s.travel(ctx, stops, 1, func(f units.Frequency, height float64) error {
			on, _, err := s.read(ctx, antenna, f, 0, false)
			profile[f] = append(profile[f], sample{height, on})
			return err
		})
		if err != nil {
			return nil, err
		}
		for f := range stops {
			stops[f] = summits(profile[f])
		}
	}
	factors := map[units.Frequency]units.Gain{}
	err := s.travel(ctx, stops, -1, func(f units.Frequency, _ float64) error {
		for _, louder := range []units.Gain{0, muchLouder} {
			on, off, err := s.read(ctx, antenna, f, louder, true)
			if err != nil {
				return err
			}
			if on-off < clearOfAmbients {
				continue
			}
			if before, seen := factors[f]; !seen || -on < before {
				factors[f] = -on
			}
			break
		}
		return nil
	})
	for _, f := range frequencies {
		factor, seen := factors[f]
		if apart := factor - s.freeSpace(f) + s.floorGain(p, f); err == nil && seen && apart.Abs() > fromGeometry {
			err = farFromGeometry(f, apart)
		}
	}
	return factors, err
}

// floorGain is the most that the floor's ray adds at any height. It is negative where the two rays never come into step.
func (s *siteSweeper) floorGain(p instruments.Polarisation, f units.Frequency) units.Gain {
	site := s.profile.Site
	if site.Kind != profiles.GroundPlane {
		return 0
	}
	distance, source := float64(site.Distance), float64(site.Height)
	ray := func(rise float64) complex128 {
		length := math.Hypot(distance, rise)
		return cmplx.Rect(distance/length, 2*math.Pi*length/float64(radiometry.Wavelength(f)))
	}
	var most float64
	for _, height := range s.heights(p, f) {
		reflected := ray(height + source)
		if p == instruments.Horizontal {
			reflected = -reflected // metal reverses a level field
		}
		most = max(most, cmplx.Abs(ray(height-source)+reflected))
	}
	return 2 * units.Decibels(most)
}

// travel visits the heights that any frequency asks for, upwards if way is 1. A frequency that the generator refuses is dropped.
func (s *siteSweeper) travel(ctx context.Context, stops map[units.Frequency][]float64, way int, visit func(units.Frequency, float64) error) error {
	at := map[float64][]units.Frequency{}
	for _, f := range slices.Sorted(maps.Keys(stops)) {
		for _, height := range stops[f] {
			at[height] = append(at[height], f)
		}
	}
	for _, height := range slices.SortedFunc(maps.Keys(at), func(a, b float64) int { return way * cmp.Compare(a, b) }) {
		if err := s.move(ctx, height); err != nil {
			return err
		}
		for _, f := range at[height] {
			if _, wanted := stops[f]; !wanted {
				continue
			}
			err := visit(f, height)
			if errors.Is(err, errRefused) {
				delete(stops, f)
				s.feeding, err = false, errors.Join(s.generator.Safe(ctx), s.generator.Setup(ctx))
			}
			if err != nil {
				return err
			}
		}
	}
	return s.feed(ctx, false)
}

// lift is the range of heights: 1 to 4 m over a ground plane (A.1.4), else the radio's own.
func (s *siteSweeper) lift(p instruments.Polarisation) (low, high float64) {
	site, travel := s.profile.Site, profiles.Travel{Low: 1, High: 4}
	low, high = float64(site.Height), float64(site.Height)
	if s.mast == nil {
		return low, high
	}
	if site.Kind == profiles.GroundPlane {
		low, high = travel.Low, travel.High
	}
	if p == instruments.Vertical {
		low = max(low, float64(clearance+s.antenna.Size/2))
	}
	travel = *cmp.Or(s.profile.Instruments[profiles.Mast].Travel, &travel)
	within := func(h float64) float64 { return min(travel.High, max(travel.Low, h)) }
	return within(low), within(max(low, high))
}

// heights are those between which the floor's ray slips by a sixth of a wavelength at most. The
// steps are 2 cm doubled so many times, so that many frequencies share each stop of the mast.
func (s *siteSweeper) heights(p instruments.Polarisation, f units.Frequency) []float64 {
	const finest, slip = 0.02, 1.0 / 6
	site := s.profile.Site
	low, high := s.lift(p)
	distance, source := float64(site.Distance), float64(site.Height)
	// The rays part fastest where the mast is lowest.
	perMetre := (low+source)/math.Hypot(distance, low+source) - (low-source)/math.Hypot(distance, low-source)
	widest := min(float64(site.HeightStep), slip*float64(radiometry.Wavelength(f))/perMetre)
	step := finest * math.Exp2(max(0, math.Floor(math.Log2(widest/finest))))
	var heights []float64
	for i := 0.0; low+i*step < high; i++ {
		heights = append(heights, centimetres(low+i*step))
	}
	heights = append(heights, high)
	heights[0] = low
	return slices.Compact(heights)
}

func centimetres(height float64) float64 { return math.Round(height*100) / 100 }

// summits returns the tops of the two highest lobes, each at the vertex of a parabola through its three samples.
func summits(samples []sample) (heights []float64) {
	const lobes = 2
	var tops []sample
	for i, b := range samples {
		a, c := samples[max(0, i-1)], samples[min(len(samples)-1, i+1)]
		if b.gain < max(a.gain, c.gain) {
			continue
		}
		before, after := (b.height-a.height)*float64(b.gain-c.gain), (c.height-b.height)*float64(b.gain-a.gain)
		if before+after > 0 {
			b.height = min(c.height, max(a.height, centimetres(b.height+((c.height-b.height)*after-(b.height-a.height)*before)/(2*(before+after)))))
		}
		tops = append(tops, b)
	}
	slices.SortStableFunc(tops, func(a, b sample) int { return cmp.Compare(b.gain, a.gain) })
	for _, top := range tops[:min(lobes, len(tops))] {
		heights = append(heights, top.height)
	}
	return heights
}

// freeSpace is the factor that the distance and the measuring antenna's declared gain give.
func (s *siteSweeper) freeSpace(f units.Frequency) units.Gain {
	gain, _ := s.antenna.Gain.At(f)
	return radiometry.FreeSpaceLoss(s.profile.Site.Distance, f) - gain
}

var errRefused = fault.F("the generator refuses the frequency", "генератор не принимает эту частоту")

// read feeds the antenna and returns what arrives at the measuring antenna's terminals, less the
// EIRP. With ambient, it also returns what is there with the generator off, on the same scale.
func (s *siteSweeper) read(ctx context.Context, antenna *profiles.Antenna, f units.Frequency, louder units.Gain, ambient bool) (on, off units.Gain, err error) {
	// The tone should reach the analyzer clear of its noise, with little for an open site to radiate.
	const arriving, least, usualMost units.Level = -55, -100, 10
	const timeBases units.PPM = 20 // of the generator and the analyzer together
	gain, _ := antenna.Gain.At(f)
	feeder, _ := antenna.Loss.At(f)
	cable, _ := s.antenna.Loss.At(f)
	most := *cmp.Or(s.profile.Instruments[profiles.Generator].MaxLevel, new(usualMost))
	wanted := units.Level(math.Round(float64(arriving.Plus(louder + cable + s.freeSpace(f) + feeder - gain))))
	level, err := s.generator.SetRF(ctx, f, min(most, max(least, wanted)))
	if errors.Is(err, instruments.ErrRejected) && !errors.Is(err, instruments.ErrLink) {
		return 0, 0, errRefused
	}
	if err != nil {
		return 0, 0, err
	}
	receive := func(feeding bool) (units.Gain, error) {
		if err := s.feed(ctx, feeding); err != nil {
			return 0, err
		}
		reading, err := s.receive(ctx, f, max(10*units.KHz, timeBases.Of(f)), louder)
		return -radiometry.Substitution(radiometry.SentEIRP(level, feeder, gain), reading.Plus(cable)), err
	}
	if on, err = receive(true); err == nil && ambient {
		off, err = receive(false)
	}
	return on, off, err
}

// receive reads the analyzer in a filter that is at least so wide.
func (s *siteSweeper) receive(ctx context.Context, f, leastRBW units.Frequency, louder units.Gain) (units.Level, error) {
	const (
		attenuation  units.Gain  = 10
		highestMixer units.Level = -10
	)
	caps := s.analyzer.Capabilities()
	filter, _ := slices.BinarySearch(caps.RBWs, leastRBW)
	settings := instruments.Settings{Band: units.Around(f, 0), RBW: caps.RBWs[min(filter, len(caps.RBWs)-1)], Detector: instruments.RMS, Points: caps.MinPoints,
		Time: max(10*time.Millisecond, caps.MinZeroSpanTime), Attenuation: min(caps.MaxAttenuation, attenuation+min(attenuation, louder))}
	settings.Reference = highestMixer.Plus(settings.Attenuation)
	t, err := s.analyzer.Sweep(ctx, settings)
	switch {
	case err != nil:
		return 0, err
	case t.Overload || t.Uncalibrated || t.Unlocked || len(t.Levels) == 0:
		return 0, fault.F("at %v the analyzer reports an overload, an uncalibrated state or an unlocked reference; mend that and measure again",
			"на частоте %v анализатор сообщает о перегрузке, некалиброванном состоянии или отсутствии синхронизации; устраните это и повторите измерение", f)
	}
	var sum float64
	for _, l := range t.Levels {
		sum += l.Milliwatts()
	}
	return units.FromMilliwatts(sum / float64(len(t.Levels))), nil
}

func (s *siteSweeper) feed(ctx context.Context, on bool) error {
	if s.feeding == on {
		return nil
	}
	s.feeding = on
	return s.generator.EnableRF(ctx, on)
}

// ask puts a prompt with the generator off, since a person then goes onto the site.
func (s *siteSweeper) ask(ctx context.Context, p operator.Prompt) error {
	if err := s.feed(ctx, false); err != nil {
		return err
	}
	_, err := s.Operator.Ask(ctx, p)
	return err
}

func (s *siteSweeper) move(ctx context.Context, height float64) error {
	if s.mast == nil {
		return nil
	}
	if s.mast.Identity().Typed {
		if err := s.feed(ctx, false); err != nil {
			return err
		}
	}
	_, err := s.mast.Move(ctx, height)
	return err
}

// swapIn has both antennas turned to a polarisation.
func (s *siteSweeper) swapIn(ctx context.Context, antenna *profiles.Antenna, p instruments.Polarisation, f units.Frequency) error {
	prompt := operator.Prompt{Kind: operator.Substitute, Antenna: antenna.Name, State: string(p)}
	if antenna.Size == 0 {
		prompt.Frequency = f
	}
	prompt.Text = swapWords(antenna.Name, s.profile.Site.Height, p, prompt.Frequency)
	if err := s.ask(ctx, prompt); err != nil {
		return err
	}
	return s.polarise(ctx, p)
}

// polarise turns the measuring antenna. An upright one may not go as low as a level one, so the mast is raised first.
func (s *siteSweeper) polarise(ctx context.Context, p instruments.Polarisation) error {
	if s.polarised == p {
		return nil
	}
	if s.polarised = p; s.mast == nil {
		return s.ask(ctx, operator.Prompt{Kind: operator.Set, Role: string(profiles.Mast), Quantity: "polarisation", State: string(p),
			Text: text.F("Turn the measuring antenna to %v, and leave the site.", "Установите измерительную антенну: %v, и покиньте площадку.", polarisations[p])})
	}
	low, _ := s.lift(instruments.Vertical)
	if err := s.move(ctx, low); err != nil {
		return err
	}
	return s.mast.Polarise(ctx, p)
}

var polarisations = map[instruments.Polarisation]text.Text{
	instruments.Vertical:   text.T("vertical polarisation", "вертикальная поляризация"),
	instruments.Horizontal: text.T("horizontal polarisation", "горизонтальная поляризация"),
}

func mountWords(antenna string, distance units.Length) text.Text {
	return text.F("Put the measuring antenna “%s” on the mast, %v from the turntable's axis, and connect it to the analyzer as for a test. The generator is off.",
		"Установите измерительную антенну «%s» на мачту на расстоянии %v от оси поворотного стола и подключите её к анализатору, как при испытаниях. Выход генератора выключен.", antenna, distance)
}

func swapWords(antenna string, height units.Length, p instruments.Polarisation, tunedTo units.Frequency) text.Text {
	var tuned text.Text
	if tunedTo > 0 {
		tuned = text.F(", tuned to %v", ", настройка на %v", tunedTo)
	}
	return text.F("Put the substitution antenna “%s” on the turntable's axis at a height of %v, facing the mast, in %v%v. Connect it to the generator and leave the site. The generator is off.",
		"Установите антенну замещения «%s» на оси поворотного стола на высоте %v, в направлении мачты: %v%v. Подключите её к генератору и покиньте площадку. Выход генератора выключен.",
		antenna, height, polarisations[p], tuned)
}

func notReceived(band units.Band) error {
	return fault.F("in %v the generator was not received clear of noise and ambients; check both antennas, their cables and the generator's max_level, or leave that band out with --from and --to",
		"в полосе %v сигнал генератора не выделяется на фоне шумов и внешних сигналов; проверьте обе антенны, их кабели и max_level генератора либо исключите эту полосу параметрами --from и --to", band)
}

func farFromGeometry(f units.Frequency, apart units.Gain) error {
	return fault.F("at %v the signal is %v away from what the distance and the antennas' gains give; check the polarisation and both cables, and give the measuring antenna's gain as a table",
		"на частоте %v сигнал на %v отличается от расчётного для этого расстояния и усиления антенн; проверьте поляризацию и оба кабеля и задайте усиление измерительной антенны таблицей", f, hundredths(apart.Abs()))
}
