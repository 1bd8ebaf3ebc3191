package profiles

import "txbench/internal/units"

// SimSite is the truth about a test site.
type SimSite struct {
	// Loss is what the site adds to free space and the floor's reflection. The seed picks it by default.
	Loss *units.Gain `toml:"loss" check:"min=-100 dB,max=300 dB"`
	// Walls is the ray that a wall returns, relative to the direct one: −30 dB by default.
	Walls    *units.Gain  `toml:"walls" check:"min=-300 dB,max=0 dB"`
	Ambients []SimAmbient `toml:"ambient"`
	// ReferenceDrift is how much stronger the reference source is than when it was new.
	ReferenceDrift units.Gain `toml:"reference_drift" check:"min=-300 dB,max=30 dB"`
	// ForgetsLoad makes the operator leave the radio's antenna on where a matched load is asked for.
	ForgetsLoad bool `toml:"forgets_load"`
}

// SimAmbient is someone else's signal. Level is its whole power at the measuring antenna's terminals,
// at the height and in the polarisation where it is strongest.
type SimAmbient struct {
	Frequency units.Frequency `toml:"frequency" check:"required,positive"`
	Level     units.Level     `toml:"level" check:"required,min=-250 dBm,max=100 dBm"`
	Width     units.Frequency `toml:"width" check:"min=0"`
	// Burst makes it come and go.
	Burst *Burst `toml:"burst"`
	SimTiming
}

// SimAntenna is how a radio radiates. An emission's EIRP is its level plus AntennaGain.
type SimAntenna struct {
	// AntennaGain is in dBi, in the best direction and polarisation.
	AntennaGain *units.Gain `toml:"antenna_gain" check:"min=-100 dB,max=100 dB"`
	// Azimuth and Polarisation are those of the carrier's maximum. The seed picks them by default.
	Azimuth      *units.Angle `toml:"azimuth"`
	Polarisation string       `toml:"polarisation" check:"oneof=vertical horizontal"`
	// Leakage is the EIRP of all that goes into a matched load, relative to its power: −45 dB by default.
	Leakage *units.Gain `toml:"leakage" check:"min=-300 dB,max=0 dB"`
}
