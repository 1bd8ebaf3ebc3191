package clauses

import (
	"context"
	"math"

	"txbench/instruments"
	"txbench/internal/record"
	"txbench/internal/text"
	"txbench/internal/units"
	"txbench/procedures/internal/measure"
	"txbench/procedures/internal/physics"
	"txbench/procedures/internal/schedule"
	"txbench/procedures/internal/verdict"
	"txbench/profiles"
)

// AdjacentChannel is the power of the modulated radio in the channels beside its own, through the
// measuring filter of Б.1.1 and as a ratio to the carrier's power (Б.2.1).
func AdjacentChannel(ctx context.Context, m *measure.Bench) error {
	neighbours, err := m.Schedule.Neighbours(m.Job)
	if err != nil {
		return err
	}
	bare, err := readBareCarrier(ctx, m, neighbours)
	if err != nil {
		return err
	}
	return m.OnAir(ctx, m.TestSignal(), func() error {
		power, _, err := m.PowerByAnalyzer(ctx)
		if err != nil {
			return err
		}
		if schedule.AddsSidebands(m.EUT.Emission) {
			power.Power = min(power.Power, bare.power) // the ratio is to the carrier alone
		}
		a := &adjacency{m: m, carrier: units.FromMilliwatts(power.Power), bare: bare}
		for _, n := range neighbours {
			if err := a.measure(ctx, n); err != nil {
				return err
			}
		}
		for _, channel := range a.channels {
			if err := a.judge(ctx, channel); err != nil {
				return err
			}
		}
		a.plot()
		return nil
	})
}

// bareCarrier is what the unmodulated carrier showed. Where the radio sends none, its power is +Inf and it has no noise.
type bareCarrier struct {
	power float64
	// noise is the most that reached a filter of each rank, as a share of that power. It holds the analyzer's phase noise (Б.1.4).
	noise map[int]float64
}

func readBareCarrier(ctx context.Context, m *measure.Bench, neighbours []schedule.Neighbour) (bareCarrier, error) {
	bare := bareCarrier{power: math.Inf(1), noise: map[int]float64{}}
	if m.Plainest() != instruments.Carrier {
		return bare, nil
	}
	err := m.OnAir(ctx, instruments.Carrier, func() error {
		if m.IsModulated() {
			return nil
		}
		l, _, err := m.PowerByAnalyzer(ctx)
		bare.power = l.Power
		for _, n := range neighbours {
			if err != nil || n.Side < 0 {
				continue // phase noise is the same on both sides
			}
			var s measure.Scan
			s, err = m.Sweep(ctx, n.Sweep(n.FirstRBW(m.Analyzer()), physics.QuickSamples, m.CarrierInput()))
			bare.noise[n.Rank] = n.Passes(s.ForSumming()) / bare.power
		}
		return err
	})
	return bare, err
}

// adjacency is one measurement of all the channels.
type adjacency struct {
	m        *measure.Bench
	carrier  units.Level
	bare     bareCarrier
	channels []*channelPower
}

// channelPower is the reading of one channel.
type channelPower struct {
	schedule.Neighbour
	found verdict.Finding
	scan  measure.Scan
	// blur is the ratio by which the analyzer's own filter has raised the reading, going by a second pass through it.
	blur float64
	// thresholded is the share of a reading of bursts that a threshold gated.
	thresholded float64
	// thermal is the analyzer's own noise in the channel's filter, with no attenuation.
	thermal float64
}

const (
	// smallBlur is the 0.15 dB from which a narrower RBW is worth its time.
	smallBlur = 1.035
	// noticeableNoise is the share of a reading from which the analyzer's noise is worth less attenuation: 0.2 dB.
	noticeableNoise = 0.05
	// scatterRoom allows for a quick reading of noise that came out low.
	scatterRoom = 1.5
)

