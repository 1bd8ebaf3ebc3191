package procedures_test

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"txbench/internal/app/selftest"
	"txbench/internal/app/session"
	"txbench/internal/record"
	"txbench/internal/units"
)

// siteCase is a small radiated set-up. Its parts are TOML, added to the tables that they are named after.
type siteCase struct {
	eut, tests, transmitter, scenario string
	site, generator, turntable, mast  string
	antennas                          string
	// antenna is the radio's, "integral" by default. Bench is added before [site], and tables are further files.
	antenna, bench string
	tables         map[string]string
	noGenerator    bool
	seed           int
}

const (
	sitePapers = "calibration = { certificate = \"1\", due = 2099-12-31 }\n" +
		"uncertainty = [{ source = \"all\", value = \"0.5 dB\", distribution = \"normal\" }]\n"
	// A low channel keeps the sweeps short: its fifth harmonic is 200 MHz.
	lowChannel   = "channels = [\"40 MHz\"]\nradiated_power = \"0 dBm\"\n"
	uhfChannel   = "channels = [\"433.92 MHz\"]\nradiated_power = \"10 dBm\"\n"
	radiatedTest = "[[test]]\nmethod = \"radiated\"\nkind = "
	powerTest    = radiatedTest + "\"power\"\n"
	txSpurious   = radiatedTest + "\"spurious\"\nmodes = [\"tx\"]\n"
	idleSpurious = radiatedTest + "\"spurious\"\nmodes = [\"standby\"]\n"
	quickSite    = "kind = \"anechoic\"\ndistance = \"3 m\"\nazimuth_step = \"45 deg\"\n"
	groundSite   = "kind = \"ground-plane\"\ndistance = \"3 m\"\nazimuth_step = \"30 deg\"\nheight_step = \"1 m\"\n"
	siteAntennas = "[[site.measuring_antenna]]\nname = \"mast\"\nrange = [\"30 MHz\", \"6 GHz\"]\nsize = \"0.3 m\"\nloss = [\"2 dB\"]\n" + sitePapers +
		"[[site.substitution_antenna]]\nname = \"stand-in\"\nrange = [\"30 MHz\", \"6 GHz\"]\nsize = \"0.3 m\"\ngain = \"4 dBi\"\nloss = [\"1.3 dB\"]\n" + sitePapers
)

func (c siteCase) texts() map[string]string {
	or := func(s, usual string) string {
		if s == "" {
			return usual
		}
		return s
	}
	motor := func(port int) string {
		return fmt.Sprintf("address = \"127.0.0.1:%d\"\ndriver = \"innco-co3000\"\n", port)
	}
	generator := "[instruments.generator]\naddress = \"127.0.0.1:5026\"\n" + sitePapers + c.generator
	if c.noGenerator {
		generator = ""
	}
	files := map[string]string{
		"plan.toml": "format = 1\nstandard = \"stb\"\nbench = \"bench.toml\"\n[eut]\nstation = \"land-mobile\"\nantenna = \"" + or(c.antenna, "integral") + "\"\nemission = \"16K0F3E\"\nsize = \"0.1 m\"\n" + c.eut +
			"[eut.control]\nkind = \"commands\"\naddress = \"127.0.0.1:5040\"\ntune = \"F {hz}\"\ntransmit = \"TX\"\ntransmit_modulated = \"MOD\"\nstandby = \"RX\"\n" + c.tests,
		"bench.toml": "format = 1\n[instruments.analyzer]\naddress = \"127.0.0.1:5025\"\ndriver = \"rohde-fsw\"\n" + selftest.Calibrated + generator + c.bench +
			"[instruments.turntable]\n" + or(c.turntable, motor(5027)) + "[instruments.mast]\n" + or(c.mast, motor(5028)) +
			"[site]\nattestation = { certificate = \"2\", due = 2099-12-31 }\nuncertainty = [{ source = \"site\", value = \"1 dB\", distribution = \"normal\" }]\n" +
			or(c.site, quickSite) + or(c.antennas, siteAntennas),
		"scenario.toml": fmt.Sprintf("format = 1\nseed = %d\n[transmitter]\n%s%s", c.seed, or(c.transmitter, "power = \"2 dBm\"\nantenna_gain = \"0 dBi\"\nharmonics = [\"-90 dBc\"]\n"), c.scenario),
	}
	maps.Copy(files, c.tables)
	return files
}

