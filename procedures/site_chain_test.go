package procedures_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"txbench/internal/app/calibrate"
	"txbench/internal/app/session"
	"txbench/internal/monitor"
	"txbench/internal/operator"
	"txbench/internal/record"
	"txbench/internal/units"
)

const (
	combSource = "[site.reference_source]\nname = \"comb\"\nspacing = \"10 MHz\"\nrange = [\"30 MHz\", \"210 MHz\"]\n"
	combLevels = "reference_levels = \"reference.csv\"\n"
	// smallRadio radiates the 0 dBm of lowChannel from an antenna that suits a cell.
	smallRadio = "power = \"14 dBm\"\nantenna_gain = \"-12 dBi\"\nharmonics = [\"-90 dBc\"]\n"
)

// checkedCell is a cell whose reference source has been recorded.
func checkedCell(t *testing.T, c siteCase) siteCase {
	t.Helper()
	c.transmitter = smallRadio
	c = inCell(c, "7")
	c.antennas += combLevels + combSource
	return calibrated(t, c, calibrate.Request{Site: "port"})
}

func cableLoses(antenna string, loss float64) string {
	return fmt.Sprintf("[[path]]\nname = %q\nextra_loss = \"%.1f dB\"\n", antenna, loss)
}

// The limit in standby is −57 dBm.
func standbySpur(mhz, over float64) string {
	return cabinetSpur("standby", fmt.Sprintf("%.1f MHz", mhz), -57+over+2.15)
}

func TestAnUncheckedChainPassesNothing(t *testing.T) {
	t.Parallel()
	c := inCell(siteCase{eut: lowChannel, tests: idleSpurious, transmitter: smallRadio, scenario: standbySpur(150, 3) + cableLoses("port", 8)}, "7")
	s := c.start(t, session.Options{InMemory: true})
	assert.Contains(t, fmt.Sprint(s.Schedule.Foreseen()), "no signal of known level checks")
	for _, r := range s.Run(t.Context()).Record.Results() {
		assert.Equal(t, record.Inconclusive, r.Verdict)
		assert.Contains(t, r.Reason.EN, "[site.reference_source]")
	}
	c.scenario = standbySpur(150, 3)
	assert.Equal(t, record.Fail, c.run(t).Verdict(), "a loss cannot have caused it")
}

func TestTheCarrierVouchesOnlyForWhatItShows(t *testing.T) {
	t.Parallel()
	// The limit at 150 MHz is −36 dBm. The radio is 2.5 dB over its rating, so that the carrier hides most of the loss.
	c := inCell(siteCase{eut: lowChannel, tests: txSpurious, transmitter: strings.Replace(smallRadio, "14 dBm", "16.5 dBm", 1),
		scenario: cabinetSpur("tx", "150 MHz", -35+2.15) + cableLoses("port", 3)}, "7")
	assert.Contains(t, resultAt(t, c.run(t), 150*units.MHz).Reason.EN, "only the radio's own carrier checked")

	// A gap that loses 1 dB at the carrier loses 11 dB at 60 MHz, where the limit is −54 dBm.
	c.eut, c.transmitter = strings.Replace(uhfChannel, "10 dBm", "0 dBm", 1), smallRadio
	c.scenario = cabinetSpur("tx", "60 MHz", -52+2.15) + "[[path]]\nname = \"port\"\nopen_below = \"210 MHz\"\n"
	assert.Equal(t, record.Inconclusive, resultAt(t, c.run(t), 60*units.MHz).Verdict)

	// The limits are −6 and +3 dBm.
	for loss, want := range map[float64]record.Verdict{-2: record.Inconclusive, 0: record.Pass, 5: record.Inconclusive, 10: record.Inconclusive} {
		c = inCell(siteCase{eut: lowChannel, tests: powerTest, transmitter: smallRadio, scenario: cableLoses("port", loss)}, "7")
		assert.Equal(t, want, c.run(t).Verdict(), "%v dB", loss)
	}
}

