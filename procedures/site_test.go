package procedures_test

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"txbench/internal/app/session"
	"txbench/internal/monitor"
	"txbench/internal/operator"
	"txbench/internal/record"
	"txbench/internal/units"
)

// onSiteWatcher is an operator who notes the prompts, and that nothing radiates while they are answered.
type onSiteWatcher struct {
	t       *testing.T
	s       *session.Session
	prompts []operator.Prompt
}

func (w *onSiteWatcher) Ask(ctx context.Context, p operator.Prompt) (operator.Answer, error) {
	state := w.s.Simulator.State()
	assert.False(w.t, state.Keyed || state.GeneratorOn, p.Text.EN)
	w.prompts = append(w.prompts, p)
	return w.s.Simulator.Ask(ctx, p)
}

func TestNothingRadiatesWhileAPersonIsOnTheSite(t *testing.T) {
	t.Parallel()
	c := siteCase{eut: "channels = [\"146 MHz\", \"160 MHz\"]\nradiated_power = \"0 dBm\"\n", tests: powerTest, site: groundSite,
		turntable: "driver = \"manual\"\n", mast: "driver = \"manual\"\n"}
	s := c.start(t, session.Options{InMemory: true})
	watcher := &onSiteWatcher{t: t, s: s}
	s.Operator = watcher
	out := s.Run(t.Context())
	require.NoError(t, out.Err)
	assert.Equal(t, record.Pass, out.Record.Verdict())
	var swaps []string
	for _, p := range watcher.prompts {
		if p.Kind == operator.Substitute {
			swaps = append(swaps, p.Antenna+" "+p.State)
		}
	}
	assert.Equal(t, []string{" ", "stand-in vertical", "stand-in horizontal"}, swaps, "the antenna is swapped in once for both channels")
}

func TestTunedDipoleIsSetForEachFrequency(t *testing.T) {
	t.Parallel()
	dipole := strings.Replace(siteAntennas, "size = \"0.3 m\"\ngain = \"4 dBi\"", "gain = \"2.15 dBi\"", 1)
	rec := siteCase{eut: "channels = [\"146 MHz\", \"174 MHz\"]\nradiated_power = \"0 dBm\"\n", tests: powerTest, antennas: dipole}.run(t)
	for _, r := range rec.Results() {
		assert.InDelta(t, -0.15, *r.Value, 0.5)
	}
}

func TestReadingsSurviveAStopBeforeTheSubstitution(t *testing.T) {
	t.Parallel()
	dir := t.TempDir() + "/run"
	s := siteCase{eut: lowChannel, tests: powerTest}.start(t, session.Options{Dir: dir})
	s.Events = func(e monitor.Event) {
		if e.Kind == monitor.StepEnded {
			s.Control.Stop()
		}
	}
	require.Equal(t, record.Incomplete, s.Run(t.Context()).Record.Verdict())
	resumed, err := session.Resume(dir, session.Options{})
	require.NoError(t, err)
	resumed.Events = func(e monitor.Event) { assert.False(t, e.Keyed, "the radio is not measured again") }
	out := resumed.Run(t.Context())
	require.NoError(t, out.Err)
	assert.InDelta(t, -0.15, *out.Record.Results()[0].Value, 0.5)

	// New readings need a new substitution.
	again, err := session.Resume(dir, session.Options{}, session.Again{Step: 1, Reason: "the radio had tipped over"})
	require.NoError(t, err)
	out = again.Run(t.Context())
	require.NoError(t, out.Err)
	assert.Len(t, out.Record.Results(), 1)
	assert.Len(t, out.Record.Superseded(), 1)
}

func TestRadiatedPowerSurvivesLinkFaults(t *testing.T) {
	t.Parallel()
	for _, fault := range []string{"generator reset 60", "generator drop 900", "turntable drop 100", "analyzer reset 400"} {
		words := strings.Fields(fault)
		rec := siteCase{eut: uhfChannel, tests: powerTest, transmitter: "power = \"12 dBm\"\nantenna_gain = \"0 dBi\"\n",
			scenario: fmt.Sprintf("[[link_fault]]\nrole = %q\nkind = %q\nexchange = %s\n", words[0], words[1], words[2])}.run(t)
		require.Len(t, rec.Results(), 1, fault)
		assert.InDelta(t, 9.85, *rec.Results()[0].Value, 0.5, fault)
	}
}

// The spur is 18 dB over the noise, whose crests add to the peak of the packets and of the generator alike.
func TestGapsBetweenPacketsDoNotLowerAFaintPeak(t *testing.T) {
	t.Parallel()
	c := siteCase{eut: lowChannel, tests: txSpurious, scenario: cabinetSpur("tx", "100 MHz", -63) + "[site]\nloss = \"0 dB\"\n",
		transmitter: "power = \"2 dBm\"\nantenna_gain = \"0 dBi\"\nharmonics = [\"-90 dBc\"]\nburst = { on = \"29 ms\", period = \"48 ms\" }\n"}
	r := resultAt(t, c.run(t), 100*units.MHz)
	assert.Equal(t, "peak", r.Settings.Detector)
	assert.InDelta(t, -63-2.15, *r.Value, 1)
}