func (c siteCase) start(t *testing.T, options session.Options) *session.Session {
	t.Helper()
	in, err := session.Parse(c.texts())
	require.NoError(t, err)
	s, err := session.New(in, options)
	require.NoError(t, err)
	return s
}

// run also checks what must hold after any run on the site.
func (c siteCase) run(t *testing.T) *record.Record {
	t.Helper()
	s := c.start(t, session.Options{InMemory: true})
	out := s.Run(t.Context())
	require.NoError(t, out.Err)
	state := s.Simulator.State()
	assert.Empty(t, state.Damaged)
	assert.False(t, state.Keyed || state.GeneratorOn || state.Moving || state.KeyedDuringChange, "%+v", state)
	return out.Record
}

func cabinetSpur(mode, frequency string, eirp float64) string {
	return fmt.Sprintf("[[transmitter.spur]]\nmode = %q\nfrequency = %q\nlevel = \"%.2f dBm\"\ncabinet = true\n", mode, frequency, eirp)
}

func resultAt(t *testing.T, rec *record.Record, f units.Frequency) record.Result {
	t.Helper()
	found := slices.DeleteFunc(rec.Results(), func(r record.Result) bool { return (r.Frequency-f).Abs() > 100*units.KHz || r.AtNoiseFloor })
	require.Len(t, found, 1, "at %v", f)
	return found[0]
}

func trialSize(sample, whole int) int {
	if os.Getenv("TXBENCH_TRIAL") != "" {
		return whole
	}
	return sample
}

// trialSeeds are a few seeds or, with TXBENCH_TRIAL, that many others.
func trialSeeds(sample, whole int) (seeds []int) {
	for i := range trialSize(sample, whole) {
		seeds = append(seeds, trialSize(0, 100000)+i)
	}
	return seeds
}

// seededSite is a radio on a site, with its channel and its true ERP or EIRP.
func seededSite(seed int) (c siteCase, mhz, erp float64) {
	random := rand.New(rand.NewPCG(uint64(seed), 7))
	mhz = math.Round(35 * math.Pow(1000.0/35, random.Float64()))
	power, gain, belowEIRP := math.Round(-10+35*random.Float64()), math.Round(-8+14*random.Float64()), 2.15
	measuring, standIn := 2+random.IntN(6), -5+random.IntN(8)
	if seed%2 == 1 {
		// Above 1 GHz, a horn on the mast and a log-periodic antenna in the radio's place (A.1.4, A.1.5).
		mhz, belowEIRP, measuring, standIn = math.Round(1001+4800*random.Float64()), 0, 8+random.IntN(8), 5+random.IntN(3)
	}
	c = siteCase{seed: seed, tests: powerTest, eut: fmt.Sprintf("channels = [\"%v MHz\"]\nradiated_power = \"%v dBm\"\n", mhz, power+gain),
		site: fmt.Sprintf("kind = %q\ndistance = \"%d m\"\nheight = \"%.1f m\"\n",
			[]string{"ground-plane", "ground-plane", "anechoic"}[random.IntN(3)], []int{3, 5, 10}[random.IntN(3)], 1+random.Float64()),
		antennas:    strings.NewReplacer(`"4 dBi"`, fmt.Sprintf(`"%d dBi"`, standIn), `["2 dB"]`, fmt.Sprintf("[\"2 dB\"]\ngain = \"%d dBi\"", measuring)).Replace(siteAntennas),
		transmitter: fmt.Sprintf("power = \"%v dBm\"\nantenna_gain = \"%v dBi\"\n", power, gain)}
	return c, mhz, power + gain - belowEIRP
}

func TestRadiatedPowerOverSeededSites(t *testing.T) {
	t.Parallel()
	var misses []float64
	// Seed 67 has the faintest carrier.
	for _, seed := range append(trialSeeds(2, 99), 67) {
		c, mhz, erp := seededSite(seed)
		r := c.run(t).Results()[0]
		require.NotNil(t, r.Value, "seed %d: %v", seed, r.Reason)
		assert.InDelta(t, erp, *r.Value, 1, "seed %d, %v MHz", seed, mhz)
		assert.Equal(t, record.Pass, r.Verdict, r.Reason)
		misses = append(misses, math.Abs(erp-*r.Value))
	}
	slices.Sort(misses)
	t.Logf("the median error is %.2f dB and the worst %.2f dB", misses[len(misses)/2], misses[len(misses)-1])
}

