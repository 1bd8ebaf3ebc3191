package gkrch18_test

import (
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"txbench/limits"
	"txbench/limits/gkrch18"
	"txbench/limits/internal/limitstest"
)

var standard gkrch18.Standard

func zoneAt(t *testing.T, c limits.Channel, f limits.Frequency) limits.Zone {
	t.Helper()
	zones, err := standard.SpuriousZones(c, limits.Transmit, limits.Conducted)
	require.NoError(t, err)
	z, ok := limits.At(zones, f)
	require.True(t, ok)
	return z
}

func assertLevel(t *testing.T, want string, z limits.Zone, label string) {
	t.Helper()
	if want == "none" {
		assert.Nil(t, z.Limit, label)
		assert.NotZero(t, z.Source.Advice, label)
		return
	}
	level, err := strconv.ParseFloat(want, 64)
	require.NoError(t, err)
	require.NotNil(t, z.Limit, label)
	assert.InDelta(t, level, float64(*z.Limit), 0.006, label)
}

func TestTable3OnBothSidesOfEachKnee(t *testing.T) {
	// Service, frequency, row, other keys, then powers with the limit in dBm that each gives by hand.
	const cases = `
general 160MHz 1 - 10W:-13 500W:-13 510W:-12.92 1kW:-10
general 30.001MHz 1 - 100W:-13
general 30MHz 2 - 1W:-13 50W:-13 51W:-12.92 100W:-10
general 27MHz - - 0.99W:none
general 27MHz 2 emission="A3E" 0.5W:-13
general 406MHz - station="epirb" 5W:none
low-power 433MHz 3 - 1mW:-26 25mW:-26 26mW:-25.85 100mW:-20 200mW:-16.99
low-power 433MHz 1 - 10W:-13
aero-telemetry 2.2GHz 4 - 30W:-25 31W:-25 32W:-24.95 100W:-20
earth 14GHz 5 - 50W:-13 51W:-12.92 1kW:0
space 12GHz 6 - 50W:-13 51W:-12.92
space 8.4GHz - deep_space=true 20W:none
amateur 435MHz 6 station="space" 100W:-10
fixed-radar 3GHz 7 - 10kW:-30 11kW:-29.59 1MW:-10
fixed-radar 3GHz - radar.kind="active-array" 10kW:none
radiodetermination 9.4GHz 8 - 50W:-13 51W:-12.92 10kW:10
analog-tv 48.5MHz 9 - 250W:-16 260W:-15.85 10kW:0 20kW:0
analog-tv 230MHz 9 - 1kW:-10
analog-tv 231MHz 1 - 100W:-13
analog-tv 470MHz 10 - 250W:-16 260W:-15.85 12kW:0.79 12.1kW:10.79 500kW:10.79
dvb-t 174MHz 11 - 10mW:-30 100mW:-20 110mW:-19.59 250mW:-16.02 25W:-16.02 26W:-15.85 1kW:0
dvb-t 862MHz 12 - 100mW:-20 1W:-16.02 25W:-16.02 26W:-15.85
am-broadcast 1MHz 13 - 1kW:10 5kW:16.99 5.1kW:16.99 100kW:16.99
digital-broadcast 0.2MHz 14 - 1kW:0
digital-broadcast 1MHz 14 - 10W:-20
digital-broadcast 26.1MHz 14 - 10W:-20
digital-broadcast 26.2MHz 2 - 10W:-13
fm-broadcast 70MHz 15 - 250W:-16 260W:-15.85 10kW:0 20kW:0
fm-broadcast 108MHz 16 - 250W:-16 260W:-15.85 9kW:-0.46 20kW:0
fm-broadcast 80MHz 1 - 100W:-13
ssb-mobile 8MHz 17 - 1W:-13 100W:7
land-mobile 300MHz 18 - 10W:-10 100W:0 101W:17 1000kW:20
land-mobile 145.9MHz 18 channel_spacing="12.5kHz" 10W:-10
land-mobile 146MHz 19 channel_spacing="12.5kHz" 5W:-20 100W:-20 110W:-19.59
land-mobile 174MHz 19 channel_spacing="12.5kHz" 5W:-20
land-mobile 174.1MHz 18 channel_spacing="12.5kHz" 10W:-10
land-mobile 389.9MHz 18 channel_spacing="6.5kHz" 10W:-10
land-mobile 390MHz 20 channel_spacing="6.5kHz" 10W:-25
land-mobile 512MHz 20 channel_spacing="6.25kHz" 1W:-35
land-mobile 512.1MHz 18 channel_spacing="6.25kHz" 10W:-10
land-mobile 160MHz 1 channel_spacing="25kHz" 5W:-13
land-mobile 160MHz 20 - 10W:-25
land-mobile 160MHz 19 - 100W:-20
land-mobile 1GHz 18 - 10W:-10
land-mobile 1.8GHz 20 - 10W:-10 100W:0 101W:17
amateur 14MHz 21 - 5W:-13 5.2W:-12.84 100W:0
amateur 145MHz 21 - 5W:-13 6W:-13 500W:-13 1kW:-10`
	for line := range strings.Lines(strings.TrimSpace(cases)) {
		f := strings.Fields(line)
		for _, pair := range f[4:] {
			power, want, _ := strings.Cut(pair, ":")
			z := zoneAt(t, limitstest.Channel(t, f[1], fmt.Sprintf("service=%q; power=%q; %s", f[0], power, strings.TrimPrefix(f[3], "-"))), 50e6)
			assertLevel(t, want, z, line+pair)
			assert.Equal(t, strings.Trim(f[2], "-"), z.Source.Row, line+pair)
		}
	}
}

