package procedures_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"txbench/internal/app/selftest"
	"txbench/internal/record"
)

func decibels(ratio float64) float64 { return 10 * math.Log10(ratio) }

// flatSignal is noise of that width in megahertz, with a density that rises by tilt across it.
func flatSignal(width, tilt float64) string {
	return fmt.Sprintf("shape = [{ offset = \"%v MHz\", level = \"0 dB\" }, { offset = \"%v MHz\", level = \"%v dB\" }]\n", -width/2, width/2, tilt)
}

func wideRadio(width float64, keys string) string {
	return fmt.Sprintf("channels = [\"2437 MHz\"]\nemission = \"W7D\"\nnecessary_bandwidth = \"%v MHz\"\npower = \"20 dBm\"\nalways_modulated = true\n%s", width, keys)
}

func inBursts(seed int) bool { return seed%4 == 3 }

// seeded gives the simulator's noise and timing that seed, before any further edit.
func seeded(seed int, edits ...func(map[string]string)) func(map[string]string) {
	return func(files map[string]string) {
		files["scenario.toml"] = strings.Replace(files["scenario.toml"], "seed = 1\n", fmt.Sprintf("seed = %d\n", seed), 1)
		for _, edit := range edits {
			edit(files)
		}
	}
}

func TestPlantedDensityComesBack(t *testing.T) {
	t.Parallel()
	worst := map[bool]float64{}
	for _, seed := range trialSeeds(4, 100) {
		random := rand.New(rand.NewPCG(uint64(seed), 11))
		width, tilt := math.Round(10*0.3*math.Pow(130, random.Float64()))/10, 0.1+6*random.Float64()
		bandwidth, bursts := []float64{1, 1, 0.1, 0.01}[random.IntN(4)], ""
		if inBursts(seed) {
			bandwidth, bursts = 1, "burst = { on = \"2 ms\", period = \"10 ms\" }\n"
		}
		// The density is e^(a·x), so the top of the band holds this share of it.
		a := tilt * math.Ln10 / 10 / width
		want := 20 + decibels((1-math.Exp(-a*min(width, bandwidth)))/(1-math.Exp(-a*width)))
		r := measureFiles(t, trial{Tests: "power-density", Radio: wideRadio(width, fmt.Sprintf("density_bandwidth = \"%v MHz\"\n", bandwidth)), Truth: flatSignal(width, tilt) + bursts}, seeded(seed)).only(t, "power-density")
		require.NotNil(t, r.Value, "seed %d: %v", seed, r.Reason)
		assert.InDelta(t, want, *r.Value, 0.5, "seed %d: %v MHz in %v MHz", seed, width, bandwidth)
		assert.Equal(t, record.Measured, r.Verdict)
		worst[inBursts(seed)] = max(worst[inBursts(seed)], math.Abs(want-*r.Value))
	}
	t.Logf("the worst error is %.2f dB, and %.2f dB for bursts", worst[false], worst[true])
}

func TestDensityOfANarrowSignalIsItsPower(t *testing.T) {
	t.Parallel()
	for _, bandwidth := range []string{"1 MHz", "100 kHz"} {
		r := measure(t, trial{Tests: "power-density", Radio: selftest.VHFRadio + "density_bandwidth = \"" + bandwidth + "\"\n"}).only(t, "power-density")
		assert.InDelta(t, 33.01, *r.Value, 0.1, bandwidth)
	}
}

// 20 dBm spread evenly over 10 MHz is 10 dBm in each, and table 7.2 allows +1.5 and −2 dB.
func TestDensityIsJudgedByTable72(t *testing.T) {
	t.Parallel()
	for rated, want := range map[string]record.Verdict{"10": record.Pass, "8": record.Fail, "12.6": record.Fail} {
		run := measure(t, trial{Tests: "power-density", Radio: wideRadio(10, "power_density = \""+rated+" dBm\"\n"), Truth: flatSignal(10, 0)})
		assert.Equal(t, want, run.only(t, "power-density").Verdict, rated)
	}
	bare := measureFiles(t, trial{Tests: "power-density", Radio: selftest.VHFRadio + "power_density = \"2 W\"\n"}, func(files map[string]string) {
		files["scenario.toml"] += "signal = \"cw\"\n"
	})
	assert.Contains(t, bare.only(t, "power-density").Reason.EN, "bare carrier")
	for _, clause := range bare.Header.Standards[0].Untested {
		assert.NotContains(t, clause.Number, "Б", "the standard does not ask for the adjacent channels")
	}
}

