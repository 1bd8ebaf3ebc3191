package procedures_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"txbench/internal/app/calibrate"
	"txbench/internal/app/session"
	"txbench/internal/operator"
	"txbench/internal/record"
	"txbench/internal/units"
)

// inCell puts a case into a TEM cell with that field factor, on a bench with no generator.
func inCell(c siteCase, fieldFactor string) siteCase {
	c.site, c.noGenerator = "kind = \"tem-cell\"\nseptum_height = \"0.5 m\"\nfield_factor = "+fieldFactor+"\n", true
	c.antennas = "[[site.measuring_antenna]]\nname = \"port\"\nrange = [\"30 MHz\", \"6 GHz\"]\nloss = [\"11 dB\"]\n" + sitePapers
	return c
}

func TestRadiatedPowerOverSeededCells(t *testing.T) {
	t.Parallel()
	var worst float64
	for _, seed := range trialSeeds(4, 100) {
		random := rand.New(rand.NewPCG(uint64(seed), 17))
		// The radio is 0.1 m long, which is a third of a wavelength at 1 GHz.
		mhz, power, gain := math.Round(80*math.Pow(1000.0/80, random.Float64())), math.Round(-10+25*random.Float64()), math.Round(-12+13*random.Float64())
		c := inCell(siteCase{seed: seed, tests: powerTest, eut: fmt.Sprintf("channels = [\"%v MHz\"]\nradiated_power = \"%v dBm\"\n", mhz, power+gain-2.15),
			transmitter: fmt.Sprintf("power = \"%v dBm\"\nantenna_gain = \"%v dBi\"\n", power, gain)}, fmt.Sprintf("%.1f", 5+10*random.Float64()))
		r := c.run(t).Results()[0]
		require.NotNil(t, r.Value, "seed %d: %v", seed, r.Reason)
		assert.InDelta(t, power+gain-2.15, *r.Value, 1, "seed %d, %v MHz", seed, mhz)
		assert.Equal(t, record.Pass, r.Verdict, r.Reason)
		assert.Contains(t, r.Method.EN, "TEM cell")
		worst = max(worst, math.Abs(power+gain-2.15-*r.Value))
	}
	t.Logf("the worst error is %.2f dB", worst)
}

// Each position of a line 1.5 dB over its limit may be under it.
func TestCellSumsItsThreePositions(t *testing.T) {
	t.Parallel()
	for _, seed := range trialSeeds(1, 20) {
		c := inCell(siteCase{seed: seed, eut: lowChannel, tests: powerTest + txSpurious + radiatedFrequency, transmitter: "power = \"14 dBm\"\nantenna_gain = \"-12 dBi\"\nharmonics = [\"-90 dBc\"]\n",
			scenario: cabinetSpur("tx", "150 MHz", -34.5+2.15) + cabinetSpur("tx", "130 MHz", -39+2.15)}, `"e0y.csv"`)
		c.tables = map[string]string{"e0y.csv": "Частота, МГц;e0y\n30;7,0\n100;7,3\n1000;6,8\n"}
		c.antennas += combLevels + combSource
		c = calibrated(t, c, calibrate.Request{Site: "port"})
		s := c.start(t, session.Options{InMemory: true})
		watcher := &onSiteWatcher{t: t, s: s}
		s.Operator = watcher
		out := s.Run(t.Context())
		require.NoError(t, out.Err)
		assert.Empty(t, out.Record.Header.Tests[0].Provisos, "a cell has no measuring distance")
		for _, r := range out.Record.Results() {
			over := (r.Frequency - 150*units.MHz).Abs() < units.MHz
			assert.Equal(t, over, r.Verdict == record.Fail, "seed %d, %v: %v", seed, r.Frequency, r.Reason)
			assert.NotEqual(t, record.Inconclusive, r.Verdict, "seed %d, %v: %v", seed, r.Frequency, r.Reason)
		}
		assert.InDelta(t, -34.5, *resultAt(t, out.Record, 150*units.MHz).Value, 1)
		assert.InDelta(t, -39, *resultAt(t, out.Record, 130*units.MHz).Value, 1)
		var positions []float64
		for _, p := range watcher.prompts {
			if p.Kind == operator.Substitute && p.State != operator.Reference {
				positions = append(positions, p.Value)
			}
		}
		assert.Equal(t, []float64{1, 2, 3}, positions, "the radio takes each position once for all its tests")
	}
}

func TestCellGivesNoPassToARadioLongerThanAWavelength(t *testing.T) {
	t.Parallel()
	r := inCell(siteCase{eut: "channels = [\"5.8 GHz\"]\nradiated_power = \"0 dBm\"\n", tests: powerTest}, "14").run(t).Results()[0]
	assert.Equal(t, record.Inconclusive, r.Verdict)
	assert.Contains(t, r.Reason.EN, "longer than a wavelength")
}

func TestLooseCableOfACellHidesNoEmission(t *testing.T) {
	t.Parallel()
	c := inCell(siteCase{eut: lowChannel, tests: txSpurious, transmitter: "power = \"14 dBm\"\nantenna_gain = \"-12 dBi\"\nharmonics = [\"-90 dBc\"]\n",
		scenario: cabinetSpur("tx", "150 MHz", -30) + "[[path]]\nname = \"port\"\nextra_loss = \"9 dB\"\n"}, "7")
	r := resultAt(t, c.run(t), 150*units.MHz)
	assert.Equal(t, record.Inconclusive, r.Verdict)
	assert.Contains(t, r.Reason.EN, "from its rated radiated power")
}

func TestCellsThatAreRefused(t *testing.T) {
	t.Parallel()
	for words, change := range map[string][3]string{
		"a third of the cell's septum": {"plan.toml", `"0.1 m"`, `"0.2 m"`},
		"largest dimension":            {"plan.toml", `size = "0.1 m"`, ""},
		"plain number":                 {"bench.toml", "field_factor = 7", `field_factor = "17 dB"`},
		"site.field_factor: missing":   {"bench.toml", "field_factor = 7", ""},
		"does not have this key":       {"bench.toml", "field_factor = 7", "field_factor = 7\ndistance = \"3 m\""},
	} {
		files := inCell(siteCase{eut: lowChannel, tests: powerTest}, "7").texts()
		files[change[0]] = strings.Replace(files[change[0]], change[1], change[2], 1)
		assert.ErrorContains(t, checkFiles(files), words)
	}
}

// 10 dBm of ERP over 4 MHz is 4 dBm in each.
func TestRadiatedDensity(t *testing.T) {
	t.Parallel()
	c := siteCase{eut: uhfChannel + "necessary_bandwidth = \"4 MHz\"\nalways_modulated = true\nradiated_power_density = \"0 dBm\"\n", tests: radiatedTest + "\"power-density\"\n",
		transmitter: "power = \"12.15 dBm\"\nantenna_gain = \"0 dBi\"\n" + flatSignal(4, 0)}
	for _, c := range []siteCase{c, inCell(c, "7")} {
		r := c.run(t).Results()[0]
		assert.InDelta(t, 3.98, *r.Value, 0.6)
		assert.Equal(t, record.Fail, r.Verdict, r.Reason)
	}
}
