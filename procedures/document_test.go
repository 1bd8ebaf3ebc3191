package procedures_test

import (
	"fmt"
	"io/fs"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"txbench/internal/app/session"
	"txbench/internal/record"
	"txbench/profiles"
)

// part90 returns the files of the example with one kind of test and another radio, whose keys are separated by semicolons.
// Edits are pairs of an old and a new text in the plan.
func part90(t *testing.T, kind, radio string, edits ...string) map[string]string {
	t.Helper()
	files := map[string]string{}
	for _, name := range []string{"plan.toml", "bench.toml", "scenario.toml", "part-90.toml"} {
		data, err := fs.ReadFile(profiles.Examples(), "fcc-part-90/"+name)
		require.NoError(t, err)
		files[name] = string(data)
	}
	if kind != "" {
		plan, _, _ := strings.Cut(files["plan.toml"], "[[test]]")
		files["plan.toml"] = strings.NewReplacer(edits...).Replace(plan) + "[[test]]\nkind = \"" + kind + "\"\n"
		files["scenario.toml"] = "format = 1\nseed = 1\n[transmitter]\n" + strings.ReplaceAll(radio, ";", "\n")
	}
	return files
}

func runFiles(t *testing.T, files map[string]string) spectra {
	t.Helper()
	in, err := session.Parse(files)
	require.NoError(t, err)
	s, err := session.New(in, session.Options{InMemory: true})
	require.NoError(t, err)
	outcome := s.Run(t.Context())
	require.NoError(t, outcome.Err)
	return spectra{t: t, Record: outcome.Record}
}

func TestARunByALabsDocumentIsTraceable(t *testing.T) {
	run := runFiles(t, part90(t, "", ""))
	run.is(record.Pass, "")
	for _, r := range run.Results() {
		assert.Regexp(t, `^§ 90\.21[03]\(.*(mask D|footnote 8).*as entered by the laboratory`, r.Citation.EN)
		assert.Contains(t, r.Citation.RU, "внесено лабораторией")
	}
	assert.Contains(t, ran{Record: run.Record}.notes(), "were entered by the laboratory, in the file part-90.toml")
	assert.Equal(t, "part-90.toml", run.Header.Inputs[1].Spelled)
	assert.Contains(t, fmt.Sprint(run.Header.Tests[0].Provisos), "under normal conditions only")
}

func spacing(spacing, emission string, more ...string) []string {
	return append([]string{`channel_spacing = "12.5 kHz"`, `channel_spacing = "` + spacing + `"`, "11K0F3E", emission}, more...)
}

// Each radio gives 4 W, or 36.02 dBm, and has one line 1 dB inside or outside a limit that was worked out by hand.
func TestPart90MasksTellAGoodRadioFromABadOne(t *testing.T) {
	b, d, e := spacing("25 kHz", "16K0F3E"), spacing("12.5 kHz", "11K0F3E"), spacing("6.25 kHz", "4K00F3E", "2500 Hz", "700 Hz")
	for _, c := range []struct {
		plan              []string
		offset, good, bad string
		piece             string
	}{
		{b, "16.2 kHz", "10 dBm", "12 dBm", "+(10–20 kHz)"},          // 25 dB
		{b, "-31.2 kHz", "0 dBm", "2 dBm", "−(20–50 kHz)"},           // 35 dB
		{b, "56.2 kHz", "-14 dBm", "-12 dBm", "+(50–60 kHz)"},        // 43 + 10 lg P
		{d, "11 kHz", "-24 dBm", "-22 dBm", "+(5.625–12.5 kHz)"},     // 7.27 × 8.12 = 59.03 dB
		{d, "-31.2 kHz", "-21 dBm", "-19 dBm", "−(12.5–55.625 kHz)"}, // 50 + 10 lg P
		{e, "3.85 kHz", "-9.15 dBm", "-7.15 dBm", "+(3–4.6 kHz)"},    // 30 + 16.67 × 0.85 = 44.17 dB
		{e, "-31.2 kHz", "-26 dBm", "-24 dBm", "−(4.6–53 kHz)"},      // 55 + 10 lg P
	} {
		radio := func(level string) string {
			return `power="4 W"; deviation="400 Hz"; [[transmitter.spur]]; offset="` + c.offset + `"; level="` + level + `"`
		}
		runFiles(t, part90(t, "mask", radio(c.good), c.plan...)).is(record.Pass, "")
		runFiles(t, part90(t, "mask", radio(c.bad), c.plan...)).only(record.Fail, "mask offset "+c.piece)
	}
}