// measure reads a channel, with a narrower RBW or less attenuation where the reading shows the need.
func (a *adjacency) measure(ctx context.Context, n schedule.Neighbour) error {
	m, c := a.m, &channelPower{Neighbour: n}
	if !m.Within().Covers(n.Band()) {
		return &verdict.Doubt{Reason: verdict.BeyondReach(n.Band())}
	}
	rbw, in := n.FirstRBW(m.Analyzer()), m.CarrierInput()
	buried, err := a.read(ctx, c, rbw, physics.QuickSamples, in.Plus(burying))
	if err != nil {
		return err
	}
	c.thermal = buried.Power / physics.InputOf(buried.Settings).Attenuation.Ratio()
	least, err := m.LeastAttenuation(ctx)
	_, narrowest := n.RBWs()
	narrowest = max(narrowest, physics.QuickFor(m.Bursts().On))
	for err == nil {
		if c.found, err = a.read(ctx, c, rbw, physics.PreciseSamples/2, in); err != nil {
			break
		}
		narrower := physics.RBWAtLeast(m.Analyzer(), max(rbw/3, narrowest))
		switch noise := c.thermal * in.Attenuation.Ratio(); {
		case max(c.blur, 1/c.blur) > smallBlur && narrower < rbw:
			rbw = narrower
		case noise > noticeableNoise*c.found.Power && least < in.Attenuation && !a.passesClearly(c):
			in.Attenuation = least
		default:
			a.channels = append(a.channels, c)
			return nil
		}
	}
	return err
}

// passesClearly reports a reading 10 dB under its limit, which is not worth driving the mixer harder.
func (a *adjacency) passesClearly(c *channelPower) bool {
	const room = 10
	limit := a.zone(c).Limit
	return limit != nil && room*c.found.Power < limit.Milliwatts()
}

// read sweeps the channel and sums it through its filter.
func (a *adjacency) read(ctx context.Context, c *channelPower, rbw units.Frequency, samples float64, in physics.Input) (verdict.Finding, error) {
	s, thresholded, err := a.m.SweepPackets(ctx, c.Sweep(rbw, samples, in))
	if err != nil {
		return verdict.Finding{}, err
	}
	bins := s.ForSumming()
	power := c.Passes(bins)
	c.scan, c.blur, c.thresholded = s, c.PassesBlurred(bins, s.Settings.RBW)/power, c.Passes(thresholded.ForSumming())/power
	s.Settings.Summed = verdict.ThreeDigits(c.NoiseBandwidth())
	noise := min(power, c.thermal*physics.InputOf(s.Settings).Attenuation.Ratio())
	return verdict.Finding{Frequency: c.Centre, Band: c.Band(), Power: power, Beside: noise, Floor: noise, UpTo: 1, DownTo: 1,
		Settings: s.Settings, Method: adjacentMethod(c.Neighbour)}, nil
}

// judge makes sure that an excess is the radio's, and reports the channel.
func (a *adjacency) judge(ctx context.Context, c *channelPower) error {
	m, zone := a.m, a.zone(c)
	limit := verdict.Milliwatts(zone.Limit)
	f, err := a.withoutIntermodulation(ctx, c, limit)
	if err != nil {
		return err
	}
	f.Phase = a.phaseNoiseIn(c)
	f.Floor = min(f.Power, f.Floor+f.Phase)
	allowForBlur(&f, c.blur)
	a.allowForGate(&f, c.thresholded)

	r := m.Reading(m.Test())
	r.CompareEmission(f, zone, m.Mode)
	r.RelativeTo(a.carrier, c.HasFloor() && !a.byAir())
	if a.byAir() {
		if err := a.allowForAir(ctx, &r, c, f, limit); err != nil {
			return err
		}
	} else {
		r.Note(ratioNote(a.carrier))
	}
	r.Quantity, r.Reference, r.Retry = c.Name(), 0, false
	r.WithholdPass(a.declaredPhaseNoiseHides(c, limit))
	if r.Verdict != record.Fail {
		r.Withhold(a.whyUnfit())
	}
	if r.Verdict == record.Pass {
		if err := a.watch(ctx, &r, c, limit); err != nil {
			return err
		}
	}
	if m.Bursts().Period > 0 {
		r.Note(measure.BurstNote)
	}
	if width := m.Signal().Width; width > 0 && width < m.EUT.Bandwidth()/2 {
		r.Note(fillsOnly(verdict.ThreeDigits(width)))
	}
	m.Report(r)
	return nil
}

// allowForBlur takes a small blur off, since on an even slope the second pass repeats the first exactly.
// The truth is taken to lie between the plain reading and one with twice the blur taken off.
func allowForBlur(f *verdict.Finding, blur float64) {
	const correctable = 1.26 // 1 dB
	plain, twice := 1.0, 1/(blur*blur)
	if max(blur, 1/blur) < correctable {
		f.Power, f.Floor, plain, twice = f.Power/blur, f.Floor/blur, blur, 1/blur
	}
	f.Widen(min(plain, twice), max(plain, twice), filterBlurs(f.Settings.RBW))
}

