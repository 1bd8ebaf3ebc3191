// Package dialect reads the files that say how a family of analyzers is spoken to: its commands,
// its limits and its status bits. The simulator must never read them.
// The built-in files are embedded, and a lab's own file
// changes one of them. docs/dialects.md describes every key.
package dialect

import (
	"math"
	"slices"

	"txbench/internal/units"
)

// Dialect describes one model. A command or a header that is empty is one that the model lacks.
// The scpi tag of a field says what kind of text it holds; see checkText.
type Dialect struct {
	Link      Link              `toml:"link"`
	Limits    Limits            `toml:"limits"`
	Has       Features          `toml:"has"`
	Setup     Setup             `toml:"setup"`
	Headers   Headers           `toml:"headers"`
	Detectors Detectors         `toml:"detectors"`
	Sweep     Sweep             `toml:"sweep"`
	Trace     Trace             `toml:"trace"`
	Status    map[string]Status `toml:"status"`
	Counter   Counter           `toml:"counter"`
}

// Link is how the model takes commands.
type Link struct {
	// Joins says that it takes several commands on a line, and does not hang on a query that it lacks.
	Joins      bool `toml:"joins"`
	ErrorQueue bool `toml:"error_queue"`
	// Pause follows each command that has no reply.
	Pause units.Duration `toml:"pause" check:"min=0,max=5 s"`
}

// Limits are the ranges of the settings, and figures from the data sheet.
type Limits struct {
	LowestFrequency  units.Frequency `toml:"lowest_frequency" check:"min=0"`
	HighestFrequency units.Frequency `toml:"highest_frequency" check:"min=1 MHz,max=1000 GHz"`
	ACCoupledFrom    units.Frequency `toml:"ac_coupled_from" check:"min=0"`
	LeastSpan        units.Frequency `toml:"least_span" check:"positive,max=1 MHz"`
	RBW              Bandwidths      `toml:"rbw"`
	VBW              Bandwidths      `toml:"vbw"`

	LeastPoints int `toml:"least_points" check:"min=2,max=1000001"`
	MostPoints  int `toml:"most_points" check:"min=2,max=1000001"`
	// PointSteps lists the counts, if the model takes only some.
	PointSteps []int `toml:"point_steps" check:"min=2,max=1000001"`
	// FixedPoints, if set, is the count of a unit that refuses the header for the points.
	FixedPoints int `toml:"fixed_points" check:"min=0,max=1000001"`

	ShortestZeroSpan units.Duration  `toml:"shortest_zero_span" check:"positive"`
	LongestSweep     units.Duration  `toml:"longest_sweep" check:"min=1 s,max=100 h"`
	Overhead         units.Duration  `toml:"overhead" check:"min=0,max=1 min"`
	Retrace          units.Duration  `toml:"retrace" check:"min=0,max=1 min"`
	SweepFactor      float64         `toml:"sweep_factor" check:"min=0,max=100"`
	FFTUpTo          units.Frequency `toml:"fft_up_to" check:"min=0"`
	MostSweeps       int             `toml:"most_sweeps" check:"min=1,max=1000000"`

	MostAttenuation        units.Gain  `toml:"most_attenuation" check:"min=10 dB,max=120 dB"`
	AttenuationStep        units.Gain  `toml:"attenuation_step" check:"positive,max=20 dB"`
	LowestReference        units.Level `toml:"lowest_reference"`
	HighestReference       units.Level `toml:"highest_reference"`
	HighestPreampReference units.Level `toml:"highest_reference_with_preamplifier"`
	MaxInput               units.Level `toml:"max_input" check:"max=50 dBm"`

	Noise       units.LevelDensity `toml:"noise_floor" check:"min=-180 dBm/Hz,max=-50 dBm/Hz"`
	PreampNoise units.LevelDensity `toml:"noise_floor_with_preamplifier" check:"min=-180 dBm/Hz,max=-50 dBm/Hz"`
	PhaseNoise  units.NoiseDensity `toml:"phase_noise" check:"min=-200 dBc/Hz,max=-20 dBc/Hz"`
}

