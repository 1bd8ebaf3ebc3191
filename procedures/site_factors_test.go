package procedures_test

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"txbench/internal/app/calibrate"
	"txbench/internal/app/session"
	"txbench/internal/record"
	"txbench/internal/units"
	"txbench/profiles"
)

// storedAntenna is the measuring antenna with stored factors, and whatever antennas follow it.
func storedAntenna(more string) string {
	measuring, _, _ := strings.Cut(siteAntennas, "[[site.substitution_antenna]]")
	return measuring + "factors = \"factors.csv\"\n" + more
}

// flatFactors is a file for the quick site, with one factor everywhere. The notes replace its own.
func flatFactors(factor float64, notes string) string {
	return "# site: anechoic\n# distance: 3 m\n# height: 1.5 m\n# date: 2020-01-31\n# due: 2099-12-31\n# uncertainty: 1.6 dB (k = 2)\n" + notes +
		fmt.Sprintf("Frequency (MHz),Vertical (dB),Horizontal (dB)\n30,%[1]v,%[1]v\n6000,%[1]v,%[1]v\n", factor)
}

var standInAntenna = siteAntennas[strings.Index(siteAntennas, "[[site.substitution_antenna]]"):]

// calibrateSite calibrates the case's measuring antenna on the simulator, and returns the tables that this wrote.
func calibrateSite(t *testing.T, c siteCase, request calibrate.Request) (calibrate.Outcome, map[string]string) {
	t.Helper()
	dir, files := t.TempDir(), c.texts()
	for name, content := range files {
		require.NoError(t, os.WriteFile(filepath.Join(dir, name), []byte(content), 0o666))
	}
	request.Bench, request.Site = filepath.Join(dir, "bench.toml"), cmp.Or(request.Site, "mast")
	task, err := calibrate.New(request)
	require.NoError(t, err)
	scenario, err := profiles.LoadScenario(filepath.Join(dir, "scenario.toml"))
	require.NoError(t, err)
	outcome, err := calibrate.Run(t.Context(), task, scenario, calibrate.View{})
	require.NoError(t, err)
	tables := map[string]string{}
	for _, name := range []string{"factors.csv", "reference.csv"} {
		if table, err := os.ReadFile(filepath.Join(dir, name)); err == nil {
			tables[name] = string(table)
		}
	}
	return outcome, tables
}

// calibrated gives the case its tables, and takes the generator away.
func calibrated(t *testing.T, c siteCase, request calibrate.Request) siteCase {
	t.Helper()
	outcome, tables := calibrateSite(t, c, request)
	require.NoError(t, outcome.Err)
	maps.Copy(tables, c.tables)
	c.tables, c.noGenerator = tables, true
	return c
}

// withFactors calibrates the site over a band in megahertz.
func withFactors(t *testing.T, c siteCase, from, to float64, points int) siteCase {
	t.Helper()
	return calibrated(t, c, calibrate.Request{From: units.Frequency(from) * units.MHz, To: units.Frequency(to) * units.MHz, Points: points})
}

func TestRadiatedPowerByFactorsOverSeededSites(t *testing.T) {
	t.Parallel()
	var misses []float64
	for _, seed := range trialSeeds(2, 100) {
		c, mhz, erp := seededSite(seed)
		measuring, standIn, _ := strings.Cut(c.antennas, "[[site.substitution_antenna]]")
		c.antennas = measuring + "factors = \"factors.csv\"\n[[site.substitution_antenna]]" + standIn
		reach := min(0.03*mhz, 25)
		r := withFactors(t, c, mhz-reach*(0.3+rand.New(rand.NewPCG(uint64(seed), 1)).Float64()), mhz+reach, 0).run(t).Results()[0]
		require.NotNil(t, r.Value, "seed %d: %v", seed, r.Reason)
		assert.InDelta(t, erp, *r.Value, 1, "seed %d, %v MHz", seed, mhz)
		assert.Equal(t, record.Pass, r.Verdict, r.Reason)
		assert.Contains(t, r.Method.EN, "stored factors")
		misses = append(misses, math.Abs(erp-*r.Value))
	}
	slices.Sort(misses)
	t.Logf("the median error is %.2f dB and the worst %.2f dB", misses[len(misses)/2], misses[len(misses)-1])
}

func TestStoredFactorsJudgeEmissionsAndNoticeALooseCable(t *testing.T) {
	t.Parallel()
	c := withFactors(t, siteCase{eut: lowChannel, tests: txSpurious, antennas: storedAntenna(combLevels + standInAntenna + combSource)}, 30, 210, 15)
	c.scenario = cabinetSpur("tx", "150 MHz", -33+2.15) + cabinetSpur("tx", "130 MHz", -42+2.15)
	rec := c.run(t)
	for _, r := range rec.Results() {
		assert.Equal(t, map[bool]record.Verdict{true: record.Fail, false: record.Pass}[(r.Frequency-150*units.MHz).Abs() < units.MHz], r.Verdict, "%v: %v", r.Frequency, r.Reason)
	}
	over := resultAt(t, rec, 150*units.MHz)
	assert.InDelta(t, -33, *over.Value, 1)
	assert.Contains(t, fmt.Sprint(over.Budget.Terms), "factors.csv")
	// The site's 1 dB, the measuring antenna's 0.5 and the analyzer's 0.4, and in the factors 0.5, 0.5 and 0.4 dB.
	assert.InDelta(t, 2*math.Sqrt(1+0.25+0.16+0.25+0.25+0.16), *over.Uncertainty, 0.1)

	c.scenario += "[[path]]\nname = \"mast\"\nextra_loss = \"8 dB\"\n"
	assert.Equal(t, record.Inconclusive, resultAt(t, c.run(t), 150*units.MHz).Verdict, "the reference source shows the loss")
	c.noGenerator, c.antenna, c.antennas = false, "passive", storedAntenna(standInAntenna)
	over = resultAt(t, c.run(t), 150*units.MHz)
	assert.Equal(t, record.Fail, over.Verdict, "the generator shows it too, and stands in for the spur")
	assert.InDelta(t, -33, *over.Value, 1)
}