func TestHornOverAMetalFloorReadsHighAndSaysSo(t *testing.T) {
	t.Parallel()
	// The floor's ray leaves at 40° and adds up to 4.9 dB to a level dipole, but only 2.4 dB to a horn of 12 dBi.
	r := siteCase{eut: "channels = [\"1.2 GHz\"]\nradiated_power = \"0 dBm\"\n", tests: powerTest, site: groundSite, antennas: strings.Replace(siteAntennas, "4 dBi", "12 dBi", 1),
		transmitter: "power = \"0 dBm\"\nantenna_gain = \"0 dBi\"\npolarisation = \"horizontal\"\n"}.run(t).Results()[0]
	assert.InDelta(t, 2.5, *r.Value, 0.7)
	assert.Regexp(t, `may make this result high by up to 2\.\d dB`, fmt.Sprint(r.Notes))
}

func TestRadiatedMaximumHasItsPositionAndPlot(t *testing.T) {
	t.Parallel()
	rec := siteCase{eut: uhfChannel, tests: powerTest, site: groundSite,
		transmitter: "power = \"16 dBm\"\nantenna_gain = \"0 dBi\"\nazimuth = \"200 deg\"\npolarisation = \"horizontal\"\n"}.run(t)
	r := rec.Results()[0]
	assert.Equal(t, record.Fail, r.Verdict)
	assert.Equal(t, []float64{4, 13}, []float64{*r.Lower, *r.Upper}, "the radiated column of table 7.2")
	assert.Equal(t, 4.0, r.Budget.Maximum, "table 8.1")
	assert.InDelta(t, 200, float64(r.Position.Azimuth), 10)
	assert.Equal(t, "horizontal", r.Position.Polarisation)
	// The reflected ray is a wavelength and a half longer, 1.04 m, at a height of 1.22 m.
	assert.InDelta(t, 1.22, float64(r.Position.Height), 0.08)
	require.Len(t, rec.Traces(), 2)
	assert.Equal(t, "deg", rec.Traces()[0].XUnit)
}

func TestRadiatedPowerByFormula1(t *testing.T) {
	t.Parallel()
	r := siteCase{eut: "channels = [\"433.92 MHz\"]\npower = \"2 dBm\"\nantenna_gain = \"3 dBi\"\n", tests: powerTest}.run(t).Results()[0]
	assert.InDelta(t, 2+3-2.15+3, *r.Upper, 1e-9)
	assert.Equal(t, record.Pass, r.Verdict)
}

func TestRadiatedPowerAboveTheGeneratorsLimit(t *testing.T) {
	t.Parallel()
	r := siteCase{eut: "channels = [\"433.92 MHz\"]\nradiated_power = \"27 dBm\"\n", tests: powerTest, generator: "max_level = \"-10 dBm\"\n",
		transmitter: "power = \"30 dBm\"\nantenna_gain = \"0 dBi\"\n"}.run(t).Results()[0]
	assert.InDelta(t, 27.85, *r.Value, 0.5)
	assert.Contains(t, fmt.Sprint(r.Notes), "generator −10 dBm")
}

func TestRadiatedPowerOfBurstsWithinADutyCycle(t *testing.T) {
	t.Parallel()
	const bursts = "burst = { on = \"2 ms\", period = \"20 ms\" }\n"
	for name, c := range map[string]siteCase{
		"bursts":              {eut: uhfChannel + bursts},
		"undeclared bursts":   {eut: uhfChannel, scenario: bursts},
		"duty cycle":          {eut: uhfChannel + "duty_cycle = { transmit = \"20 s\", rest = \"1 min\" }\n", scenario: "timeout = \"20 s\"\n"},
		"undeclared time-out": {eut: uhfChannel, scenario: "timeout = \"30 s\"\n"},
	} {
		c.tests, c.transmitter = powerTest, "power = \"12 dBm\"\nantenna_gain = \"0 dBi\"\n"
		r := c.run(t).Results()[0]
		require.NotNil(t, r.Value, "%s: %v", name, r.Reason)
		assert.InDelta(t, 9.85, *r.Value, 0.5, name)
	}
}

