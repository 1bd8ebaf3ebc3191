package radiated

import (
	"cmp"
	"context"
	"errors"
	"math"

	"txbench/internal/radiometry"

	"txbench/instruments"
	"txbench/internal/fault"
	"txbench/internal/text"
	"txbench/internal/units"
	"txbench/procedures/internal/physics"
	"txbench/procedures/internal/verdict"
	"txbench/profiles"
)

// tone is the generator as it was received at the best height.
type tone struct {
	sent radiation
	at   physics.Pose
	// ratio turns a reading there into EIRP.
	ratio float64
}

// findTone feeds the substitution antenna, which is in place, and receives it. It searches the height if asked to, and leaves the generator off.
func (m *visit) findTone(ctx context.Context, antenna *profiles.Antenna, p instruments.Polarisation, f units.Frequency, search bool) (found tone, err error) {
	found.at = m.Rig.Here()
	found.at.Polarisation = p
	for i, arriving := range toneInputs {
		read := func() (float64, error) { return m.readTone(ctx, f, arriving) }
		if found.sent, err = m.radiate(ctx, antenna, f, arriving.Plus(physics.LossAt(m.Path, f)).Milliwatts()); err != nil {
			return found, err
		}
		if search {
			if found.at, _, err = m.Climb(ctx, found.at, f, read); err != nil {
				return found, err
			}
		}
		on, err := m.ReadAt(ctx, found.at, read)
		if err == nil {
			err = m.Rig.Feed(ctx, false)
		}
		if err != nil {
			return found, err
		}
		off, err := read()
		if err != nil {
			return found, err
		}
		// While a stronger tone is left to try, 10 dB more are asked for.
		if last := i == len(toneInputs)-1; on > standsClear*standsClear*off || last && on > standsClear*off {
			found.ratio = found.sent.ratioTo(on - off)
			return found, nil
		}
	}
	return found, generatorUnseen
}

// standsClear is the 10 dB by which a signal must exceed what is there without it, which then adds under 0.5 dB.
const standsClear = 10

const (
	// toneInput is the level that the generator should give at the analyzer while the height is
	// searched: clear of the noise in a narrow filter, and little for an open site to radiate.
	toneInput units.Level = -55
	// The generator stays within these unless the bench file's max_level says otherwise.
	leastLevel, usualMostLevel units.Level = -100, 10
)

// generatorDoubt is verdict.AsDoubt, and takes a frequency or level that the generator refuses for a doubt too.
func generatorDoubt(err error) *verdict.Doubt {
	if errors.Is(err, instruments.ErrRejected) && !errors.Is(err, instruments.ErrLink) {
		return &verdict.Doubt{Reason: text.F("the substitution was refused (%s); give the generator's range and max_level in the bench file",
			"замещение не выполнено (%s); укажите range и max_level генератора в файле стенда", fault.Words(err))}
	}
	return verdict.AsDoubt(err)
}

// radiation is the generator's level as read back, and the EIRP that it gives in milliwatts.
type radiation struct {
	level units.Level
	eirp  float64
	// limited says that the generator could not give what was asked.
	limited bool
}

// ratioTo is what turns a reading into EIRP, if this radiation gave that reading.
func (r radiation) ratioTo(reading float64) float64 {
	return radiometry.Substitution(units.FromMilliwatts(r.eirp), units.FromMilliwatts(reading)).Ratio()
}

// radiate feeds the antenna for that EIRP, or as near as the generator may go.
func (m *visit) radiate(ctx context.Context, antenna *profiles.Antenna, f units.Frequency, eirp float64) (radiation, error) {
	const (
		inputReserve = 10  // dB under the analyzer's max_input, for a site that has less loss than its geometry
		setWithin    = 0.2 // dB, as a generator rounds its level
	)
	gain, _ := antenna.Gain.At(f)
	loss, _ := antenna.Loss.At(f)
	wanted := units.FromMilliwatts(eirp).Plus(loss - gain)
	most := *cmp.Or(m.Schedule.Bench.Instruments[profiles.Generator].MaxLevel, new(usualMostLevel))
	safe, _ := m.Schedule.MaxInput(profiles.Analyzer)
	most = min(most, safe.Plus(physics.LossAt(m.Path, f)+loss-gain-physics.GroundGain-inputReserve))
	level, err := m.Rig.SetGenerator(ctx, f, min(most, max(leastLevel, units.Level(math.Round(float64(wanted)*10)/10))))
	if err == nil {
		err = m.Rig.Feed(ctx, true)
	}
	return radiation{level, radiometry.SentEIRP(level, loss, gain).Milliwatts(), level.Over(wanted).Abs() > setWithin}, err
}

// toneRBW is narrow, to keep noise and ambients out, but allows for the generator's and the analyzer's time bases.
func (m *visit) toneRBW(f units.Frequency) units.Frequency {
	return physics.RBWAtLeast(m.Analyzer(), max(10*units.KHz, units.PPM(20).Of(f)))
}

// readTone reads the generator, which should arrive at that level.
func (m *visit) readTone(ctx context.Context, f units.Frequency, arriving units.Level) (float64, error) {
	l, err := m.LevelAt(ctx, f, m.toneRBW(f), physics.QuickSamples, m.inputFor(arriving))
	return l.Power, err
}

// inputFor sets the analyzer for a tone that should arrive at that level.
func (m *visit) inputFor(arriving units.Level) physics.Input {
	const mayExceed = 15 // dB, by the floor's ray and an antenna that is better than declared
	return physics.Input{Attenuation: max(min(physics.AttenuatorStep, m.Analyzer().MaxAttenuation), physics.AttenuationFor(m.Analyzer(), arriving.Plus(mayExceed), physics.LinearMixer))}
}

// toneInputs are tried in turn until the generator is received at ten times what is there without it.
var toneInputs = []units.Level{toneInput, toneInput + 30}

var generatorUnseen = &verdict.Doubt{Reason: text.T(
	"the substitution antenna's signal is not received clear of noise and ambients; check both antennas, their cables and the generator's max_level",
	"сигнал антенны замещения не выделяется на фоне шумов и внешних сигналов; проверьте обе антенны, их кабели и max_level генератора")}
