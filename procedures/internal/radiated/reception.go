package radiated

import (
	"context"
	"math"
	"slices"

	"txbench/instruments"
	"txbench/internal/record"
	"txbench/internal/text"
	"txbench/internal/units"
	"txbench/limits"
	"txbench/procedures/internal/geometry"
	"txbench/procedures/internal/measure"
	"txbench/procedures/internal/physics"
	"txbench/procedures/internal/spectrum"
	"txbench/procedures/internal/verdict"
)

// reception is what a step received from the radio. It is kept in the journal, so that a run
// which stops before the substitution loses none of it. Its powers are rough EIRPs in milliwatts.
type reception struct {
	Condition record.Condition
	// Session is the run's in which it was received, from 1.
	Session int `json:",omitempty"`
	// Trouble is what was wrong with the conditions.
	Trouble text.Text `json:",omitzero"`
	Parts   []*receivedPart
	// Loaded says that the radio had a matched load in its antenna's place.
	Loaded bool `json:",omitempty"`
	// Carrier holds its maximum in each polarisation, if this antenna receives it unfiltered.
	Carrier []*siteReading `json:",omitempty"`

	// siteLoss is what substitution has found for the pre-scan's heights, by polarisation and frequency.
	siteLoss map[lossKey]float64
	// checks are those of the receiving chain that speak for it, where its conversion is stored.
	checks []chainCheck
	// converted says that each reading has its conversion.
	converted bool
	// lacking are the parts that a TEM cell did not give in all positions.
	lacking []*receivedPart
}

// receivedPart is the carrier, one boundary, or one segment of the spurious range.
type receivedPart struct {
	Band, Excluded units.Band `json:",omitzero"`
	Quantity       text.Text  `json:",omitzero"`
	Rules          []receivedRule
	// Lower and Upper are the limits of the carrier's part, which has no rules.
	Lower, Upper *units.Level `json:",omitempty"`
	Notes        []text.Text  `json:",omitempty"`
	// NoPass, if set, says why no reading of this part may pass.
	NoPass   text.Text `json:",omitzero"`
	Readings []*siteReading
	// Scans are the highest levels of the pre-scan, for the plot.
	Scans    map[instruments.Polarisation][]record.Point `json:",omitempty"`
	Settings *record.Settings                            `json:",omitempty"`
}

// limit is the strictest of the part's, in milliwatts. The carrier's part has no rules, and gives 0.
func (p *receivedPart) limit() float64 {
	if len(p.Rules) == 0 {
		return 0
	}
	limit := math.Inf(1)
	for _, rule := range p.Rules {
		limit = min(limit, verdict.Milliwatts(rule.Zone.Limit))
	}
	return limit
}

type receivedRule struct {
	Test int
	Zone limits.Zone
}

// siteReading is a finding in one polarisation.
type siteReading struct {
	At        physics.Pose
	Frequency units.Frequency
	Band      units.Band
	Harmonic  int `json:",omitempty"`
	// These are a finding's.
	Power, Beside, Floor, Phase, UpTo, DownTo float64
	Unsure, Method, Note                      text.Text `json:",omitzero"`
	Settings                                  record.Settings

	// Guard is set where the reading is the pre-scan's, and was not maximised. It is the
	// ratio by which an emission can be higher between the scan's azimuths and points.
	Guard float64 `json:",omitempty"`
	// Ambient is the level with the radio off, where there was a signal.
	Ambient float64 `json:",omitempty"`
	// Mean is the emission's RMS level, less the floor, where Power is the peak.
	Mean float64 `json:",omitempty"`
	// Crest is the most that the bench's noise can be under the peak detector.
	Crest float64 `json:",omitempty"`
	// Repeat says that 7.4.2.2 asks for QuasiPeak if the peak fails.
	Repeat    bool    `json:",omitempty"`
	Bursts    bool    `json:",omitempty"`
	QuasiPeak float64 `json:",omitempty"`
	// Foreign marks the skirt of an emission that belongs to a neighbouring segment.
	Foreign bool              `json:",omitempty"`
	Pattern []geometry.Sample `json:",omitempty"`

	// limit is its part's, for the substitution.
	limit  float64
	toEIRP *conversion
	// positions words the shares of a sum in a TEM cell.
	positions text.Text
}

// unbounded is a ratio that stands for infinity, which the journal cannot hold.
const unbounded = 1e12

func newSiteReading(f verdict.Finding, best measure.Maximum) *siteReading {
	return &siteReading{At: best.At, Pattern: best.Pattern, Frequency: f.Frequency, Band: f.Band, Power: f.Power, Beside: f.Beside, Floor: f.Floor,
		Phase: f.Phase, UpTo: min(unbounded, f.UpTo), DownTo: f.DownTo, Unsure: f.Unsure, Method: f.Method, Note: f.Note, Settings: f.Settings}
}

// finding returns the reading with its powers scaled.
func (r *siteReading) finding(by float64) verdict.Finding {
	return verdict.Finding{Frequency: r.Frequency, Band: r.Band, Power: r.Power * by, Beside: r.Beside * by, Floor: r.Floor * by, Phase: r.Phase * by,
		UpTo: r.UpTo, DownTo: r.DownTo, Unsure: r.Unsure, Method: r.Method, Note: r.Note, Settings: r.Settings}
}

// reach is the band that the reading stands for: its own frequency, or all that a pre-scan's level bounds.
func (r *siteReading) reach() units.Band {
	if r.Guard > 0 {
		return r.Band
	}
	return units.Around(r.Frequency, 0)
}

func (r *siteReading) peak() bool { return r.Settings.Detector == string(instruments.Peak) }

// widen raises the most that the emission can be to that power.
func (r *siteReading) widen(most float64, why text.Text) {
	if most > r.Power*r.UpTo {
		r.UpTo, r.Unsure = most/r.Power, text.Join("; ", r.Unsure, why)
	}
}

func (rec *reception) readings() []*siteReading {
	var all []*siteReading
	for _, part := range rec.Parts {
		all = append(all, part.Readings...)
	}
	return all
}

// readLike reads again with a reading's filter, detector and front end.
func (m *visit) readLike(ctx context.Context, r *siteReading, leastRBW units.Frequency) (float64, error) {
	in, rbw := physics.InputOf(r.Settings), physics.RBWAtLeast(m.Analyzer(), max(leastRBW, r.Settings.RBW, r.Settings.Summed))
	if r.peak() {
		l, err := m.peakLevel(ctx, r, rbw, r.Settings.Time)
		return l.Power, err
	}
	l, err := m.LevelAt(ctx, r.Frequency, rbw, 4*physics.QuickSamples, in)
	return l.Power, err
}

// plotPoints keeps the highest of every few cells of a curve.
func plotPoints(c spectrum.Curve) []record.Point {
	const most = 400
	kept := measure.Points(c.Merge(len(c)/most, true))
	for i := range kept {
		kept[i] = record.Point{X: math.Round(kept[i].X), Y: math.Round(kept[i].Y*100) / 100}
	}
	return slices.DeleteFunc(kept, func(p record.Point) bool { return math.IsInf(p.Y, 0) })
}