func TestLimitCountsFromTheMeasuredPower(t *testing.T) {
	c := limitstest.Channel(t, "300 MHz", `service="land-mobile"`)
	assertLevel(t, "none", zoneAt(t, c, 600e6), "no power")
	c.Power, c.MeasuredPower = new(limits.Level(40)), new(limits.Level(38))
	assertLevel(t, "-12", zoneAt(t, c, 600e6), "measured")

	c = limitstest.Channel(t, "27 MHz", `service="general"; power="0.9 W"`)
	c.MeasuredPower = new(limits.Level(30.5))
	assertLevel(t, "-13", zoneAt(t, c, 54e6), "measured over the 1 W of clause 1.2")
}

func TestServiceIsNeededUnlessTheStationShowsIt(t *testing.T) {
	z := zoneAt(t, limitstest.Channel(t, "300 MHz", `station="base"; power="10 W"`), 600e6)
	assert.Equal(t, "18", z.Source.Row)
	assert.Contains(t, z.Source.Reading.EN, "eut.service")
	_, err := standard.SpuriousZones(limitstest.Channel(t, "300 MHz", `station="fixed"; power="10 W"`), limits.Transmit, limits.Conducted)
	assert.Equal(t, "eut.service", limitstest.Key(t, err))
}

// Note 1 puts every class with one sideband in row 17: 43 dB under the peak power. Row 18 would give 17 dBm at 125 W, and −10 dBm at 10 W.
func TestAMobileStationWithOneSidebandTakesRow17(t *testing.T) {
	for keys, want := range map[string]string{
		`station="land-mobile"; emission="2K70J3E"; power="125 W"`:                        "7.97",
		`station="land-mobile"; emission="3K00H3E"; power="10 W"`:                         "-3",
		`station="land-mobile"; emission="6K00F3EJN"; power="10 W"`:                       "-10",
		`station="base"; emission="2K70J3E"; power="125 W"`:                               "17",
		`station="land-mobile"; emission="2K70J3E"; power="125 W"; service="land-mobile"`: "17",
	} {
		assertLevel(t, want, zoneAt(t, limitstest.Channel(t, "8 MHz", keys), 16e6), keys)
	}
}

func TestNoStandbyLimit(t *testing.T) {
	zones, err := standard.SpuriousZones(limitstest.Channel(t, "300 MHz", `service="general"`), limits.Standby, limits.Conducted)
	require.NoError(t, err)
	assert.Empty(t, zones)
}

