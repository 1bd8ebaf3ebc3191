// Package operator is how a run asks a person for something. The terminal, the
// web console and the simulator's stand-in each answer the same prompts.
package operator

import (
	"context"

	"txbench/internal/fault"
	"txbench/internal/text"
	"txbench/internal/units"
)

// Operator answers prompts. Ask returns as soon as ctx ends.
type Operator interface {
	Ask(ctx context.Context, p Prompt) (Answer, error)
}

// ErrAbsent is returned by an Operator when there is nobody to ask.
var ErrAbsent = fault.F("there is no operator to ask", "нужен оператор, но его нет")

// Kind says what a prompt is about, and so which of its fields are set.
type Kind string

// The kinds of prompt.
const (
	// Connect asks for Hookup to be made.
	Connect Kind = "connect"
	// CheckHookup says that the carrier through Hookup is far from its expected level.
	// The choices are Fixed and Correct.
	CheckHookup Kind = "check-hookup"
	// Tune asks for the radio to be set to Frequency and, if it has several, to Modulation.
	Tune Kind = "tune"
	// Key asks for the radio to be put in State: "standby", "carrier", "modulated" or "two-tone".
	Key Kind = "key"
	// Set asks for Quantity of the device in Role to be set to Value, in Unit.
	// The quantity "output" is 1 for on and 0 for off; "polarisation" is given by State.
	// The role "radio" has an "output" too: its power switch.
	Set Kind = "set"
	// Read asks for Quantity of the device in Role, or of the role "room" or "mains", as a number in Unit.
	Read Kind = "read"
	// Mount asks for the measuring antenna named Antenna to be put on the mast and connected
	// to the analyzer, in place of any hook-up.
	Mount Kind = "mount"
	// Substitute asks for the radio on the turntable to be replaced by the substitution
	// antenna named Antenna, fed by the generator, in the polarisation State and, if it is a
	// dipole, tuned to Frequency. With no Antenna it asks for the radio on the turntable or in
	// the TEM cell: with a matched load if State is Loaded, and in the cell in the position Value, from 1 to 3.
	// If State is Reference it asks for the site's reference source there, switched on.
	Substitute Kind = "substitute"
	// Calibrate asks for the generator to be connected to the power meter, or to the instrument
	// in Role, through the path named Hookup or, with no Hookup, directly.
	Calibrate Kind = "calibrate"
	// Inspect asks a question about the item. The choices are Yes, No and Unknown;
	// the answer may carry a remark and photographs.
	Inspect Kind = "inspect"
	// Instruct is an instruction from the lab's own test, to be acknowledged.
	Instruct Kind = "instruct"
)

// Loaded is the State of a radio that has a matched load on its antenna connector.
const Loaded = "load"

// Reference is the State of a site that has its reference source in the radio's place.
const Reference = "reference"

// The keys of the choices.
const (
	Fixed   = "fixed"
	Correct = "correct"
	Yes     = "yes"
	No      = "no"
	Unknown = "unknown"
)

// Prompt is one request. Text says all of it; the other fields let a view draw
// it and the simulator act on it.
type Prompt struct {
	Kind    Kind      `json:"kind"`
	Text    text.Text `json:"text"`
	Choices []Choice  `json:"choices,omitempty"`
	// Optional lets a Read prompt go unanswered.
	Optional bool `json:"optional,omitempty"`

	Hookup     string          `json:"hookup,omitempty"`
	Frequency  units.Frequency `json:"frequency_hz,omitempty"`
	Modulation string          `json:"modulation,omitempty"`
	State      string          `json:"state,omitempty"`
	Antenna    string          `json:"antenna,omitempty"`
	Role       string          `json:"role,omitempty"`
	// Quantity is "frequency", "level", "voltage", "current", "current-limit", "temperature",
	// "humidity", "output", "audio-frequency", "audio-voltage", "azimuth", "height",
	// "polarisation" or "route".
	Quantity string  `json:"quantity,omitempty"`
	Value    float64 `json:"value,omitempty"`
	Unit     string  `json:"unit,omitempty"`
}

// Choice is one of the answers that a prompt offers.
type Choice struct {
	Key   string    `json:"key"`
	Label text.Text `json:"label"`
}

// Answer is the reply to a prompt. A prompt without choices or a reading needs only the zero Answer.
type Answer struct {
	Choice string
	// Value is the reading for a Read prompt, in the prompt's unit; nil if it was left out.
	Value  *float64
	Remark string
	// Photographs are the names of image files to attach.
	Photographs []string
}