// The true factor at 433.92 MHz is 34.74 dB of free space less 2.15 dBi, and the stored one is 1 dB low.
func TestAResultNearItsLimitIsSubstitutedAfterAll(t *testing.T) {
	t.Parallel()
	for erp, substituted := range map[float64]bool{9: false, 13.5: true} {
		c := siteCase{eut: uhfChannel, tests: powerTest, antennas: storedAntenna(standInAntenna), tables: map[string]string{"factors.csv": flatFactors(31.6, "")},
			transmitter: fmt.Sprintf("power = \"%v dBm\"\nantenna_gain = \"2.15 dBi\"\n", erp), scenario: "[site]\nloss = \"0 dB\"\nwalls = \"-60 dB\"\n"}
		r := c.run(t).Results()[0]
		assert.Equal(t, substituted, strings.Contains(r.Method.EN, "By substitution"))
		assert.Equal(t, map[bool]record.Verdict{true: record.Fail, false: record.Pass}[substituted], r.Verdict, r.Reason)
		assert.InDelta(t, map[bool]float64{true: erp, false: erp - 1}[substituted], *r.Value, 0.4)
	}
}

func TestFactorsNeedTheirPapers(t *testing.T) {
	t.Parallel()
	sound := flatFactors(35, "")
	c := siteCase{eut: uhfChannel, tests: powerTest, antennas: storedAntenna(""), noGenerator: true, transmitter: "power = \"12 dBm\"\nantenna_gain = \"0 dBi\"\n"}
	for words, table := range map[string]string{
		"calibration is overdue: the stored site factors":        flatFactors(35, "# due: 31.01.2021\n"),
		"no calibration is on record: the stored site factors":   strings.Replace(sound, "# due", "# until", 1),
		"uncertainty of the stored site factors is not declared": strings.Replace(sound, "# uncertainty", "# partial uncertainty", 1),
		"exceeds the 4 dB of table 8.1":                          flatFactors(35, "# uncertainty: 3.5 dB (k = 2)\n"),
	} {
		c.tables = map[string]string{"factors.csv": table}
		r := c.run(t).Results()[0]
		assert.Equal(t, record.Inconclusive, r.Verdict)
		assert.Contains(t, r.Reason.EN, words)
	}
	for words, table := range map[string]string{
		"a distance of 10 m":    flatFactors(35, "# distance: 10 m\n"),
		`the note "due"`:        flatFactors(35, "# due: next year\n"),
		"simulated calibration": flatFactors(35, "# simulated: yes\n"),
		"with a loss of 22 dB":  strings.NewReplacer("Horizontal (dB)", "Horizontal (dB),Cable (dB)", "35,35\n", "35,35,22\n").Replace(sound),
		`"Horizontal (dB)"`:     strings.ReplaceAll(sound, "(dB)", "AF (dB)"),
		`under "Vertical (dB)"`: strings.ReplaceAll(sound, "(dB)", "(dB/m)"),
	} {
		c.tables = map[string]string{"factors.csv": table}
		in, err := session.Parse(c.texts())
		if err == nil {
			in.Scenario = nil
			_, err = in.Check(false)
			err = errors.Join(err, in.Bench.CheckMeasured())
		}
		assert.ErrorContains(t, err, words)
	}
}

func TestStoredFactorsWrittenByHandEarnNoFalsePass(t *testing.T) {
	t.Parallel()
	// Over 3 m of free space a dipole's factor is 9.4 dB at 30 MHz and 55.4 dB at 6 GHz. Its antenna factor at 150 MHz is 11.6 dB/m. The spur is 5 dB over its limit.
	sparse := strings.Replace(flatFactors(9.4, ""), "6000,9.4,9.4", "6000,55.4,55.4", 1)
	for table, want := range map[string]record.Verdict{sparse: record.Fail, flatFactors(-25, ""): record.Inconclusive, flatFactors(11.6, ""): record.Inconclusive} {
		c := siteCase{eut: lowChannel, tests: txSpurious, antennas: storedAntenna(""), noGenerator: true, tables: map[string]string{"factors.csv": table},
			scenario: cabinetSpur("tx", "150 MHz", -31+2.15) + "[site]\nloss = \"0 dB\"\n"}
		assert.Equal(t, want, c.run(t).Verdict(), table)
	}
}

func TestSiteCalibrationTakesNeitherAnAmbientNorALooseAntenna(t *testing.T) {
	t.Parallel()
	c := siteCase{antennas: storedAntenna(standInAntenna), generator: "max_level = \"-10 dBm\"\n", scenario: "[[site.ambient]]\nfrequency = \"100 MHz\"\nlevel = \"-30 dBm\"\n"}
	around := calibrate.Request{From: 50 * units.MHz, To: 200 * units.MHz, Points: 5}
	outcome, tables := calibrateSite(t, c, around)
	require.NoError(t, outcome.Err)
	assert.NotContains(t, tables["factors.csv"], "\n100000000,")
	assert.Contains(t, tables["factors.csv"], "left out")

	c.scenario = "[[path]]\nname = \"stand-in\"\nextra_loss = \"20 dB\"\n"
	outcome, tables = calibrateSite(t, c, around)
	assert.ErrorContains(t, outcome.Err, "check the polarisation and both cables")
	assert.Empty(t, tables)
}