func TestTheReferenceSourceChecksACell(t *testing.T) {
	t.Parallel()
	c := checkedCell(t, siteCase{eut: lowChannel, tests: powerTest + idleSpurious})
	c.scenario = standbySpur(150, -3)
	rec := c.run(t)
	assert.Equal(t, record.Pass, rec.Verdict())
	assert.Contains(t, fmt.Sprint(rec.Notes), "checked by the reference source before the readings")

	c.scenario = standbySpur(150, 3) + "[[miswiring]]\nhookup = \"port\"\nextra_loss = \"8 dB\"\n"
	assert.Equal(t, record.Fail, resultAt(t, c.run(t), 150*units.MHz).Verdict, "the operator mends it before the radio is measured")

	// The radio is 5 dB too strong, and the cable hides just that.
	c.transmitter, c.scenario = strings.Replace(smallRadio, "14 dBm", "19 dBm", 1), standbySpur(150, 3)+cableLoses("port", 5)
	rec = c.run(t)
	assert.Contains(t, rec.Results()[0].Reason.EN, "lower than at the calibration")
	assert.Equal(t, record.Inconclusive, resultAt(t, rec, 150*units.MHz).Verdict)

	c.transmitter, c.tests, c.scenario = strings.Replace(smallRadio, "14 dBm", "4 dBm", 1), powerTest, ""
	assert.Equal(t, record.Fail, c.run(t).Verdict(), "with the chain shown sound, a weak radio fails")
}

// stopAfter ends a session once that many steps are done.
func stopAfter(s *session.Session, steps int) {
	s.Events = func(e monitor.Event) {
		if e.Kind == monitor.StepEnded {
			if steps--; steps == 0 {
				s.Control.Stop()
			}
		}
	}
}

// mending is an operator who finds a fault only when the antenna is put up again.
type mending struct{ s *session.Session }

func (m mending) Ask(ctx context.Context, p operator.Prompt) (operator.Answer, error) {
	answer, err := m.s.Simulator.Ask(ctx, p)
	if p.Kind == operator.Mount {
		return m.s.Simulator.Ask(ctx, operator.Prompt{Kind: operator.CheckHookup})
	}
	return answer, err
}

// goingOn is one who looks for no fault.
type goingOn struct{ s *session.Session }

func (g goingOn) Ask(ctx context.Context, p operator.Prompt) (operator.Answer, error) {
	if p.Kind == operator.CheckHookup {
		return operator.Answer{Choice: operator.Correct}, nil
	}
	return g.s.Simulator.Ask(ctx, p)
}

func TestACheckAfterTheMendDoesNotVouchForEarlierReadings(t *testing.T) {
	t.Parallel()
	c, dir := checkedCell(t, siteCase{eut: lowChannel, tests: idleSpurious}), t.TempDir()+"/run"
	c.scenario = standbySpur(150, 3) + "[[miswiring]]\nhookup = \"port\"\nextra_loss = \"8 dB\"\n"
	s := c.start(t, session.Options{Dir: dir})
	s.Operator = goingOn{s}
	stopAfter(s, 4) // the check and the three positions
	require.Equal(t, record.Incomplete, s.Run(t.Context()).Record.Verdict())
	resume := func(again ...session.Again) record.Verdict {
		s, err := session.Resume(dir, session.Options{}, again...)
		require.NoError(t, err)
		s.Operator = mending{s}
		out := s.Run(t.Context())
		require.NoError(t, out.Err)
		return resultAt(t, out.Record, 150*units.MHz).Verdict
	}
	assert.Equal(t, record.Inconclusive, resume())
	assert.Equal(t, record.Fail, resume(session.Again{Step: 5, Reason: "the connector was loose"}), "the radio is received again")
}