// allowForGate keeps a reading of bursts from failing by what their gate may add. Where a burst
// holds few independent samples of noise, a threshold drops the weak ones at its ends.
func (a *adjacency) allowForGate(f *verdict.Finding, thresholded float64) {
	// dropped is how many samples that may be: 0.7 dB of a burst with eight. A gate of the burst's own
	// length only leans towards its stronger end, by 0.3 dB.
	const dropped, leaning = 1.4, 0.6
	if b := a.m.Bursts(); b.Period > 0 {
		samples := max(1, float64(f.Settings.RBW)*b.On.Seconds())
		f.Widen(samples/(samples+leaning+(dropped-leaning)*thresholded), 1, burstsTooShort)
	}
}

// watch looks in a channel that has passed for what one sweep can miss.
func (a *adjacency) watch(ctx context.Context, r *verdict.Reading, c *channelPower, limit float64) error {
	held, err := a.m.WatchBeside(ctx, c.Band(), c.scan.Curve, c.scan.Settings.RBW, physics.InputOf(c.scan.Settings))
	if err != nil {
		return err
	}
	passing := held.Highest()
	if passing.Power > 0 {
		passing.Power = c.Passes(held.ForSumming())
	}
	return a.m.HeedWatch(ctx, r, held, c.found.Power, passing, limit)
}

// withoutIntermodulation adds attenuation until the reading holds still: the analyzer's own products of a
// modulated signal fall into the next channel, and by 20 dB with each step. They can cancel the radio's too.
func (a *adjacency) withoutIntermodulation(ctx context.Context, c *channelPower, limit float64) (verdict.Finding, error) {
	// Two readings of noise at this precision agree within 0.5 dB. A reading 6 dB under its limit needs no second one.
	const agree, clearlyUnder = 1.12, 4
	f := c.found
	for math.IsInf(limit, 1) || clearlyUnder*f.Power > limit {
		in := physics.InputOf(f.Settings).Plus(physics.AttenuatorStep)
		noise := c.thermal * in.Attenuation.Ratio()
		if in.Attenuation > a.m.Analyzer().MaxAttenuation || noise > f.Power {
			// No further step can tell, so all that a poor mixer would make stays in doubt.
			own := f.Power - f.Floor
			f.Widen(physics.PeakWithout(own, a.mixerProduct(c, f))/own, 1, intermodulates.reason)
			break
		}
		again := *c
		next, err := a.read(ctx, &again, f.Settings.RBW, physics.PreciseSamples/2, in)
		if err != nil {
			return f, err
		}
		before, after, slack := f.Power-f.Floor, next.Power-next.Floor, (scatterRoom-1)*next.Floor
		if after+slack > before/agree && after-slack < before*agree {
			break
		}
		f = next
	}
	return f, nil
}

// mixerProduct is the most that a poor mixer spreads into the channel. Third-order products reach one width of the signal beyond its edges.
func (a *adjacency) mixerProduct(c *channelPower, f verdict.Finding) float64 {
	signal := a.m.CarrierBand()
	if schedule.LevelEnvelope(a.m.EUT.Emission) || signal.Widened(signal.Width()).Within(c.Band()).Empty() {
		return 0
	}
	atMixer := a.m.AtInput().Plus(-physics.InputOf(f.Settings).Attenuation)
	return a.carrier.Plus(2 * atMixer.Over(poorIntercept)).Milliwatts()
}

// phaseNoiseIn is the most that the analyzer's phase noise puts into a channel: the least of what the bench
// declares, what the bare carrier showed, and what the other channels hold. It is the same on both
// sides, and rises towards the carrier by 40 dB a decade at most.
func (a *adjacency) phaseNoiseIn(c *channelPower) float64 {
	// Modulation brings the signal's edges nearer to the filter, and its noise with them.
	const spreadRoom = 2
	m := a.m
	most := c.Integrate(func(f units.Frequency) float64 { return phaseNoiseAt(m, f, c.found.Settings.RBW, units.Hz) })
	if share, seen := a.bare.noise[c.Rank]; seen {
		most = min(most, spreadRoom*scatterRoom*share*a.carrier.Milliwatts())
	}
	distance := func(c *channelPower) float64 { return float64((c.Centre - m.Signal().Centre).Abs()) }
	for _, other := range a.channels {
		rise := math.Pow(max(1, distance(other)/distance(c)), 4) * float64(c.NoiseBandwidth()/other.NoiseBandwidth())
		most = min(most, scatterRoom*rise*other.found.Power)
	}
	return most
}

