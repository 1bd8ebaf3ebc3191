package procedures_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"txbench/internal/app/selftest"
	"txbench/internal/app/session"
	"txbench/internal/claim"
	"txbench/internal/present"
	"txbench/internal/record"
	"txbench/internal/units"
)

// The line is 2 dB under its limit at the connector, and would be 8 dB over it through the antenna.
func TestCabinetIsTestedIntoAMatchedLoad(t *testing.T) {
	t.Parallel()
	c := siteCase{antenna: "active", eut: "channels = [\"40 MHz\"]\npower = \"0 dBm\"\nantenna_gain = \"12 dBi\"\n", tests: powerTest + txSpurious,
		transmitter: "harmonics = [\"-90 dBc\"]\n", scenario: spurAt("150 MHz", "-38 dBm")}
	rec := c.run(t)
	assert.Equal(t, record.Pass, rec.Verdict())
	assert.InDelta(t, 12-2.15, *rec.Results()[0].Value, 0.5, "the power is measured with the antenna")
	claims := claim.Of(rec, present.Rows(rec))
	assert.Contains(t, claims.Fitted(0).EN, "own antenna")
	assert.Contains(t, claims.Fitted(1).EN, "matched load")
	assert.NotContains(t, fmt.Sprint(claims.Departures(1, rec.Results()[1])), "matched load")

	c.tests, c.scenario = txSpurious, c.scenario+cabinetSpur("tx", "130 MHz", -30)
	own := resultAt(t, c.run(t), 130*units.MHz)
	assert.Equal(t, record.Fail, own.Verdict)
	assert.InDelta(t, -32.15, *own.Value, 1)

	c.scenario = spurAt("150 MHz", "-38 dBm") + "[site]\nforgets_load = true\n"
	forgotten := resultAt(t, c.run(t), 150*units.MHz)
	assert.Equal(t, record.Inconclusive, forgotten.Verdict)
	assert.Contains(t, forgotten.Reason.EN, "matched load")
}

func TestNoRadiatedPowerIsJudgedWithoutAnAntenna(t *testing.T) {
	t.Parallel()
	r := siteCase{antenna: "none", eut: lowChannel, tests: powerTest}.run(t).Results()[0]
	assert.Equal(t, record.Inconclusive, r.Verdict)
	assert.Contains(t, r.Reason.EN, "no antenna")
}

const radiatedFrequency = radiatedTest + "\"frequency-error\"\n"

// The tolerance at 433.92 MHz is 5 ppm, which is 2170 Hz.
func TestFrequencyErrorOverTheAir(t *testing.T) {
	t.Parallel()
	for ppm, want := range map[float64]record.Verdict{3: record.Pass, -7: record.Fail} {
		c := siteCase{eut: uhfChannel + "channel_spacing = \"25 kHz\"\n", tests: radiatedFrequency, antennas: storedAntenna(""), noGenerator: true,
			transmitter: fmt.Sprintf("frequency_error = \"%v ppm\"\n", ppm), tables: map[string]string{"factors.csv": flatFactors(30, "")}}
		results := c.run(t).Results()
		require.Len(t, results, 1)
		assert.Equal(t, want, results[0].Verdict, results[0].Reason)
		assert.InDelta(t, ppm*433.92, *results[0].Value, 40)
	}
}

// The radio is 9 ppm off, or silent, and someone else is exactly on its channel.
func TestAnotherTransmitterOnTheChannelEarnsTheRadioNoPass(t *testing.T) {
	t.Parallel()
	const other = "[[site.ambient]]\nfrequency = \"433.92 MHz\"\n"
	for transmitter, ambient := range map[string]string{
		"frequency_error = \"9 ppm\"\n": "level = \"-33 dBm\"\n",
		"never_keys = true\n":           "level = \"-42 dBm\"\nburst = { on = \"2 s\", period = \"5 s\" }\n",
	} {
		c := siteCase{eut: uhfChannel + "channel_spacing = \"25 kHz\"\n", tests: radiatedFrequency, transmitter: transmitter, scenario: other + ambient}
		r := c.run(t).Results()[0]
		assert.NotEqual(t, record.Pass, r.Verdict, transmitter)
		assert.Contains(t, r.Reason.EN, "with the radio unkeyed", transmitter)
	}
}

func inFixture(transmitter string) siteCase {
	const extreme = "conditions = [\"normal\", \"extreme\"]\n"
	return siteCase{tests: radiatedFrequency + extreme + powerTest + extreme, transmitter: "power = \"12.15 dBm\"\nantenna_gain = \"0 dBi\"\n" + transmitter,
		eut:   uhfChannel + "channel_spacing = \"25 kHz\"\nclimate = \"outdoor\"\nsupply = { kind = \"lithium\", nominal = \"3.6 V\", current_limit = \"1 A\" }\n",
		bench: benchSupply + "[instruments.chamber]\naddress = \"127.0.0.1:5031\"\n" + selftest.Calibrated + selftest.Path("fixture", `"20 dB"`, "fixture = true")}
}