func TestAMaskCountsFromTheMeasuredPower(t *testing.T) {
	// At 6 W the line is 57.8 dB down. The 56.0 dB of the declared 4 W would pass this radio.
	run := runFiles(t, part90(t, "mask", `power="6 W"; deviation="2 kHz"; [[transmitter.spur]]; offset="31.2 kHz"; level="-19 dBm"`))
	run.only(record.Fail, "mask offset +(12.5–55.625 kHz)")
}

func TestAMaskInPeakHoldSeesTheCrestsOfNoise(t *testing.T) {
	// The splatter has a mean of −3 − 10 lg(10 kHz / 100 Hz) = −23 dBm in 100 Hz, and its crests are over −20 dBm.
	splatter := func(level string) string {
		return `power="4 W"; deviation="2 kHz"; [[transmitter.splatter]]; from="20 kHz"; to="30 kHz"; side="upper"; level="` + level + `"`
	}
	runFiles(t, part90(t, "mask", splatter("-3 dBm"))).only(record.Fail, "mask offset +(12.5–55.625 kHz)")
	runFiles(t, part90(t, "mask", splatter("-13 dBm"))).is(record.Pass, "")
}

func TestAMaskIsWatchedForWhatComesAndGoes(t *testing.T) {
	// The line allows −20 dBm there, and one sweep is unlikely to meet the spur.
	spur := func(level string) string {
		return `power="4 W"; deviation="2 kHz"; [[transmitter.spur]]; offset="30 kHz"; burst={on="100 ms",period="1.7 s"}; level="` + level + `"`
	}
	runFiles(t, part90(t, "mask", spur("-15 dBm"))).is(record.Inconclusive, "comes and goes")
	runFiles(t, part90(t, "mask", spur("-23 dBm"))).is(record.Pass, "")
}

func TestTheMaskOfARadioThatSendsBurstsIsWatchedToo(t *testing.T) {
	// The line allows −20 dBm there. The sweeps that meet the bursts are too few to be sure of the spur.
	spur := func(level string) string {
		return `power="4 W"; deviation="2 kHz"; packets={on="28.5 ms",every="60 ms",ramp="2 ms"}; [[transmitter.spur]]; offset="30 kHz"; packets={on="60 ms",every="1.13 s"}; level="` + level + `"`
	}
	assert.NotEqual(t, record.Pass, runFiles(t, part90(t, "mask", spur("-15 dBm"))).Verdict())
	runFiles(t, part90(t, "mask", spur("-23 dBm"))).is(record.Pass, "")
}

func TestAWidthIsWatchedForWhatComesAndGoes(t *testing.T) {
	// 40 dB under 4 W is −4 dBm.
	for level, passes := range map[string]bool{"10 dBm": false, "-10 dBm": true} {
		files := part90(t, "bandwidth", `power="4 W"; deviation="2 kHz"; [[transmitter.spur]]; offset="20 kHz"; burst={on="100 ms",period="1.7 s"}; level="`+level+`"`)
		files["part-90.toml"] = "format = 1\ntitle = \"t\"\n[bandwidth]\nclause = \"1\"\nrow = [{ zero_level = \"carrier\", widths = [{ level = \"-40 dB\", width = \"20 kHz\" }] }]\n"
		assert.Equal(t, passes, runFiles(t, files).Verdict() == record.Pass, level)
	}
}

func TestTheBenchNeverFailsAMaskInPeakHold(t *testing.T) {
	files := part90(t, "mask", `power="4 W"; deviation="2 kHz"; [instruments.analyzer]; phase_noise="-88 dBc/Hz"`)
	files["bench.toml"] = strings.Replace(files["bench.toml"], "-135 dBc/Hz", "-88 dBc/Hz", 1)
	runFiles(t, files).is(record.Inconclusive, "phase noise")
}

func TestALabsMaskStaysOnTheChannel(t *testing.T) {
	// The line is 29 dB down at 6.5 kHz from the carrier, where 26.3 dB would do. From the channel it is at 7.42 kHz, where 33 dB is needed.
	radio := `power="4 W"; deviation="400 Hz"; frequency_error="2 ppm"; [[transmitter.spur]]; offset="6.5 kHz"; level="7 dBm"`
	runFiles(t, part90(t, "mask", radio)).only(record.Fail, "mask offset +(5.625–12.5 kHz)")
}

func TestNothingSlipsBetweenTheMaskAndTheSpuriousDomain(t *testing.T) {
	// The carrier is 1.1 kHz high, so this line is beyond the mask, and less than 55.625 kHz from the carrier.
	radio := `power="4 W"; deviation="2 kHz"; frequency_error="2.4 ppm"; [[transmitter.spur]]; frequency="460.0559 MHz"; level="-19 dBm"`
	files := part90(t, "mask", radio)
	files["plan.toml"] += "[[test]]\nkind = \"spurious\"\n"
	runFiles(t, files).is(record.Fail, "")
}