// declaredPhaseNoiseHides says so if the bench file itself puts the analyzer's noise over the limit.
func (a *adjacency) declaredPhaseNoiseHides(c *channelPower, limit float64) text.Text {
	m := a.m
	floor := physics.PhaseNoise(m.Schedule.Bench, m.Analyzer().PhaseNoise, m.AtInput(), m.Path, c.Centre, c.NoiseBandwidth())
	if m.Schedule.Bench.Instruments[profiles.Analyzer].PhaseNoise == nil || floor.Milliwatts() <= limit {
		return text.Text{}
	}
	return verdict.PhaseNoiseHides(floor, units.FromMilliwatts(limit))
}

// whyUnfit says why the signal on the air earns no pass, or is empty.
func (a *adjacency) whyUnfit() text.Text {
	m := a.m
	switch sideband := m.EUT.Emission.SingleSideband(); {
	case sideband && m.Signal().Width == 0:
		return sentOneLine
	case sideband && !a.byAir() && m.EUT.Power != nil && m.EUT.Power.Over(a.carrier) > underdriven:
		return underRatedPower(a.carrier, *m.EUT.Power)
	}
	return m.ModulationMissing()
}

// plot draws what was swept of each channel, in dB from the carrier.
func (a *adjacency) plot() {
	for _, c := range a.channels {
		curve := measure.Points(c.scan.Within(units.Around(c.Centre, c.NoiseBandwidth()).Within(c.Band())))
		for i := range curve {
			curve[i].Y -= float64(a.carrier)
		}
		a.m.Plot(record.Trace{XUnit: "Hz", YUnit: "dB", Settings: &c.scan.Settings, Band: c.Band(), Panel: adjacentPanel,
			Series: text.F("%v, RBW %v", "%v, RBW %v", c.Name(), c.scan.Settings.RBW)}, curve)
	}
}

var adjacentPanel = text.T("Spectrum in the neighbouring channels, from the carrier's power", "Спектр в соседних каналах относительно мощности несущей")

func adjacentMethod(n schedule.Neighbour) text.Text {
	filter := text.F("a rectangular filter %v wide", "прямоугольный фильтр шириной %v", n.Band().Width())
	if len(n.Shape) > 1 || n.Shape[0].Attenuation > 0 {
		var points []text.Text
		for _, p := range n.Shape {
			points = append(points, text.F("%v at ±%v", "%v при ±%v", p.Attenuation, p.Offset))
		}
		filter = text.F("a filter that attenuates by %v, straight in dB from its centre", "фильтр с ослаблением %v, линейным в децибелах от его центра", text.Join(", ", points...))
	}
	if n.OwnFilter {
		filter = text.F("%v, which the plan declares", "%v (задан в плане)", filter)
	}
	return text.F("Spectrum analyzer, RMS detector, with modulation on. The spectrum is summed through %v. The channels count from the nominal frequency (Б.1.1, Б.2.1).",
		"Анализатор спектра, среднеквадратический детектор, в режиме модуляции. Спектр просуммирован через %v. Каналы отсчитываются от номинальной частоты (Б.1.1, Б.2.1).", filter)
}

var burstsTooShort = text.T("the bursts are so short for the analyzer's filter that noise in them may read high by more than the excess; use a continuous test signal",
	"пакеты настолько коротки для фильтра анализатора, что шум в них может быть завышен больше, чем на величину превышения; примените непрерывный испытательный сигнал")

func ratioNote(carrier units.Level) text.Text {
	return text.F("0 dBc is the carrier's power, %v.", "За 0 дБн принята мощность несущей, %v.", carrier)
}

func filterBlurs(rbw units.Frequency) text.Text {
	return text.F("the analyzer's %v filter blurs the spectrum across the slope of the channel's filter by more than the margin; use a narrower one, and a continuous test signal if the radio sends bursts",
		"фильтр анализатора (%v) размывает спектр на скате канального фильтра больше, чем на величину запаса; примените более узкий фильтр, а при пакетной передаче — непрерывный испытательный сигнал", rbw)
}