const (
	narrowRadio = "channels = [\"160 MHz\"]\nemission = \"8K50F3E\"\npower = \"2 W\"\n"
	limit60     = "adjacent_limit = \"-60 dBc\"\nalternate_limit = \"-70 dBc\"\nlimit_source = \"the licence\"\n"
	// The noise bandwidth of table Б.1 is twice the sum of width · (a − b) / ln(a / b) over its slopes: 2 · (2404 + 515 + 68 + 1) Hz.
	tableFilter = 5976.0
)

func onNarrowChannels(keys string) func(map[string]string) {
	return func(files map[string]string) {
		files["plan.toml"] = strings.Replace(files["plan.toml"], `"25 kHz"`, `"12.5 kHz"`, 1) + keys
	}
}

// evenSplatter covers the upper adjacent channel's whole filter, and gives that power in it.
func evenSplatter(dBc float64) string {
	return fmt.Sprintf("[[transmitter.splatter]]\nfrom = \"5 kHz\"\nto = \"19 kHz\"\nside = \"upper\"\nlevel = \"%.2f dBm\"\n", 33.01+dBc+decibels(14e3/tableFilter))
}

func (r ran) channel(t *testing.T, name string) record.Result {
	t.Helper()
	found := r.where("adjacent-channel", func(res record.Result) bool { return res.Quantity.EN == name+" channel" })
	require.Len(t, found, 1, "%v", r.Results())
	return found[0]
}

func TestPlantedAdjacentPowerComesBack(t *testing.T) {
	t.Parallel()
	worst := map[bool]float64{}
	for _, seed := range trialSeeds(4, 100) {
		random := rand.New(rand.NewPCG(uint64(seed), 13))
		noise, line := -45-25*random.Float64(), -50-25*random.Float64()
		// A line 4.25 kHz from the centre of the lower alternate channel meets the filter's 6 dB.
		truth := "deviation = \"1 kHz\"\n"
		if inBursts(seed) {
			truth += "burst = { on = \"27.5 ms\", period = \"60 ms\" }\n"
		}
		truth += evenSplatter(noise) + fmt.Sprintf("[[transmitter.spur]]\noffset = \"-29.25 kHz\"\nlevel = \"%.2f dBm\"\n", 33.01+line+6)
		run := measureFiles(t, trial{Tests: "adjacent-channel", Radio: narrowRadio, Truth: truth}, seeded(seed, onNarrowChannels(limit60)))
		for _, c := range []struct {
			name        string
			want, limit float64
		}{{"upper adjacent", noise, -60}, {"lower alternate", line, -70}} {
			r := run.channel(t, c.name)
			assert.InDelta(t, c.want, *r.Value, 0.5, "seed %d, %s", seed, c.name)
			if math.Abs(c.want-c.limit) > 1 {
				assert.Equal(t, map[bool]record.Verdict{true: record.Pass, false: record.Fail}[c.want < c.limit], r.Verdict, "seed %d, %s: %v", seed, c.name, r.Reason)
			}
			worst[inBursts(seed)] = max(worst[inBursts(seed)], math.Abs(c.want-*r.Value))
		}
		assert.Equal(t, record.Pass, run.channel(t, "lower adjacent").Verdict)
	}
	t.Logf("the worst error is %.2f dB, and %.2f dB for bursts", worst[false], worst[true])
}

func TestNoiseInBurstsJustUnderItsLimitDoesNotFail(t *testing.T) {
	t.Parallel()
	c := trial{Tests: "adjacent-channel", Radio: narrowRadio, Truth: "deviation = \"1 kHz\"\nburst = { on = \"27.5 ms\", period = \"60 ms\" }\n" + evenSplatter(-60.15)}
	assert.NotEqual(t, record.Fail, measureFiles(t, c, onNarrowChannels(limit60)).channel(t, "upper adjacent").Verdict)
}

