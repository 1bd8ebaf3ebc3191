package saved

import (
	"cmp"
	"fmt"
	"math"
	"path"
	"slices"
	"strings"

	"txbench/internal/record"
	"txbench/internal/text"
	"txbench/internal/units"
	"txbench/procedures/internal/physics"
	"txbench/procedures/internal/spectrum"
	"txbench/profiles"
)

// savedSweep is a saved trace, corrected to the connector.
type savedSweep struct {
	SavedTrace
	path  *profiles.Path
	curve spectrum.Curve
	// covered is where it has points: rows missing from a file leave a gap.
	covered []units.Band
	// rbw is the width at −3 dB.
	rbw units.Frequency
	// unreal says that it has a stretch which is too low to have been measured.
	unreal bool
}

func newSavedSweep(t SavedTrace, through *profiles.Path) *savedSweep {
	s := &savedSweep{SavedTrace: t, path: through, rbw: t.RBW}
	if t.EMIFilter {
		s.rbw /= math.Sqrt2
	}
	s.unreal = s.underThermalNoise()
	s.curve = make(spectrum.Curve, 0, len(t.Levels))
	usable := spectrum.Everywhere
	if through != nil {
		usable = through.Usable()
	}
	f := t.Frequencies
	step := func(i int) units.Frequency {
		if i < 1 || i >= len(f) {
			return units.Frequency(math.Inf(1))
		}
		return f[i] - f[i-1]
	}
	// joined is the step up to point i, or 0 where that is a gap.
	joined := func(i int) units.Frequency {
		if i < 1 || i >= len(f) || step(i) > s.rbw && step(i) > 1.5*min(step(i-1), step(i+1)) {
			return 0
		}
		return step(i)
	}
	for i, level := range t.Levels {
		below, above := joined(i), joined(i+1)
		width := cmp.Or(max(below, above), s.rbw/2)
		// An end point vouches only for what its filter takes in.
		beyond := max(s.rbw/4, min(width, s.rbw)/2)
		if t.Centred {
			beyond = max(beyond, width/2)
		}
		cell := units.Band{Low: f[i] - cmp.Or(below/2, beyond), High: f[i] + cmp.Or(above/2, beyond)}.Within(usable)
		if cell.Empty() {
			continue
		}
		var loss units.Gain
		if through != nil {
			// The path accounts for the whole loss, so the analyzer's own offset would count twice.
			loss, level = physics.LossAt(through, min(usable.High, max(usable.Low, f[i]))), level.Plus(-t.Offset)
		}
		s.curve = append(s.curve, spectrum.Point{Frequency: f[i], Width: width, Power: level.Plus(loss).Milliwatts(), Loss: loss.Ratio()})
		if n := len(s.covered); n > 0 && cell.Low <= s.covered[n-1].High+units.Hz {
			s.covered[n-1].High = cell.High
		} else {
			s.covered = append(s.covered, cell)
		}
	}
	return s
}

// underThermalNoise finds a run of points far under the noise of a resistor at room temperature: the
// fill of an unfinished sweep, or levels in another unit. A single sample of noise may dip that far.
func (s *savedSweep) underThermalNoise() bool {
	const thermal, allowance, longest = -174, 20, 10
	least := units.Level(thermal - allowance).Plus(units.Decibels(float64(s.rbw)))
	run := 0
	for _, level := range s.Levels {
		if run++; level >= least {
			run = 0
		} else if run == min(longest, len(s.Levels)) {
			return true
		}
	}
	return false
}