func TestTables1And2(t *testing.T) {
	for _, r := range []struct {
		f, narrow, low, high limits.Frequency
		harmonic             int
	}{
		{150e3, 625, 9e3, 1e9, 0}, {151e3, 10e3, 9e3, 1e9, 0}, {30e6, 10e3, 9e3, 1e9, 0}, {31e6, 62.5e3, 9e3, 1e9, 0},
		{100e6, 62.5e3, 9e3, 1e9, 0}, {101e6, 62.5e3, 9e3, 1010e6, 10}, {300e6, 62.5e3, 9e3, 3e9, 10}, {301e6, 62.5e3, 30e6, 3e9, 0},
		{600e6, 62.5e3, 30e6, 3e9, 0}, {601e6, 62.5e3, 30e6, 3005e6, 5}, {1e9, 62.5e3, 30e6, 5e9, 5}, {1.001e9, 250e3, 30e6, 5.005e9, 5},
		{5.2e9, 250e3, 30e6, 26e9, 5}, {5.3e9, 250e3, 30e6, 26e9, 0}, {10e9, 250e3, 30e6, 26e9, 0}, {13e9, 750e3, 30e6, 26e9, 0},
		{15e9, 750e3, 30e6, 30e9, 2}, {26e9, 1.25e6, 30e6, 52e9, 2}, {150e9, 2.5e6, 30e6, 300e9, 2}, {151e9, 2.5e6, 30e6, 300e9, 0},
	} {
		c := limits.Channel{Frequency: r.f}
		boundary, err := standard.Boundary(c)
		require.NoError(t, err)
		assert.Equal(t, r.narrow, boundary.Offset, r.f)
		search, harmonic := standard.SpuriousRange(c, limits.Conducted)
		assert.Equal(t, limits.Band{Low: r.low, High: r.high}, search, r.f)
		assert.Equal(t, r.harmonic, harmonic, r.f)
	}
	for f, wide := range map[limits.Frequency]limits.Frequency{100e3: 10e3, 10e6: 100e3, 500e6: 10e6, 2e9: 50e6, 8e9: 100e6, 12e9: 250e6, 20e9: 500e6, 40e9: 500e6} {
		boundary, err := standard.Boundary(limits.Channel{Frequency: f, Transmitter: limits.Transmitter{NecessaryBandwidth: 2 * wide}})
		require.NoError(t, err)
		assert.Equal(t, 4*wide, boundary.Offset, f)
	}
}

func TestReferenceBandwidthFollowsTheOperatingFrequency(t *testing.T) {
	for _, c := range []struct {
		frequency, keys string
		want            float64
	}{
		{"150 kHz", `service="general"`, 1e3}, {"151 kHz", `service="general"`, 10e3}, {"30 MHz", `service="general"`, 10e3},
		{"31 MHz", `service="general"`, 100e3}, {"1 GHz", `service="general"`, 100e3}, {"1.1 GHz", `service="general"`, 1e6},
		{"14 GHz", `service="earth"`, 4e3}, {"400 MHz", `service="space"`, 4e3},
		{"27 MHz", `service="general"; switching_range={low="26.5 MHz", high="48.5 MHz"}`, 100e3},
		{"31 MHz", `service="general"; switching_range={low="2 MHz", high="32 MHz"}`, 10e3},
		{"3 GHz", `service="fixed-radar"`, 1e6},
		{"3 GHz", `service="fixed-radar"; radar.pulse="0.5 µs"`, 2e6},
		{"3 GHz", `service="fixed-radar"; radar={pulse="26 µs", chip="2 µs"}`, 500e3},
		{"1265 MHz", `service="radiodetermination"; radar={pulse="10 µs", chirp="30 MHz"}`, 1732051},
		{"6 GHz", `service="general"; limits.reference_bandwidth={value="100 kHz", source="table 4"}`, 100e3},
	} {
		for _, f := range []limits.Frequency{50e6, 5e9} {
			assert.InDelta(t, c.want, float64(zoneAt(t, limitstest.Channel(t, c.frequency, c.keys), f).ReferenceBandwidth), 1, c)
		}
	}
	_, err := standard.SpuriousZones(limitstest.Channel(t, "3 GHz", `service="fixed-radar"; radar.chirp="30 MHz"`), limits.Transmit, limits.Conducted)
	assert.Equal(t, "eut.radar.pulse", limitstest.Key(t, err))
}