func TestAmbientIsNotBlamed(t *testing.T) {
	t.Parallel()
	rec := siteCase{eut: lowChannel, tests: txSpurious, scenario: cabinetSpur("both", "150 MHz", -30) +
		"[[site.ambient]]\nfrequency = \"100 MHz\"\nlevel = \"-40 dBm\"\n[[site.ambient]]\nfrequency = \"130 MHz\"\nlevel = \"-75 dBm\"\n"}.run(t)
	strong, weak, own := resultAt(t, rec, 100*units.MHz), resultAt(t, rec, 130*units.MHz), resultAt(t, rec, 150*units.MHz)
	assert.True(t, strong.Ambient && weak.Ambient)
	assert.Equal(t, record.Inconclusive, strong.Verdict)
	assert.Contains(t, strong.Reason.EN, "radio off")
	assert.Equal(t, record.Pass, weak.Verdict)
	assert.False(t, own.Ambient, "it is there in standby, but not with the radio off")
	assert.Equal(t, record.Fail, own.Verdict)
	for _, r := range rec.Results() {
		assert.True(t, r.Verdict == record.Pass || r.Frequency == strong.Frequency || r.Frequency == own.Frequency, "%v: %v", r.Frequency, r.Reason)
	}
}

func TestAmbientThatComesAndGoesIsNotBlamed(t *testing.T) {
	t.Parallel()
	rec := siteCase{eut: lowChannel, tests: idleSpurious,
		scenario: "[[site.ambient]]\nfrequency = \"150 MHz\"\nlevel = \"-50 dBm\"\nburst = { on = \"35 s\", period = \"50 s\" }\n" +
			"[[site.ambient]]\nfrequency = \"100 MHz\"\nwidth = \"4 MHz\"\nlevel = \"-40 dBm\"\nburst = { on = \"3 s\", period = \"7 s\" }\n"}.run(t)
	assert.Equal(t, record.Inconclusive, rec.Verdict())
}

func TestAmplifierIsNotTheRadio(t *testing.T) {
	t.Parallel()
	c := siteCase{eut: lowChannel, tests: txSpurious + idleSpurious, antennas: strings.Replace(siteAntennas, `["2 dB"]`, `["25 dB gain"]`, 1),
		transmitter: "power = \"-8 dBm\"\nantenna_gain = \"0 dBi\"\nharmonics = [\"-90 dBc\"]\n", scenario: cabinetSpur("standby", "150 MHz", -52)}
	rec := c.run(t)
	for _, r := range rec.Results() {
		assert.False(t, r.Ambient, "its noise is no ambient: %v", r.Frequency)
		assert.Equal(t, (r.Frequency-150*units.MHz).Abs() < units.MHz && r.Mode == "standby", r.Verdict == record.Fail, "%v: %v", r.Frequency, r.Reason)
	}
	c.tests, c.transmitter = powerTest, "power = \"5 dBm\"\nantenna_gain = \"0 dBi\"\n"
	assert.Contains(t, c.run(t).Results()[0].Reason.EN, "may compress")
}

func TestFaultyStandInDoesNotDecide(t *testing.T) {
	t.Parallel()
	// With a loose connector, or the wrong polarisation, a sound radio reads far too high. With an amplifier that nobody declared, too low.
	for extra, eirp := range map[string]float64{"20 dB": -62, "-25 dB": -50} {
		rec := siteCase{eut: lowChannel, tests: powerTest + idleSpurious,
			scenario: cabinetSpur("standby", "150 MHz", eirp) + fmt.Sprintf("[[path]]\nname = \"stand-in\"\nextra_loss = %q\n", extra)}.run(t)
		assert.Equal(t, record.Inconclusive, rec.Verdict(), extra)
		for _, r := range []record.Result{rec.Results()[0], resultAt(t, rec, 150*units.MHz)} {
			assert.Contains(t, r.Reason.EN, "check its polarisation", extra)
		}
	}
}