func (s *savedSweep) name() string {
	name := path.Base(strings.ReplaceAll(s.File.Name, `\`, "/"))
	if s.Number > 1 {
		name += fmt.Sprintf(" (%d)", s.Number)
	}
	return name
}

// isOther reports that the file names a serial number which is not the bench's analyzer's.
func (s *savedSweep) isOther(declared *profiles.Instrument) bool {
	return s.Serial != "" && declared.Serial != "" && !strings.Contains(s.Serial, declared.Serial)
}

func (s *savedSweep) settings() record.Settings {
	return record.Settings{RBW: s.RBW, VBW: s.VBW, Detector: string(s.Detector), Points: len(s.Levels), Attenuation: s.Attenuation, Preamp: s.Preamp}
}

// touching returns the points whose cells reach into the band, and the widest step between them.
func (s *savedSweep) touching(band units.Band) (c spectrum.Curve, step units.Frequency) {
	reaches := func(p spectrum.Point) bool {
		return !units.Around(p.Frequency, max(p.Width/2, s.rbw/4)).Within(band).Empty()
	}
	from := slices.IndexFunc(s.curve, reaches)
	if from < 0 {
		return nil, 0
	}
	to := from
	for ; to < len(s.curve) && reaches(s.curve[to]); to++ {
		step = max(step, s.curve[to].Width)
	}
	return s.curve[from:to], step
}

// fewestInASweep is the fewest points that an analyzer sweeps. A file of fewer is a list of readings, whatever its detector.
const fewestInASweep = 100

func (s *savedSweep) detectsPeaks() bool { return s.Detector == "peak" || s.Detector == "normal" }

// holdsPeaks reports that each point is the highest level in its whole cell.
func (s *savedSweep) holdsPeaks() bool { return s.detectsPeaks() && len(s.Levels) >= fewestInASweep }

// tooShort is the reason to give where only the count of its points keeps the trace from holding peaks.
func (s *savedSweep) tooShort() text.Text {
	if !s.detectsPeaks() || s.holdsPeaks() {
		return text.Text{}
	}
	return text.F("%s has only %d points, and fewer than %d are taken as separate readings, which may miss a line or a pulse between them; save the whole sweep",
		"в спектрограмме %s всего точек: %d, а менее %d точек считаются отдельными отсчётами, между которыми можно пропустить составляющую или импульс; сохраните всю развёртку", s.name(), len(s.Levels), fewestInASweep)
}

// keepsPulses reports that nothing in the analyzer has smoothed a short pulse.
func (s *savedSweep) keepsPulses() bool {
	return s.holdsPeaks() && !strings.HasSuffix(s.Trace.Mode, "average") && (s.VBW == 0 || s.VBW >= s.rbw)
}

// sums reports that the points add up to the power that they stand for.
func (s *savedSweep) sums(step units.Frequency) bool {
	return s.Detector == "rms" || s.Detector == "sample" && s.Trace.Mode != "max-hold" && step <= 0.505*s.rbw
}

// logAveraging is the 2.5 dB by which averaging decibels reads noise low.
const logAveraging = 1.781

// bias is the most by which averaging may have lowered a noise-like emission.
func (s *savedSweep) bias() float64 {
	if s.Detector == "average" || s.Trace.Mode == "log-average" || s.VBW > 0 && s.VBW < s.rbw/2 {
		return logAveraging
	}
	return 1
}

// scallop is the most by which a line between two points reads low, for a Gaussian filter.
func (s *savedSweep) scallop(step units.Frequency) float64 {
	x := float64(step / s.rbw)
	switch {
	case s.holdsPeaks():
		return 1
	case s.Detector == "rms": // the line lies on the edge between two cells, and each averages half of it
		return max(1, x/(0.5322*math.Erf(1.665*x)))
	case s.Detector == "average" && x > 1, x > 2:
		return math.Inf(1)
	}
	return math.Pow(2, x*x)
}

// seenCarrier is what a trace shows at a channel.
type seenCarrier struct {
	// level is the power found there, if a trace covers the channel; present says that it is near the rated power.
	level            units.Level
	covered, present bool
	// missing says that the trace would have shown it, and does not.
	missing bool
	// occupied is the 99 % band, where the trace resolves it. One fine enough to tell shows it bare or modulated.
	occupied        units.Band
	bare, modulated bool
	// power is nil unless the carrier is present, has a rating, and has come through no filter.
	power *powerRange
}

func (s *savedSweep) carrierAt(channel units.Frequency, eut *profiles.EUT) seenCarrier {
	if !slices.ContainsFunc(s.covered, func(b units.Band) bool { return b.Contains(channel) }) {
		return seenCarrier{}
	}
	bn := eut.Bandwidth()
	near, step := s.touching(units.Around(channel, bn+units.PPM(50).Of(channel)+2*s.rbw))
	top, bins := near.Highest(), near.Bins(s.rbw)
	power := bins.Total()
	if !s.sums(step) {
		power = min(power, top.Power*float64(bn/s.rbw))
	}
	seen := seenCarrier{covered: true, level: units.FromMilliwatts(max(power, top.Power))}

	// A carrier well under its rating means an uncorrected attenuator as often as a radio that is not keyed.
	least := units.Level(-10)
	switch {
	case eut.Power != nil:
		least = eut.Power.Plus(-underRating)
	case eut.MaxPower != nil:
		least = eut.MaxPower.Plus(-20)
	}
	filtered := s.path != nil && physics.Filters(s.path, channel)
	if filtered {
		least -= 14 // the depth of a notch is known only roughly
	}
	seen.present = seen.level >= least
	seen.missing = !filtered && seen.level.Milliwatts()*s.scallop(step) < least.Milliwatts()
	if seen.present && !filtered && eut.Power != nil {
		seen.power = new(s.powerShown(eut, channel, step, seen.level, units.FromMilliwatts(top.Power)))
	}
	if coarsest := max(s.rbw, step); seen.present && coarsest <= bn/2 {
		seen.occupied = bins.Occupied()
		if coarsest <= bn/5 {
			seen.bare = seen.occupied.Width() <= 2.6*s.rbw+1.5*step
			seen.modulated = !seen.bare
		}
	}
	return seen
}

// blind says why the trace can clear nothing, whatever it shows.
func (s *savedSweep) blind(bursts bool) text.Text {
	switch {
	case s.Detector == "negative-peak" || s.Trace.Mode == "min-hold":
		return text.F("%s keeps the lowest levels; save it with the peak or RMS detector",
			"спектрограмма %s содержит минимальные уровни; сохраните её с пиковым или среднеквадратическим детектором", s.name())
	case s.unreal:
		return text.F("%s has levels far below thermal noise; check their unit, or save it again after a whole sweep",
			"уровни спектрограммы %s намного ниже теплового шума; проверьте единицу измерения или сохраните спектрограмму после полной развёртки", s.name())
	case bursts && s.Trace.Mode == "max-hold" && !s.tooShort().IsZero():
		return s.tooShort()
	case bursts && !(s.holdsPeaks() && s.Trace.Mode == "max-hold"):
		return text.F("the radio sends bursts, which %s may have missed; save it with the peak detector and max hold over many sweeps",
			"передача пакетная, и спектрограмма %s могла пропустить пакеты; сохраните её с пиковым детектором и удержанием максимума за много развёрток", s.name())
	}
	return text.Text{}
}
