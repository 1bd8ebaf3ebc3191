package schedule

import (
	"strings"

	"txbench/limits"
	"txbench/profiles"
)

// This file answers questions about a class of emission, such as F3E. Its three symbols are the
// modulation of the carrier, the modulating signal and the information (Radio Regulations, appendix 1).

// The places of the symbols in a class.
const (
	modulationSymbol = iota
	signalSymbol
	informationSymbol
)

// hasSymbol reports whether the class has one of those symbols in that place. An undeclared class has none.
func hasSymbol(e limits.Emission, place int, symbols string) bool {
	return len(e.Class) > place && strings.IndexByte(symbols, e.Class[place]) >= 0
}

// Unmodulated reports a bare carrier.
func Unmodulated(e limits.Emission) bool { return hasSymbol(e, modulationSymbol, "N") }

// SuppressesCarrier reports a single sideband with no carrier.
func SuppressesCarrier(e limits.Emission) bool { return hasSymbol(e, modulationSymbol, "J") }

// CarrierBesideSideband reports a single sideband with a full or a reduced carrier.
func CarrierBesideSideband(e limits.Emission) bool { return hasSymbol(e, modulationSymbol, "HR") }

// LevelEnvelope reports a power that is constant while it is there: a carrier, frequency modulation or pulses.
func LevelEnvelope(e limits.Emission) bool { return hasSymbol(e, modulationSymbol, "NFPKLM") }

// ConstantEnvelope reports frequency or phase modulation.
func ConstantEnvelope(e limits.Emission) bool { return hasSymbol(e, modulationSymbol, "FG") }

// AddsSidebands reports amplitude modulation by an analogue signal, whose sidebands add to the power of a full carrier.
func AddsSidebands(e limits.Emission) bool {
	return hasSymbol(e, modulationSymbol, "A") && hasSymbol(e, signalSymbol, "238")
}

// KeysCarrier reports a carrier that is switched on and off, as in Morse telegraphy.
func KeysCarrier(e limits.Emission) bool {
	return hasSymbol(e, modulationSymbol, "A") && hasSymbol(e, signalSymbol, "1")
}

// UsuallyContinuous reports a signal that radios send without pauses: none, data on a subcarrier, or analogue channels.
func UsuallyContinuous(e limits.Emission) bool { return hasSymbol(e, signalSymbol, "0238") }

// sidebandSpeech reports telephony on a single sideband, with or without its carrier.
func sidebandSpeech(e limits.Emission) bool {
	return (e.SingleSideband() || CarrierBesideSideband(e)) && hasSymbol(e, informationSymbol, "E")
}

// StaysOneLine reports that the test modulation may leave the emission a single line.
func StaysOneLine(eut *profiles.EUT) bool {
	e := eut.Emission
	return e.Class == "" || e.SingleSideband() || Unmodulated(e) || KeysCarrier(e) || hasSymbol(e, signalSymbol, "0")
}

// KeepsCarrier reports amplitude modulation or pulses, in which a line at the carrier's frequency survives.
func KeepsCarrier(e limits.Emission) bool { return hasSymbol(e, modulationSymbol, "APKLM") }