// −90 dBc/Hz in 5976 Hz is −52 dBc.
func TestPhaseNoiseDecidesNoAdjacentChannel(t *testing.T) {
	t.Parallel()
	const noisy = "[instruments.analyzer]\nphase_noise = \"-90 dBc/Hz\"\n"
	for name, c := range map[string]trial{
		"declared":         {Radio: narrowRadio, Analyzer: "phase_noise = \"-90 dBc/Hz\"\n" + selftest.Calibrated, Truth: noisy},
		"worse close in":   {Radio: narrowRadio, Analyzer: "phase_noise = \"-108 dBc/Hz\"\n" + selftest.Calibrated, Truth: noisy},
		"always modulated": {Radio: narrowRadio + "always_modulated = true\n", Analyzer: "phase_noise = \"-108 dBc/Hz\"\n" + selftest.Calibrated, Truth: noisy},
	} {
		c.Tests, c.Truth = "adjacent-channel", "deviation = \"1 kHz\"\n"+c.Truth
		r := measureFiles(t, c, onNarrowChannels(limit60)).channel(t, "upper adjacent")
		assert.Equal(t, record.Inconclusive, r.Verdict, name)
		assert.Contains(t, r.Reason.EN, "phase noise", name)
	}
	// The bare carrier and the other side show that the analyzer is better than its figure allows for.
	loud := trial{Tests: "adjacent-channel", Radio: narrowRadio, Analyzer: "phase_noise = \"-112 dBc/Hz\"\n" + selftest.Calibrated, Truth: "deviation = \"1 kHz\"\n" + evenSplatter(-57)}
	assert.Equal(t, record.Fail, measureFiles(t, loud, onNarrowChannels(limit60)).channel(t, "upper adjacent").Verdict)
}

func TestAdjacentLimitHasItsFloorAndItsNominalPlace(t *testing.T) {
	t.Parallel()
	// −55 dBc of 2 W is 6.3 µW.
	c := trial{Tests: "adjacent-channel", Radio: narrowRadio, Truth: "deviation = \"1 kHz\"\n" + evenSplatter(-55)}
	assert.Equal(t, record.Pass, measureFiles(t, c, onNarrowChannels(limit60+"limit_floor = \"10 uW\"\n")).channel(t, "upper adjacent").Verdict)
	assert.Equal(t, record.Measured, measureFiles(t, c, onNarrowChannels("")).channel(t, "upper adjacent").Verdict)
	// 25 ppm moves the carrier 4 kHz towards the upper channel.
	c.Truth = "deviation = \"1 kHz\"\nfrequency_error = \"25 ppm\"\n"
	assert.Equal(t, record.Fail, measureFiles(t, c, onNarrowChannels(limit60)).channel(t, "upper adjacent").Verdict)
}

// The signal's own shoulders are 80 dB down; the mixer's are far over the limit until it is spared.
func TestMixerIsNotBlamedOnTheAdjacentChannel(t *testing.T) {
	t.Parallel()
	c := trial{Tests: "adjacent-channel", Radio: wideRadio(4, ""), Truth: "shoulder = \"-80 dB\"\n[instruments.analyzer]\nthird_order_intercept = \"-8 dBm\"\n"}
	run := measureFiles(t, c, func(files map[string]string) {
		files["plan.toml"] = strings.Replace(files["plan.toml"], `"25 kHz"`, `"5 MHz"`, 1) + "filter_bandwidth = \"3.84 MHz\"\nadjacent_limit = \"-45 dBc\"\nlimit_source = \"the licence\"\n"
	})
	assert.Equal(t, record.Pass, run.channel(t, "upper adjacent").Verdict, run.channel(t, "upper adjacent").Reason)
}

func TestAnAdjacentChannelIsWatchedForWhatComesAndGoes(t *testing.T) {
	t.Parallel()
	// −60 dBc of 2 W is −27 dBm. The spur's mean is 12 dB under its level.
	for level, passes := range map[string]bool{"-10 dBm": false, "-32 dBm": true} {
		c := trial{Tests: "adjacent-channel", Radio: narrowRadio,
			Truth: "deviation = \"1 kHz\"\n[[transmitter.spur]]\noffset = \"12.5 kHz\"\nburst = { on = \"100 ms\", period = \"1.7 s\" }\nlevel = \"" + level + "\"\n"}
		assert.Equal(t, passes, measureFiles(t, c, onNarrowChannels(limit60)).channel(t, "upper adjacent").Verdict == record.Pass, level)
	}
}

func TestAdjacentPlansThatAreRefused(t *testing.T) {
	t.Parallel()
	for keys, words := range map[string]string{
		"":                              "no measuring filter",
		"filter_bandwidth = \"60 kHz\"": "reaches the carrier",
		"filter_bandwidth = \"16 kHz\"\nadjacent_limit = \"60 dB\"\nlimit_source = \"x\"": "it is negative",
		"filter_bandwidth = \"16 kHz\"\nadjacent_limit = \"-60 dBc\"":                     "limit_source",
	} {
		files := trial{Tests: "adjacent-channel"}.Files()
		files["plan.toml"] += keys
		assert.ErrorContains(t, checkFiles(files), words)
	}
}