func TestReferenceLevelsThatAreRefused(t *testing.T) {
	t.Parallel()
	const levels = "# source: comb\n# heights: 1.5 m\n# date: 2020-02-03\nFrequency (MHz),Level (dBm)\n30,-50\n200,-60\n"
	for words, change := range map[string][3]string{
		"over a month apart":            {"reference.csv", "2020-02-03", "2020-06-03"},
		`the reference source is now`:   {"bench.toml", `name = "comb"`, `name = "other"`},
		"not the levels of a reference": {"reference.csv", "Level (dBm)", "Level (dBuV)"},
		"add [site.reference_source]":   {"bench.toml", combSource, ""},
		"only a measuring antenna with": {"bench.toml", `factors = "factors.csv"`, ""},
	} {
		files := siteCase{eut: lowChannel, tests: powerTest, noGenerator: true, antennas: storedAntenna(combLevels + combSource),
			tables: map[string]string{"factors.csv": flatFactors(20, ""), "reference.csv": levels}}.texts()
		files[change[0]] = strings.Replace(files[change[0]], change[1], change[2], 1)
		assert.ErrorContains(t, checkFiles(files), words)
	}
}

// Each case has a spur over its limit and one well under it, on a site or in a cell, with each kind of evidence and of fault.
func TestNoFaultOfTheChainEarnsAPass(t *testing.T) {
	t.Parallel()
	count := map[string]int{}
	for _, seed := range trialSeeds(2, 120) {
		random := rand.New(rand.NewPCG(uint64(seed), 19))
		c, antenna := siteCase{seed: seed, eut: lowChannel, tests: powerTest + idleSpurious}, "mast"
		evidence := []string{"reference on a site", "generator", "reference in a cell", "carrier"}[seed%4]
		if evidence == "reference in a cell" {
			c, antenna = checkedCell(t, c), "port"
		} else {
			c.antennas = storedAntenna(standInAntenna)
			if evidence == "reference on a site" {
				c.antennas = storedAntenna(combLevels + standInAntenna + combSource)
			}
			c.site = []string{quickSite, groundSite}[random.IntN(2)*trialSize(0, 1)]
			c = withFactors(t, c, 30, 210, trialSize(15, 0))
			c.noGenerator = evidence != "generator"
		}
		high, low, fault := 32+80*random.Float64(), 120+75*random.Float64(), random.IntN(4)
		c.scenario = standbySpur(high, 1+4*random.Float64()) + standbySpur(low, -8) + []string{"",
			cableLoses(antenna, 1+14*random.Float64()),
			fmt.Sprintf("[[path]]\nname = %q\nopen_below = \"%.0f MHz\"\n", antenna, 30+200*random.Float64()),
			cableLoses(antenna, 1+3*random.Float64())}[fault]
		rec := c.run(t)
		for _, r := range rec.Results()[1:] {
			over := (r.Frequency - units.Frequency(high)*units.MHz).Abs() < 110*units.KHz
			assert.False(t, r.Verdict == record.Fail && !over, "seed %d: a false fail at %v", seed, r.Frequency)
			assert.False(t, r.Verdict == record.Pass && over, "seed %d: a false pass at %v", seed, r.Frequency)
		}
		assert.NotEqual(t, record.Pass, rec.Verdict(), "seed %d", seed)
		assert.NotEqual(t, record.Fail, rec.Results()[0].Verdict, "seed %d: the power", seed)
		if fault == 0 {
			assert.Equal(t, record.Pass, rec.Results()[0].Verdict, "seed %d: %v", seed, rec.Results()[0].Reason)
			evidence += fmt.Sprintf(", sound, the low spur %v", resultAt(t, rec, units.Frequency(low)*units.MHz).Verdict)
		}
		count[fmt.Sprintf("%s: %v", evidence, rec.Verdict())]++
	}
	t.Log(count)
}

func TestARadioFarUnderItsRatingPassesNoRadiatedEmission(t *testing.T) {
	t.Parallel()
	rec := siteCase{eut: lowChannel, tests: txSpurious, transmitter: "power = \"-18 dBm\"\nantenna_gain = \"0 dBi\"\n"}.run(t)
	for _, r := range rec.Results() {
		assert.Contains(t, r.Reason.EN, "not tested at its rated power")
	}
}