func TestRadioWithNoConnectorIsTestedAtExtremesInTheFixture(t *testing.T) {
	t.Parallel()
	rec := inFixture("[[transmitter.fault]]\nbelow = \"0 °C\"\nfrequency_error = \"8 ppm\"\npower_change = \"-7 dB\"\n").run(t)
	require.Len(t, rec.Results(), 10)
	for _, r := range rec.Results() {
		cold, want := *r.Condition.Temperature < 0, map[string][2]float64{"Hz": {0, 8 * 433.92}, "dBm": {10, 3}}[r.Unit]
		if cold {
			want[0] = want[1]
		}
		assert.InDelta(t, want[0], *r.Value, map[string]float64{"Hz": 40, "dBm": 0.6}[r.Unit], r.Condition.Label.EN)
		assert.Equal(t, map[bool]record.Verdict{true: record.Fail, false: record.Pass}[cold], r.Verdict, "%v: %v", r.Condition.Label, r.Reason)
		assert.Equal(t, r.Condition.Name == "extreme", strings.Contains(fmt.Sprint(r.Notes), "test fixture"))
	}
	assert.NotContains(t, fmt.Sprint(rec.Notes), "confirmed the hook-up", "a fixture's loss is not held against the rated power")
}

func TestFixtureGivesNoLevelAtAConnector(t *testing.T) {
	t.Parallel()
	fixture := selftest.Path("fixture", `"30 dB"`, "fixture = true")
	for _, kind := range []string{"power", "spurious", "boundary"} {
		_, err := layOut(t, trial{Tests: kind, Bench: fixture}, false)
		assert.ErrorContains(t, err, "test fixture", kind)
	}
	assert.Equal(t, record.Pass, measure(t, trial{Tests: "frequency-error", Bench: fixture}).Verdict())
}

func TestMainsAreRecordedAndHeldTo5321(t *testing.T) {
	t.Parallel()
	onMains := func(files map[string]string) {
		files["plan.toml"] = strings.Replace(files["plan.toml"], `kind = "lithium", nominal = "7.4 V"`, `kind = "mains", nominal = "230 V"`, 1)
	}
	const source = `[instruments.supply]
address = "127.0.0.1:5029"
driver = "generic"
ac = true
commands = { set_voltage = "VOLT {volts}", on = "OUTP 1", off = "OUTP 0", read_voltage = "MEAS:VOLT?", read_frequency = "MEAS:FREQ?" }
` + selftest.Calibrated
	for _, c := range []struct {
		room, bench  string
		hertz, volts float64
		want         record.Verdict
	}{
		{"mains_frequency = \"49 Hz\"\nmains_voltage = \"226 V\"\n", "", 49, 226, record.Pass},
		{"mains_frequency = \"51.2 Hz\"\n", "", 51.2, 230, record.Inconclusive},
		{"mains_voltage = \"200 V\"\n", "", 50, 200, record.Inconclusive},
		{"mains_frequency = \"60 Hz\"\n", source, 60, 230, record.Inconclusive},
	} {
		r := measureFiles(t, trial{Tests: "power", Bench: attenuatorPath + c.bench, Truth: "[room]\n" + c.room}, onMains).only(t, "power")
		assert.Equal(t, c.want, r.Verdict, "%s: %v", c.room, r.Reason)
		require.NotNil(t, r.Condition.Mains, c.room)
		assert.Equal(t, []float64{c.hertz, c.volts}, []float64{float64(*r.Condition.Mains), float64(*r.Condition.Voltage)})
	}
	alone := measureFiles(t, trial{Tests: "power"}, onMains, unattended(t))
	assert.Contains(t, alone.notes(), "5.3.2.1")
}

func TestAdjacentChannelsOfARadioWithNoConnector(t *testing.T) {
	t.Parallel()
	const test = radiatedTest + "\"adjacent-channel\"\n" + limit60
	radio := func(dBm, splatter float64) string {
		// evenSplatter counts from 2 W.
		return fmt.Sprintf("power = \"%v dBm\"\nantenna_gain = \"0 dBi\"\ndeviation = \"1 kHz\"\n", dBm) + evenSplatter(splatter+dBm-33.01)
	}
	upper := func(c siteCase) record.Result { return ran{Record: c.run(t)}.channel(t, "upper adjacent") }
	c := siteCase{eut: "channels = [\"160 MHz\"]\nradiated_power = \"20 dBm\"\nchannel_spacing = \"12.5 kHz\"\n", tests: powerTest + test, transmitter: radio(22, -55)}
	r := upper(c)
	assert.Equal(t, record.Fail, r.Verdict, r.Reason)
	assert.InDelta(t, -55, *r.Value, 0.5)

	c.transmitter = radio(22, -66)
	r = upper(c)
	assert.Equal(t, record.Pass, r.Verdict, r.Reason)
	assert.InDelta(t, -66, *r.Value, 0.5)

	c.scenario = "[[site.ambient]]\nfrequency = \"160.0125 MHz\"\nlevel = \"-40 dBm\"\n"
	assert.Contains(t, upper(c).Reason.EN, "with the radio unkeyed")

	c.transmitter, c.scenario = radio(-8, -66), ""
	assert.Contains(t, upper(c).Reason.EN, "not tested at its rated power")

	c = inFixture("deviation = \"1 kHz\"\n" + evenSplatter(-55+12.15-33.01))
	c.eut, c.tests = strings.Replace(c.eut, "25 kHz", "12.5 kHz", 1), powerTest+test+"conditions = [\"extreme\"]\n"
	atExtremes := ran{Record: c.run(t)}.where("adjacent-channel", func(r record.Result) bool { return r.Quantity.EN == "upper adjacent channel" })
	require.Len(t, atExtremes, 4)
	for _, r := range atExtremes {
		assert.Equal(t, record.Fail, r.Verdict, r.Reason)
		assert.InDelta(t, -55, *r.Value, 0.5)
	}

	c.tests = test
	in, err := session.Parse(c.texts())
	require.NoError(t, err)
	_, err = in.Check(false)
	assert.ErrorContains(t, err, "add a power test")
}