func TestAMaskWithoutACarrierCountsFromTheWholePower(t *testing.T) {
	radio := `power="4 W"; always_modulated=true; ` + shapeOf("kHz", 7, 0, 9, -15, 19, -15, 20, -60)
	plan := spacing("25 kHz", "16K0F1E", "portable = true", "always_modulated = true")
	// In 300 Hz the shoulder is 15 + 10 lg(15 kHz / 300 Hz) = 32 dB under the whole power, but only 15 dB under the top.
	runFiles(t, part90(t, "mask", radio, plan...)).is(record.Pass, "")
}

func TestPart90SpuriousLimits(t *testing.T) {
	for _, c := range []struct {
		plan      []string
		good, bad string
	}{
		{spacing("25 kHz", "16K0F3E"), "-14 dBm", "-12 dBm"},
		{spacing("12.5 kHz", "11K0F3E"), "-21 dBm", "-19 dBm"},
		{spacing("6.25 kHz", "4K00F3E"), "-26 dBm", "-24 dBm"},
	} {
		runFiles(t, part90(t, "spurious", `power="4 W";`+spurAt("4500 MHz", c.good), c.plan...)).is(record.Pass, "")
		runFiles(t, part90(t, "spurious", `power="4 W";`+spurAt("4500 MHz", c.bad), c.plan...)).is(record.Fail, "")
	}
}

func TestWhatNoRowCoversIsRefused(t *testing.T) {
	for edit, want := range map[[2]string]string{
		{"460 MHz", "300 MHz"}:                             "eut.channels: cannot be judged",
		{`spacing = "12.5 kHz"`, `spacing = "20 kHz"`}:     "eut.channel_spacing: cannot be judged",
		{`power = "4 W"`, `max_power = "4 W"`}:             "eut.power: is missing",
		{`# cases = ["no-audio-filter"]`, `cases = ["x"]`}: `eut.cases[0]: is "x"`,
	} {
		for _, kind := range []string{"mask", "spurious"} {
			in, err := session.Parse(part90(t, kind, `power="4 W"`, edit[0], edit[1]))
			require.NoError(t, err)
			_, err = in.Check(false)
			assert.ErrorContains(t, err, want, kind)
		}
	}
}

func TestALabsDocumentSetsTheExtremeConditionsAndTheirLimits(t *testing.T) {
	files := part90(t, "frequency-error", `power="4 W"; frequency_drift="0.05 ppm/K"`,
		"portable = true", "climate = \"outdoor\"\nsupply = { kind = \"lithium\", nominal = \"10 V\", current_limit = \"3 A\" }")
	files["plan.toml"] += `conditions = ["normal", "extreme"]`
	files["bench.toml"] += benchSupply + "[instruments.chamber]\naddress = \"127.0.0.1:5030\"\ncalibration = { certificate = \"1\", due = 2099-12-31 }\n"
	files["part-90.toml"] = `format = 1
title = "Specification 12"
extends = "stb"
conditions = { clause = "2", temperatures = ["-30 °C", "50 °C"], voltages = ["85 %", "115 %"], replaces = true }
[frequency-error]
clause = "1"
row = [{ condition = "normal", tolerance = "1 ppm" }, { condition = "extreme", tolerance = "2 ppm" }]`
	var got []string
	for _, r := range runFiles(t, files).Results() {
		got = append(got, r.Condition.Label.EN+": "+string(r.Verdict))
		assert.Equal(t, map[string]float64{"normal": 460, "extreme": 920}[r.Condition.Name], *r.Upper)
	}
	// The error is −2.75 ppm in the cold and 1.25 ppm in the heat.
	assert.Equal(t, []string{": pass", "−30.0 °C, 8.5 V: fail", "−30.0 °C, 11.5 V: fail", "+50.0 °C, 8.5 V: pass", "+50.0 °C, 11.5 V: pass"}, got)
}

func TestAMeanBesideTheCarrierDoesNotClearALimitOnPeaks(t *testing.T) {
	// The noise has a mean of −23 dBm in 100 kHz, so its peaks are well over −20 dBm.
	files := part90(t, "spurious", `power="4 W"; [[transmitter.spur]]; offset="300 kHz"; width="100 kHz"; level="-23 dBm"`)
	runFiles(t, files).is(record.Pass, "")
	const limit = `attenuation = "min(50 + 10*lg(P), 70) dB" },` + "\n  { name"
	require.Contains(t, files["part-90.toml"], limit)
	files["part-90.toml"] = strings.Replace(files["part-90.toml"], limit, `detector = "peak", `+limit, 1)
	runFiles(t, files).is(record.Inconclusive, "only the mean")
}