// Bandwidths are the values from From to To that are a power of ten times one of the Steps, and those in Also.
type Bandwidths struct {
	From  units.Frequency   `toml:"from" check:"min=1 Hz"`
	To    units.Frequency   `toml:"to" check:"min=1 Hz,max=1 GHz"`
	Steps []float64         `toml:"steps" check:"min=1,max=9.9"`
	Also  []units.Frequency `toml:"also" check:"positive,max=1 GHz"`
}

// List returns the bandwidths, ascending.
func (b Bandwidths) List() []units.Frequency {
	list := slices.Clone(b.Also)
	for decade := 1.0; decade <= float64(b.To); decade *= 10 {
		for _, step := range b.Steps {
			if f := units.Frequency(math.Round(step*decade*10) / 10); f >= b.From && f <= b.To {
				list = append(list, f)
			}
		}
	}
	slices.Sort(list)
	return slices.Compact(list)
}

// Features are what the model may have. Setting up finds which options a unit lacks.
type Features struct {
	Preamplifier bool `toml:"preamplifier"`
	QuasiPeak    bool `toml:"quasi_peak"`
	Counter      bool `toml:"counter"`
	// OverloadFlag says that the status bits show every overload, whatever the settings.
	OverloadFlag bool `toml:"overload_flag"`
}

// Finding is a limit that is learnt from the unit, since its name does not tell it.
type Finding string

// The findings.
const (
	FindHighestFrequency Finding = "highest_frequency"
	FindMostPoints       Finding = "most_points"
	FindNarrowestRBW     Finding = "narrowest_rbw"
)

// Choices lists the values.
func (Finding) Choices() []string {
	return []string{string(FindHighestFrequency), string(FindMostPoints), string(FindNarrowestRBW)}
}

// Setup is what puts the unit into a known state, in the order in which it is sent.
type Setup struct {
	Reset string `toml:"reset" scpi:"command,needed"`
	// Mode selects spectrum analysis. A model that has nothing else may refuse it.
	Mode []string `toml:"mode" scpi:"command"`
	// Witness differs from the reset state: while it reads back, there has been no reset.
	// Of several, the first that is taken counts.
	Witness []string `toml:"witness" scpi:"setting,needed"`
	// Commands must be taken, and Optional may be refused.
	Commands          []string `toml:"commands" scpi:"command"`
	InternalReference string   `toml:"internal_reference" scpi:"command"`
	ExternalReference string   `toml:"external_reference" scpi:"command"`
	Optional          []string `toml:"optional" scpi:"command"`
	// Neutral undoes what may outlive a reset and would falsify a level. Each must read back, if the unit has its query.
	Neutral []string `toml:"neutral" scpi:"setting"`
	// Extra is for a lab's file, so that it need not repeat Commands to add one.
	Extra []string `toml:"extra" scpi:"command"`
	// Align may start a self-alignment, which is waited for.
	Align []string  `toml:"align" scpi:"command"`
	Find  []Finding `toml:"find"`
	// Reconnect closes the input again after the protection has opened it.
	Reconnect string `toml:"reconnect_input" scpi:"command"`
}

// Headers take a value, and with a question mark give it back.
type Headers struct {
	Start        string `toml:"start" scpi:"header,needed"`
	Stop         string `toml:"stop" scpi:"header,needed"`
	Centre       string `toml:"centre" scpi:"header,needed"`
	Span         string `toml:"span" scpi:"header,needed"`
	RBW          string `toml:"rbw" scpi:"header,needed"`
	VBW          string `toml:"vbw" scpi:"header,needed"`
	SweepTime    string `toml:"sweep_time" scpi:"header,needed"`
	Points       string `toml:"points" scpi:"header"`
	Detector     string `toml:"detector" scpi:"header,needed"`
	Reference    string `toml:"reference_level" scpi:"header,needed"`
	Attenuation  string `toml:"attenuation" scpi:"header,needed"`
	Preamplifier string `toml:"preamplifier" scpi:"header"`
	Coupling     string `toml:"coupling" scpi:"header"`
	// TraceMode is never queried: a DSA815 hangs on that.
	TraceMode string `toml:"trace_mode" scpi:"header,needed"`
	// Counts take the number of sweeps for one start. The first is read back. With none, the driver combines single sweeps.
	Counts []string `toml:"counts" scpi:"header"`
}