func TestNoiseUnderThePeakDetectorFailsNothing(t *testing.T) {
	t.Parallel()
	// The floor is some 6 dB under the limit of -57 dBm, so its crests are over it.
	rec := siteCase{eut: lowChannel + "receiver_only = true\n", tests: idleSpurious,
		scenario: cabinetSpur("standby", "150 MHz", -59+2.15) + "[instruments.analyzer]\nnoise_floor = \"-138 dBm/Hz\"\nno_preamplifier = true\n[site]\nloss = \"0 dB\"\n"}.run(t)
	assert.InDelta(t, -58, *resultAt(t, rec, 150*units.MHz).Value, 1)
	assert.NotEqual(t, record.Fail, rec.Verdict())
}

func TestHarmonicIsSoughtPastTheAnalyzersOwn(t *testing.T) {
	t.Parallel()
	// The mixer's second harmonic, at 90 MHz, is over the limit of -54 dBm wherever the carrier is strong.
	for dBc, verdict := range map[float64]record.Verdict{-66: record.Fail, -73: record.Pass} {
		rec := siteCase{eut: "channels = [\"45 MHz\"]\nradiated_power = \"15 dBm\"\n", tests: txSpurious,
			transmitter: fmt.Sprintf("power = \"17.15 dBm\"\nantenna_gain = \"0 dBi\"\nharmonics = [\"%v dBc\"]\n", dBc),
			scenario:    "[instruments.analyzer]\nsecond_order_intercept = \"40 dBm\"\n"}.run(t)
		r := resultAt(t, rec, 90*units.MHz)
		assert.Equal(t, verdict, r.Verdict, r.Reason)
		assert.InDelta(t, 15+dBc, *r.Value, 1)
	}
}

func TestNarrowBeamIsFound(t *testing.T) {
	t.Parallel()
	// A beam of 28 dBi is 8° wide, and lies between two steps of the turntable.
	texts := siteCase{eut: "channels = [\"5.8 GHz\"]\nradiated_power = \"28 dBm\"\n", tests: powerTest,
		transmitter: "power = \"0 dBm\"\nantenna_gain = \"28 dBi\"\nazimuth = \"112 deg\"\n"}.texts()
	texts["plan.toml"] = strings.Replace(texts["plan.toml"], `"0.1 m"`, `"0.6 m"`, 1)
	in, err := session.Parse(texts)
	require.NoError(t, err)
	s, err := session.New(in, session.Options{InMemory: true})
	require.NoError(t, err)
	assert.InDelta(t, 28, *s.Run(t.Context()).Record.Results()[0].Value, 1)
}

func TestRadiatedLineBesideAnEdgeKeepsItsOwnLimit(t *testing.T) {
	t.Parallel()
	// Table 7.7 allows -54 dBm up to 118 MHz and from 174 MHz, and -36 dBm between them.
	rec := siteCase{eut: lowChannel, tests: txSpurious, scenario: cabinetSpur("tx", "117.97 MHz", -48) + cabinetSpur("tx", "173.97 MHz", -40)}.run(t)
	for _, r := range rec.Results() {
		if inside := r.Band.High == 118*units.MHz; inside {
			assert.Equal(t, record.Fail, r.Verdict, r.Reason)
			assert.InDelta(t, -50.15, *r.Value, 0.5)
		} else {
			assert.Equal(t, record.Pass, r.Verdict, "%v: %v", r.Frequency, r.Reason)
		}
	}
}

func TestLossySiteCannotPass(t *testing.T) {
	t.Parallel()
	rec := siteCase{eut: lowChannel + "receiver_only = true\n", tests: idleSpurious, scenario: cabinetSpur("standby", "150 MHz", -50) + "[site]\nloss = \"45 dB\"\n"}.run(t)
	for _, r := range rec.Results() {
		if r.Band.Contains(150 * units.MHz) {
			assert.Equal(t, record.Inconclusive, r.Verdict)
			assert.Contains(t, r.Reason.EN, "noise floor")
		}
	}
	assert.Equal(t, record.Inconclusive, rec.Verdict())
}