const (
	hoppingRadio = "channels = [\"2440 MHz\"]\nemission = \"1M00F1D\"\npower = \"10 dBm\"\nalways_modulated = true\nhopping = [\"2402 MHz\", \"2480 MHz\"]\n"
	hoppingTruth = "power = \"10 dBm\"\nsignal = \"fsk\"\ndeviation = \"160 kHz\"\nsymbol_rate = \"500 kHz\"\n" +
		"packets = { on = \"2 ms\", every = \"5 ms\" }\nhopping = { band = [\"2402 MHz\", \"2480 MHz\"], channels = 20 }\n"
)

// While it is on, a radio that hops has all its power in one channel.
func TestDensityOfARadioThatHopsIsThatOfOneHop(t *testing.T) {
	t.Parallel()
	c := trial{Tests: "power-density", Radio: hoppingRadio + "power_density = \"10 dBm\"\n", Truth: hoppingTruth}
	r := measure(t, c).only(t, "power-density")
	require.Equal(t, record.Pass, r.Verdict, r.Reason)
	assert.InDelta(t, 10, *r.Value, 0.5)

	c.Radio += "density_bandwidth = \"100 kHz\"\n"
	assert.Contains(t, measure(t, c).only(t, "power-density").Reason.EN, "hold it on one channel")
}

func TestKindsThatNeedOneChannelRefuseARadioThatHops(t *testing.T) {
	t.Parallel()
	const norms = "standard = \"gkrch-19-13\"\n"
	for kind, keys := range map[string]string{"adjacent-channel": "filter_bandwidth = \"16 kHz\"\n", "mask": norms, "bandwidth": norms} {
		files := trial{Tests: kind, Radio: hoppingRadio}.Files()
		files["plan.toml"] += keys
		assert.ErrorContains(t, checkFiles(files), "held on one channel", kind)
	}
}

// Half the power of even on/off keying is in the carrier, and 90 % of the rest within the symbol rate of it.
func TestDensityOfAKeyedCarrier(t *testing.T) {
	t.Parallel()
	const radio = "channels = [\"433.92 MHz\"]\nemission = \"20K0A1D\"\npower = \"10 dBm\"\nalways_modulated = true\ndensity_bandwidth = \"4 kHz\"\n"
	for name, keys := range map[string]string{"without end": "", "pulled": "pulling = \"-3 kHz\"\n", "in packets": "packets = { on = \"200 ms\", every = \"500 ms\" }\n"} {
		r := measure(t, trial{Tests: "power-density", Radio: radio, Truth: "power = \"10 dBm\"\nsignal = \"ook\"\nsymbol_rate = \"2 kHz\"\n" + keys}).only(t, "power-density")
		require.Equal(t, record.Measured, r.Verdict, "%s: %v", name, r.Reason)
		assert.InDelta(t, 10+decibels(0.5+0.9/2), *r.Value, 0.5, name)
	}
}

// The operator finds the hook-up right, so it is the radio that is weak.
func TestARadioUnderItsRatedPowerPassesNoEmission(t *testing.T) {
	t.Parallel()
	for power, want := range map[string]record.Verdict{"3 dBm": record.Inconclusive, "27 dBm": record.Inconclusive, "31 dBm": record.Pass} {
		c := trial{Tests: "spurious adjacent-channel", Radio: narrowRadio, Truth: "power = \"" + power + "\"\ndeviation = \"1 kHz\"\n"}
		for _, r := range measureFiles(t, c, onNarrowChannels(limit60)).Results() {
			if r.Mode == "standby" {
				assert.Equal(t, record.Pass, r.Verdict, "%s: %v", power, r.Reason)
			} else if assert.Equal(t, want, r.Verdict, "%s, %s: %v", power, r.Step, r.Reason); want != record.Pass {
				assert.Contains(t, r.Reason.EN, "not tested at its rated power")
			}
		}
	}
	dirty := trial{Tests: "adjacent-channel", Radio: narrowRadio, Truth: "power = \"23 dBm\"\ndeviation = \"1 kHz\"\n" + evenSplatter(-60)}
	assert.Equal(t, record.Fail, measureFiles(t, dirty, onNarrowChannels(limit60)).channel(t, "upper adjacent").Verdict)
}