// Detectors are the words for the detector's header.
type Detectors struct {
	Peak      string `toml:"peak" scpi:"word,needed"`
	RMS       string `toml:"rms" scpi:"word,needed"`
	QuasiPeak string `toml:"quasi_peak" scpi:"word"`
}

// Sweep is how sweeps are run.
type Sweep struct {
	Single        string `toml:"single" scpi:"command,needed"`
	AutomaticTime string `toml:"automatic_time" scpi:"command,needed"`
	// Swept lets the time be set where the model has chosen an FFT, whose time is its own.
	Swept string `toml:"swept" scpi:"command"`
	// Duration asks for the time of a sweep with its processing.
	Duration string `toml:"duration" scpi:"query"`
	// ReferenceLast marks a model that needs the attenuation before the reference level.
	ReferenceLast bool `toml:"reference_last"`
	// ClearStatus empties the event registers before the start.
	ClearStatus string `toml:"clear_status" scpi:"command"`
	Start       string `toml:"start" scpi:"command,needed"`
	// ByClock is for a unit whose *OPC? does not tell when a sweep has ended.
	ByClock bool `toml:"wait_by_clock"`
}

// Format is the form in which a trace comes.
type Format string

// The formats.
const (
	Text         Format = "text"
	LittleEndian Format = "real32-little-endian"
	BigEndian    Format = "real32-big-endian"
)

// Choices lists the values.
func (Format) Choices() []string {
	return []string{string(Text), string(LittleEndian), string(BigEndian)}
}

// Trace is how a trace is made and read.
type Trace struct {
	Prepare []string `toml:"prepare" scpi:"command"`
	Format  Format   `toml:"format"`
	Query   string   `toml:"query" scpi:"query,needed"`
	// Axis asks for the points' frequencies, on a model that may put them at bin centres.
	Axis string `toml:"axis" scpi:"query"`
	// Write, MaxHold and Average are the words for the trace mode.
	Write   string `toml:"write" scpi:"word,needed"`
	MaxHold string `toml:"max_hold" scpi:"word,needed"`
	Average string `toml:"average" scpi:"word,needed"`
	// RestartHold and RestartAverage are for a model on which a start adds to the last trace.
	RestartHold    []string `toml:"restart_hold" scpi:"command"`
	RestartAverage []string `toml:"restart_average" scpi:"command"`
}

// Status is a register that is read after each trace, and what its bits mean.
type Status struct {
	Query        string `toml:"query" scpi:"query"`
	Overload     Bits   `toml:"overload" check:"min=0,max=15"`
	Uncalibrated Bits   `toml:"uncalibrated" check:"min=0,max=15"`
	Unlocked     Bits   `toml:"unlocked" check:"min=0,max=15"`
	// Disconnected is an overload that opened the input; Cold an oven that is still warming up.
	Disconnected Bits `toml:"disconnected" check:"min=0,max=15"`
	Cold         Bits `toml:"cold" check:"min=0,max=15"`
	// Inverted bits are set when all is well.
	Inverted Bits `toml:"inverted" check:"min=0,max=15"`
	// ExternalOnly marks a register that shows whether the unit has taken an external reference by itself.
	ExternalOnly bool `toml:"external_reference_only"`
}

// Bits are the numbers of some bits of a register.
type Bits []int

// Mask has those bits set.
func (b Bits) Mask() (mask uint32) {
	for _, n := range b {
		mask |= 1 << n
	}
	return mask
}

// Counter is the marker counter.
type Counter struct {
	ToPeak []string `toml:"to_peak" scpi:"command"`
	// Switch takes ON and OFF. Resolution takes a power of ten from Finest to Coarsest; without
	// it the counter has a fixed Gate and the finest resolution.
	Switch     string          `toml:"switch" scpi:"header"`
	Resolution string          `toml:"resolution" scpi:"header"`
	Query      string          `toml:"query" scpi:"query"`
	Finest     units.Frequency `toml:"finest" check:"positive"`
	Coarsest   units.Frequency `toml:"coarsest" check:"positive"`
	Gate       units.Duration  `toml:"gate" check:"positive,max=100 s"`
}