func TestRadiatedGapsAreInconclusive(t *testing.T) {
	t.Parallel()
	for reason, c := range map[string]siteCase{
		"no carrier was seen":         {transmitter: "power = \"-140 dBm\"\n"},
		"every substitution antenna":  {generator: "range = [\"1 MHz\", \"150 MHz\"]\n"},
		"every safe measuring":        {antennas: strings.Replace(siteAntennas, "6 GHz", "150 MHz", 1)},
		"not the full turn":           {turntable: "driver = \"manual\"\ntravel = [\"0 deg\", \"90 deg\"]\n"},
		"signal is not received":      {scenario: "[[path]]\nname = \"stand-in\"\nextra_loss = \"120 dB\"\n"},
		"no calibration is on record": {antennas: strings.Replace(siteAntennas, sitePapers, "", 1)},
	} {
		c.eut, c.tests = lowChannel, txSpurious
		rec := c.run(t)
		assert.Equal(t, record.Inconclusive, rec.Verdict(), reason)
		assert.True(t, slices.ContainsFunc(rec.Results(), func(r record.Result) bool { return strings.Contains(r.Reason.EN, reason) }), reason)
	}
}

func TestQuasiPeakRepeat(t *testing.T) {
	t.Parallel()
	// The crests of noise are some 9 dB above its mean, which is 6 dB under the limit of -36 dBm.
	rec := siteCase{eut: lowChannel + "always_modulated = true\n", tests: txSpurious,
		scenario: cabinetSpur("tx", "150 MHz", -25) + cabinetSpur("tx", "130 MHz", -37) + "width = \"200 kHz\"\n"}.run(t)
	for mhz, verdict := range map[units.Frequency]record.Verdict{150: record.Fail, 130: record.Pass} {
		r := resultAt(t, rec, mhz*units.MHz)
		assert.Equal(t, "quasi-peak", r.Settings.Detector)
		assert.Equal(t, verdict, r.Verdict, r.Reason)
		assert.Contains(t, fmt.Sprint(r.Notes), "The peak level is")
	}
}

func TestRadiatedBoundary(t *testing.T) {
	t.Parallel()
	rec := siteCase{eut: lowChannel, tests: radiatedTest + "\"boundary\"\n", scenario: cabinetSpur("tx", "40.1 MHz", -30)}.run(t)
	require.Len(t, rec.Results(), 4)
	for _, r := range rec.Results() {
		if r.Mode == "tx" && r.Quantity.EN == "upper boundary" {
			assert.Equal(t, record.Fail, r.Verdict, r.Reason)
			assert.InDelta(t, -32.15, *r.Value, 1)
		} else {
			assert.Equal(t, record.Pass, r.Verdict, r.Reason)
		}
	}
}

func TestRadiatedPlansThatAreRefused(t *testing.T) {
	t.Parallel()
	for words, c := range map[string]siteCase{
		"needs an operator":       {eut: lowChannel},
		"no safe measuring":       {eut: "channels = [\"27 MHz\"]\nradiated_power = \"0 dBm\"\n"},
		"no measuring antenna is": {eut: "channels = [\"40 MHz\"]\nradiated_power = \"1 kW\"\n"},
		"0.25 m of the floor":     {eut: lowChannel, antennas: strings.ReplaceAll(siteAntennas, "0.3 m", "2.8 m")},
	} {
		c.tests = powerTest
		in, err := session.Parse(c.texts())
		require.NoError(t, err)
		in.Scenario = nil
		_, err = in.Check(true)
		assert.ErrorContains(t, err, words)
	}
}

func TestShortDistanceIsNoted(t *testing.T) {
	t.Parallel()
	// 2 · (1 m + 1 m)² / 0.691 m is 11.6 m.
	rec := siteCase{eut: uhfChannel, tests: powerTest, antennas: strings.ReplaceAll(siteAntennas, "0.3 m", "1 m")}.run(t)
	assert.Contains(t, fmt.Sprint(rec.Notes), "less than A.2.5 asks for (up to 11.6 m)")
}

func TestRadiatedExampleOverSeededSites(t *testing.T) {
	if trialSize(0, 1) == 0 {
		t.Skip("each takes ten seconds; set TXBENCH_TRIAL")
	}
	for seed := range int64(3) {
		rec := runChangedExample(t, "radiated", func(in session.Inputs) { in.Scenario.Seed += seed })
		assert.Equal(t, record.Pass, rec.Verdict())
		assert.InDelta(t, 11+1-2.15, *rec.Results()[0].Value, 0.5)
		assert.InDelta(t, 11-56+1-2.15, *resultAt(t, rec, 867.84*units.MHz).Value, 1)
		assert.InDelta(t, 11-58+1, *resultAt(t, rec, 1301.76*units.MHz).Value, 1)
	}
}