func TestPassiveBands(t *testing.T) {
	// Transmitter's frequency, emission's frequency, limit in dBm, its bandwidth, keys.
	const cases = `
23GHz 23.8GHz -16 200MHz service="space"
23GHz 23.8GHz -6 200MHz service="space"; passive_band_case="filed-before-2020"
31.2GHz 31.4GHz -8 100MHz service="general"; station="fixed"
31.2GHz 31.4GHz -13 1MHz service="general"; station="fixed"; passive_band_case="exempt"
50GHz 50.3GHz 10 200MHz service="earth"
50GHz 50.3GHz 20 200MHz service="earth"; antenna_gain="57dBi"
50.6GHz 50.3GHz 10 200MHz service="earth"; antenna_gain="56.9dBi"
50.6GHz 50.3GHz 20 200MHz service="earth"; antenna_gain="60dBi"
52GHz 53GHz -3 100MHz service="general"; station="fixed"
1380MHz 1410MHz 1 27MHz service="fixed-radar"
1380MHz 1400MHz -15 27MHz service="general"; station="fixed"
1380MHz 1399.9MHz -13 1MHz service="general"; station="fixed"
1349MHz 1410MHz -13 1MHz service="general"; station="fixed"
1380MHz 1427MHz -30 27MHz service="land-mobile"
1380MHz 1427.1MHz -10 1MHz service="land-mobile"
1380MHz 1410MHz -30 27MHz service="general"
1380MHz 1410MHz -15 27MHz service="land-mobile"; passive_band_case="transportable-relay"
1428MHz 1410MHz -6 27MHz service="earth"
1428MHz 1410MHz -30 27MHz service="land-mobile"
1428MHz 1410MHz -15 27MHz service="land-mobile"; passive_band_case="transportable-relay"
1428MHz 1410MHz -13 1MHz service="general"; station="aircraft"
1428MHz 1410MHz -15 27MHz service="general"; station="fixed"
1452MHz 1410MHz -30 27MHz service="general"; station="aircraft"
1440MHz 1410MHz -15 27MHz service="land-mobile"; passive_band_case="transportable-relay"
1430MHz 1410MHz 2 27MHz service="aero-telemetry"
1440MHz 1410MHz -15 27MHz service="general"; station="fixed"
30.5GHz 31.4GHz 10 200MHz service="earth"
30.5GHz 31.4GHz 21 200MHz service="earth"; antenna_gain="56dBi"
83GHz 86.05GHz -11.7 100MHz service="general"; station="fixed"
83GHz 86.55GHz -18.7 100MHz service="general"; station="fixed"
83GHz 90GHz -25 100MHz service="general"; station="fixed"
93GHz 91.95GHz -11.7 100MHz service="general"; station="fixed"
93GHz 91.05GHz -24.3 100MHz service="general"; station="fixed"
93GHz 86.05GHz -25 100MHz service="general"; station="fixed"`
	for line := range strings.Lines(strings.TrimSpace(cases)) {
		f := strings.Fields(line)
		z := zoneAt(t, limitstest.Channel(t, f[0], `power="10 W"; `+strings.Join(f[4:], " ")), limitstest.Frequency(t, f[1]))
		if z.Also != nil {
			assert.Equal(t, "3", z.Source.Table, line)
			assert.Equal(t, z.Band, z.Also.Band, line)
			z = *z.Also
		}
		assertLevel(t, f[2], z, line)
		assert.Equal(t, limitstest.Frequency(t, f[3]), z.ReferenceBandwidth, line)
	}
}

func TestAnnexNeverRelaxesTable3(t *testing.T) {
	assertLevel(t, "-30", zoneAt(t, limitstest.Channel(t, "1380 MHz", `service="fixed-radar"; power="1 kW"`), 1410e6), "radar")
}

func TestAnnexB(t *testing.T) {
	assert.InDelta(t, -40, float64(gkrch18.Normalize(-30, 1e6, 100e3, 0)), 1e-9)
	assert.InDelta(t, -36.99, float64(gkrch18.Normalize(-30, 1e6, 100e3, gkrch18.Envelope(2, false))), 0.01)
	assert.InDelta(t, 6.02, float64(gkrch18.Envelope(2, true)), 0.01)
}

func TestRadarsAreLimitedInPeakPowerButNotInAPassiveBand(t *testing.T) {
	z := zoneAt(t, limitstest.Channel(t, "1380 MHz", `service="radiodetermination"; power="1000 kW"`), 1410e6)
	assert.Equal(t, limits.PeakPower, z.Power)
	assert.Equal(t, limits.LongMeanPower, z.Also.Power)
	assert.Equal(t, limits.MeanPower, zoneAt(t, limitstest.Channel(t, "1380 MHz", `service="general"; power="1 W"`), 2e9).Power)
}

func TestThePeakOfANoiseLikeSignalCountsForClause1(t *testing.T) {
	assertLevel(t, "none", zoneAt(t, limitstest.Channel(t, "6 MHz", `service="general"; emission="F1B"; power="0.5 W"`), 12e6), "a level envelope")
	assertLevel(t, "-13", zoneAt(t, limitstest.Channel(t, "6 MHz", `service="general"; emission="X7E"; power="0.5 W"`), 12e6), "OFDM")
}
