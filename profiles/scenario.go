package profiles

import "txbench/internal/units"

// Scenario is the truth about a simulated transmitter and bench. Only the simulator reads it.
// Whatever it leaves out follows the plan's declaration and the bench file, so the zero
// Scenario is a sound radio on a bench that is as its file says.
type Scenario struct {
	Format int `toml:"format"`
	// Seed fixes all noise.
	Seed        int64          `toml:"seed"`
	Transmitter SimTransmitter `toml:"transmitter"`
	Room        SimRoom        `toml:"room"`
	Site        SimSite        `toml:"site"`
	// Inspection is the operator's answer to every question about the item: "yes" by default.
	Inspection string `toml:"inspection" check:"oneof=yes no unknown"`
	// Instruments holds what differs from each model's data sheet.
	Instruments map[Role]SimInstrument `toml:"instruments"`
	Paths       []SimPath              `toml:"path"`
	Miswirings  []SimMiswiring         `toml:"miswiring"`
	LinkFaults  []SimLinkFault         `toml:"link_fault"`

	Origin Origin `toml:"-"`
}

// SimRoom is the air around the bench: 25 °C and 45 % unless it says otherwise.
type SimRoom struct {
	Temperature *units.Temperature `toml:"temperature" check:"min=-70 °C,max=100 °C"`
	Humidity    *units.Percent     `toml:"humidity" check:"min=0,max=100"`
	// MainsVoltage is the wall socket's, by default the radio's nominal one. MainsFrequency, 50 Hz by default, is an AC source's too.
	MainsVoltage   units.Voltage   `toml:"mains_voltage" check:"positive"`
	MainsFrequency units.Frequency `toml:"mains_frequency" check:"positive"`
}

// SimInstrument is how an instrument departs from a perfect one of its model.
type SimInstrument struct {
	SimLink
	SimAnalyzerFaults
	// Identity replaces the reply to *IDN?.
	Identity string `toml:"identity" check:"line"`
	// LevelError is added to every level that is read or generated.
	LevelError units.Gain `toml:"level_error" check:"min=-100 dB,max=100 dB"`
	// ReferenceError is the error of the time base.
	ReferenceError units.PPM `toml:"reference_error" check:"min=-100000 ppm,max=100000 ppm"`
	// Unlocked says that the reference is out of lock, which adds 20 ppm to its error.
	Unlocked bool `toml:"unlocked"`
	// NoExternalReference says that nothing is connected to the reference input.
	NoExternalReference bool `toml:"no_external_reference"`

	// PhaseNoise is an analyzer's, flat to 1 MHz from the carrier and falling beyond.
	PhaseNoise *units.NoiseDensity `toml:"phase_noise" check:"min=-200 dBc/Hz,max=-20 dBc/Hz"`
	// NoiseFloor is an analyzer's mean noise power with no attenuation and no preamplifier.
	NoiseFloor *units.LevelDensity `toml:"noise_floor" check:"min=-200 dBm/Hz,max=-20 dBm/Hz"`
	// SecondOrderIntercept, ThirdOrderIntercept and Compression (by 1 dB) are levels at an analyzer's mixer.
	SecondOrderIntercept *units.Level `toml:"second_order_intercept" check:"min=-250 dBm,max=100 dBm"`
	ThirdOrderIntercept  *units.Level `toml:"third_order_intercept" check:"min=-250 dBm,max=100 dBm"`
	Compression          *units.Level `toml:"compression" check:"min=-250 dBm,max=100 dBm"`
	NoPreamplifier       bool         `toml:"no_preamplifier"`
	// MaxAttenuation gives an analyzer a smaller attenuator than its family has.
	MaxAttenuation units.Gain `toml:"max_attenuation" check:"min=10 dB"`
	// Unaligned makes an analyzer ask for its self-alignment, if its model can say so.
	Unaligned bool `toml:"unaligned"`

	// Lag is the time constant of a chamber's air, and Rate its fastest ramp in kelvin per minute.
	Lag  units.Duration `toml:"lag" check:"positive"`
	Rate float64        `toml:"kelvin_per_minute" check:"min=0.01,max=1000"`
	// Reach is the coldest and the hottest that a chamber gets, whatever it is set to.
	Reach *TemperatureRange `toml:"reach"`

	// VoltageError is by how much a supply's output is above its setting.
	VoltageError units.Percent `toml:"voltage_error" check:"min=-100,max=100"`
}

// SimPath is how a path, or an antenna's cable, departs from the bench file.
type SimPath struct {
	Name string `toml:"name" check:"required"`
	// Loss replaces the bench's.
	Loss      Loss       `toml:"loss"`
	ExtraLoss units.Gain `toml:"extra_loss" check:"min=-100 dB,max=300 dB"`
	// OpenBelow is a connector whose pin does not touch. The gap is a small capacitor, which loses 3 dB at this frequency and more below it.
	OpenBelow units.Frequency `toml:"open_below" check:"min=0"`
}

// SimMiswiring is a mistake that the operator makes in a hook-up or with a measuring antenna, and mends when asked to check it.
type SimMiswiring struct {
	Hookup    string     `toml:"hookup" check:"required"`
	ExtraLoss units.Gain `toml:"extra_loss" check:"min=-100 dB,max=300 dB"`
	// Open leaves a connector off.
	Open bool `toml:"open"`
	// Path names the path whose parts are put in by mistake.
	Path string `toml:"path"`
	// Unnoticed makes the operator find nothing wrong.
	Unnoticed bool `toml:"unnoticed"`
}

// SimLink is the habits of an instrument on the wire that real ones have been seen to have.
type SimLink struct {
	ReplyEnd string `toml:"reply_end" check:"oneof=lf crlf lf-nul nul"`
	// BareBlocks sends nothing after a binary block.
	BareBlocks bool `toml:"bare_blocks"`
	// FirstReply is the real time that the first reply on each connection takes.
	FirstReply units.Duration `toml:"first_reply" check:"positive,max=10 min"`
	// SettingDelay is how long a setting takes to come into force; *OPC? and *WAI wait for it.
	SettingDelay units.Duration `toml:"setting_delay" check:"positive"`
	// Lacks is the header of one command or query that this unit does not know, as the driver spells it.
	Lacks string `toml:"lacks" check:"line"`
	// CommandGap is the time after a command with no reply in which the next line is lost.
	CommandGap units.Duration `toml:"command_gap" check:"positive,max=10 s"`
	// EarlyOPC makes an analyzer answer *OPC? without waiting for its sweep.
	EarlyOPC bool `toml:"early_opc"`
	// ExtraPoint makes an analyzer deliver one point more than an even number that it was asked for.
	ExtraPoint bool `toml:"extra_point"`
}

// SimLinkFault is one exchange that goes wrong: the first from Exchange on that it fits.
type SimLinkFault struct {
	Kind     SimFaultKind `toml:"kind" check:"required"`
	Exchange int          `toml:"exchange" check:"min=0"`
	// Role is where it may strike; the default is any instrument.
	Role Role `toml:"role"`
}

// SimFaultKind is "drop", "stall", "late-reply", "garbage", "cut-block" or "reset".
type SimFaultKind string

// Choices lists the values.
func (SimFaultKind) Choices() []string {
	return []string{"drop", "stall", "late-reply", "garbage", "cut-block", "reset"}
}
