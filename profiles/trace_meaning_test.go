package profiles

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"txbench/internal/fault"
	"txbench/internal/units"
)

// sweepOf writes 41 rows from 300 MHz in steps of 50 kHz. The format takes the frequency in MHz as
// [1], in Hz as [2], and as [3], [4] and [5] three levels whose highest are −79, −49 and 28, at 300.1 MHz.
func sweepOf(format string) string {
	var rows strings.Builder
	for i := range 41 {
		level := -80 + 0.5*float64(i%3)
		fmt.Fprintf(&rows, format+"\n", 300+0.05*float64(i), 300e6+50e3*float64(i), level, level+30, level+107)
	}
	return rows.String()
}

var (
	oneColumn  = sweepOf("%.2[1]f;%.1[3]f")
	lowAndHigh = sweepOf("%.2[1]f;%.1[3]f;%.1[4]f")
	// usualFlags are given for many files at once, so they must never cover for a file that is not understood.
	usualFlags = TraceHints{RBW: 100e3, Detector: "peak", Unit: "dBm", FrequencyUnit: "MHz"}
)

func tracesOf(t *testing.T, saved string, hints TraceHints) []*Trace {
	t.Helper()
	traces, err := ParseTraces(memory("t.csv", saved), hints)
	require.NoError(t, err, "%.200s", saved)
	return traces
}

func highestOf(t *Trace) float64 { return float64(slices.Max(t.Levels)) }

// assertRefused also checks that the message has its Russian.
func assertRefused(t *testing.T, err error, want, input string) {
	t.Helper()
	if assert.ErrorContains(t, err, want, "%.200s", input) {
		words := fault.Words(err)
		assert.NotEqual(t, words.EN, words.RU)
		assert.NotContains(t, words.EN+words.RU, "%!")
	}
}

func refusesTrace(t *testing.T, saved string, hints TraceHints, want string) {
	t.Helper()
	_, err := ParseTraces(memory("t.csv", saved), hints)
	assertRefused(t, err, want, saved)
}

func list(s string) []string { return strings.Split(strings.ReplaceAll(s, "\n", "|"), "|") }

func TestSpellingsOfALevel(t *testing.T) {
	for rows, headings := range map[string]string{
		oneColumn: `Level (dBm)|level_dbm|LevelDbm|Amplitude [dBm]|Power/dBm|P, дБм|Уровень в дБм|Уровень, дБ (мВт)|Уровень, дБ отн. 1 мВт|dB(mW)|dB re 1 mW|dBmW
Trace 1 (dBm)|trace1_dbm|Trace A dBm|Spurious level at 154 MHz (dBm)|Level with 30 dB pad (dBm)|Pegel (dBm)|Уpовень, дБм|Level (dBm) / Уровень (дБм)
Level (dBm/100 kHz)|Level (dBm), RBW 100 kHz|PR-160 (dBm)|Измеренное значение, дБмВт|Уровень «Гранит», дБм|Magnitude (dBm, 50 Ω)
Signal strength (dBm)|Level (dBm) with low-pass filter|Measured level incl. cable loss (dBm)`,
		sweepOf("%.2[1]f;%.1[5]f"): `Уровень, дБ(мкВ)|Level [dB(µV)]|Level (dB μV)|level_dBuV|Уровень, дБ мкВ|U, дБмкВ|Level, dB re 1 uV|Напряжение, дБ отн. 1 мкВ`,
	} {
		for _, h := range list(headings) {
			traces := tracesOf(t, "Frequency (MHz);"+h+"\n"+rows, TraceHints{RBW: 100e3})
			assert.InDelta(t, -79, highestOf(traces[0]), 0.011, h)
			assert.Equal(t, []any{2, h, ""}, []any{traces[0].Used.Number, traces[0].Used.Heading, traces[0].Mode})
		}
	}
}

func TestUnitsThatOnlyBeginLikeALevel(t *testing.T) {
	for _, h := range list(`Level (dBm / Hz)|psd_dbm_hz|Level (dBm/Hz)|dBm per Hz|Level dBmHz|Level (dBm·Hz⁻¹)|Level (dBm Hz^-1)|Level per Hz (dBm)|Level (dBm) in 1 Hz
Level (dBm/MHz)|Level (dBm/10 kHz)|Level (dBm/bin)|PSD (dBm)|Power density (dBm)|Уровень, дБм на Гц|Уровень, дБ(мВт/Гц)|СПМ, дБм|Уровень, дБм/1 Гц|dB(mW/Hz)
level_dBuV_m|Level (dBµV / m)|dBuVm|dBuVPerMeter|dB(µV/m)|dBµV·m⁻¹|Напряжённость поля, дБмкВ / м|E, дБ (мкВ/м)|Field strength (dBuV)|Level (dBµA/m)
Level (dBc)|Level (dBFS)|Level (dB)|Level (dBm/m²)|Level (dBµV, 75 Ω)|Level (dB re 10 mW)|Level (%)|Level (0.1 dBm)|Уровень ЭДС, дБмкВ`) {
		_, err := ParseTraces(memory("t.csv", "Frequency (MHz);"+h+"\n"+oneColumn), usualFlags)
		assertRefused(t, err, "t.csv:1: ", h)
	}
	for _, saved := range []string{
		"Frequency (MHz) Level (dBm / Hz)\n" + sweepOf("%.2[1]f %.1[3]f"),
		"Частота, МГц,Уровень, дБм, на Гц\n" + sweepOf("%.2[1]f,%.1[3]f"),
		"Frequency;Level\nMHz;dBm / Hz\n" + oneColumn,
		"# Unit: dBm / Hz\nFrequency;Level\n" + oneColumn,
		"Y Axis Unit;dBm/Hz\nFrequency;Level (dBm)\n" + oneColumn,
		"Noise density in dBm/Hz\n" + oneColumn,
		"Frequency;Level;Unit\n" + sweepOf("%.2[1]f;%.1[3]f;dBm / Hz"),
		sweepOf("%.2[1]f;%.1[3]f;dBµV / m"),
	} {
		refusesTrace(t, saved, usualFlags, "t.csv:")
	}
}

func TestColumnsBesideTheLevels(t *testing.T) {
	// The radio's levels are the higher column, and then the lower.
	for _, h := range list(`Min (dBm)|Min Hold (dBm)|MinHold dBm|Minimum [dBm]|Мин., дБм|Минимальный уровень, дБм|-Peak (dBm)|Neg Peak (dBm)|Pk- (dBm)|Lowest (dBm)|Pmin, дБм|Uмин, дБм
Шум, дБм|Noise floor (dBm)|Ambient (dBm)|Background, dBm|Фон, дБм|Уровень собственных шумов, дБм|DANL (dBm)|noise_dbm`) {
		traces := tracesOf(t, "Frequency (MHz);"+h+";Level (dBm)\n"+lowAndHigh, usualFlags)
		if assert.Len(t, traces, 1, h) {
			assert.Equal(t, []any{-49.0, 3, []string{h}}, []any{highestOf(traces[0]), traces[0].Used.Number, traces[0].Used.Unused})
		}
	}
	for _, h := range list(`Норма, дБм|Предел, дБм|Допустимый уровень, дБм|ПДУ, дБм|Требование, дБм|Limit line (dBm)|Mask (dBm)|Threshold (dBm)|Spec (dBm)|Запас, дБ
Margin (dB)|Поправка, дБ|Cable loss (dB)|Погрешность, дБ|Phase (deg)|Temperature, °C|№|Max allowed (dBm)|Pдоп, дБм|Не более, дБм`) {
		traces := tracesOf(t, "Frequency (MHz);Level (dBm);"+h+"\n"+lowAndHigh, usualFlags)
		if assert.Len(t, traces, 1, h) {
			assert.Equal(t, -79.0, highestOf(traces[0]), h)
		}
	}
	for _, h := range list(`Raja (dBm)|Ориентир, дБм|Kohina (dBm)|Low (dBm)|TX off (dBm)|Ref level (dBm)|Standby (dBm)|Corrected (dBm)|Signal + noise (dBm)|Foo`) {
		saved := "Frequency (MHz);Level (dBm);" + h + "\n" + lowAndHigh
		refusesTrace(t, saved, usualFlags, `as in --column 3 (the columns are 2 "Level (dBm)", 3 `)
		for column, want := range map[string]float64{"2": -79, "level (dbm)": -79, h: -49} {
			traces := tracesOf(t, saved, TraceHints{Column: column, Unit: "dBm"})
			assert.Equal(t, []any{1, want}, []any{len(traces), highestOf(traces[0])}, h)
		}
	}
	refusesTrace(t, "Frequency (MHz);Шум, дБм\n"+oneColumn, usualFlags, "--column 2")
	refusesTrace(t, "Frequency (MHz);Level (dBm)\n"+oneColumn, TraceHints{Column: "7"}, `"7" is not one column`)
	refusesTrace(t, sweepOf("%.2[1]f;%.1[3]f;-57.0"), usualFlags, "looks like a limit")
	for _, h := range list(`СТБ 1200, дБм|Max (dBm)|L (dBm)`) {
		refusesTrace(t, "Frequency (MHz);Level (dBm);"+h+"\n"+strings.Replace(sweepOf("%.2[1]f;%.1[3]f;-54"), "-54", "-36", 15), usualFlags, "looks like a limit")
	}
}

func TestTheLowestLevelsAreKnownAsSuch(t *testing.T) {
	const heading = "Frequency (MHz);Level (dBm)\n"
	for _, above := range []string{
		"Frequency (MHz);Min Hold (dBm)\n", "Частота, МГц;Удержание минимума, дБм\n", "f/MHz;level_min_dbm\n", "MHz;Peak- (dBm)\n", ";Min hold\n" + heading, "Frequency;Level\n;min\nMHz;dBm\n",
		"# Detector: -Peak\n" + heading, "# Detector: Neg.Pk\n" + heading, "Detector;MinusPeak\n" + heading, "Det = − Peak\n" + heading, "Детектор: отрицательный пиковый\n" + heading,
		"Тип детектора;мин. пик\n" + heading, "# Trace mode: MIN HOLD\n" + heading, "# Function: minhold\n" + heading, "Trace 1, min hold\n" + heading,
		"# RBW: 100 kHz, Detector: Negative peak\n" + heading, "# RBW=100kHz Det=NEG\n" + heading,
	} {
		got := tracesOf(t, above+oneColumn, usualFlags)[0]
		assert.True(t, got.Mode == "min-hold" || got.Detector == "negative-peak", above)
	}
	got := tracesOf(t, "Frequency (MHz);Level (dBm);Detector\n"+sweepOf("%.2[1]f;%.1[3]f;Min Peak"), usualFlags)[0]
	assert.Equal(t, Detector("negative-peak"), got.Detector)
}

func TestSettingsAreUnderstoodInFull(t *testing.T) {
	commas := "Frequency (MHz),Level (dBm)\n" + sweepOf("%.2[1]f,%.1[3]f")
	russian := "Частота, МГц;Уровень, дБм\n" + strings.ReplaceAll(oneColumn, ".", ",")
	for table, lines := range map[string]string{
		commas: `# RBW: 1,5 MHz|RBW,1,5 MHz|RBW,1,5,MHz|RBW,"1,5 MHz"|RBW (MHz),1.5|RBW,MHz,1.5|# RBW = 1.5M|# rbw_hz=1500000|# RBW: 1 500 kHz|# RBW: 1,500,000 Hz|RBW,1.5E+06
# RBW 1.500 MHz|# Res BW: 1500 kHz (auto)|# VBW: 3 MHz, RBW: 1,5 MHz|RBW,1500000,Manual|# RBW: 1.5 MHz / VBW: 3 MHz|Scan of the radio with RBW 1,5 MHz, peak`,
		russian: `Полоса ПЧ, кГц;1500|RBW;1,500;МГц|Полоса пропускания (RBW): 1,5 МГц|# RBW: 1,5 MHz; VBW: 3 MHz|Полоса ПЧ 1,5 МГц`,
	} {
		for _, line := range list(lines) {
			assert.Equal(t, units.Frequency(1.5e6), tracesOf(t, line+"\n"+table, usualFlags)[0].RBW, line)
		}
	}
	for _, line := range list(`RBW,"1,000 kHz"|# RBW: 1,000 kHz|RBW,1,000,kHz|# RBW: 1`) {
		refusesTrace(t, line+"\n"+commas, usualFlags, "or 1 MHz; ")
		assert.Equal(t, units.MHz, tracesOf(t, line+"\n"+commas, TraceHints{RBW: units.MHz})[0].RBW)
	}
	for line, name := range map[string]string{"# RBW: wide": "rbw", "# RBW: 10 kc": "rbw", "BW=1MHz": "rbw", "Полоса: 1 МГц": "rbw",
		"Фильтр ПЧ: 1 кГц": "rbw", "Measurement bandwidth = 1 kHz": "rbw", "# R.B.W. 1 kHz": "rbw", "Ширина полосы: 1 кГц": "rbw", "# RBW/VBW: 1 MHz/3 MHz": "rbw", "# RBW: 10-100 kHz": "rbw", "# Detector: Tal": "detector", "Detector,2": "detector",
		"# Detector: Peak/Avg": "detector", "Trace Mode,Tiefstwert": "trace-mode", "Ref Offset,some": "offset", "Y Axis Unit,counts": "unit"} {
		refusesTrace(t, line+"\n"+commas, usualFlags, "--override "+name)
		hints := usualFlags
		hints.Override = name
		assert.Len(t, tracesOf(t, line+"\n"+commas, hints)[0].Overridden, 1)
	}
	refusesTrace(t, "# RBW: 1 kHz\n# RBW: 1 MHz\n"+commas, usualFlags, "t.csv:2: RBW is")
	refusesTrace(t, "RF Input,75 Ω,\n"+commas, usualFlags, "set for 75 Ω")
	refusesTrace(t, "Frequency (MHz);Level (dBm);RBW (kHz)\n300;-80;10\n301;-80;100\n", usualFlags, "t.csv:3: RBW (kHz) changes")
	assert.Equal(t, units.Gain(30.5), tracesOf(t, "Ref Offset,30,5 dB\n"+commas, usualFlags)[0].Offset)
	assert.True(t, tracesOf(t, "Primary Transducer,pad30,\nSecondary Transducer,- - -,\n"+commas, usualFlags)[0].Transducer)
}

func TestFrequenciesAreUnderstoodInFull(t *testing.T) {
	for _, h := range list(`Offset (kHz)|Отстройка, кГц|Frequency (x1000 Hz)|Frequency (THz)|Time (ms)|Частота, тыс. Гц`) {
		refusesTrace(t, h+";Level (dBm)\n"+oneColumn, usualFlags, "t.csv:1: ")
	}
	refusesTrace(t, "Frequency Unit;GHz\nFrequency (MHz);Level (dBm)\n"+oneColumn, usualFlags, "correct one of them")
	got := tracesOf(t, "Taajuus (MHz);Level (dBm)\n"+oneColumn, TraceHints{FrequencyColumn: "1"})[0]
	assert.Equal(t, 300*units.MHz, got.Frequencies[0])
	refusesTrace(t, "Frequency (Hz);Level (dBm)\n"+sweepOf("%.2[2]E;%.1[3]f"), usualFlags, "t.csv:3: 300 MHz is repeated")
	assert.Len(t, tracesOf(t, "MHz;dBm\n1;-80\n2;-70\n2;-60\n3;-80\n", usualFlags)[0].Levels, 3, "two sweeps joined")
}

func TestFilesThatAreCutShort(t *testing.T) {
	whole := "Frequency (MHz);Level (dBm)\n" + sweepOf("%.2[1]f;%.2[3]f")
	for lost := 2; lost < len("302.00;-79.50\n"); lost++ {
		refusesTrace(t, whole[:len(whole)-lost], usualFlags, "t.csv:42: ")
	}
	refusesTrace(t, strings.TrimSuffix(whole, "9.50\n")+"\n", usualFlags, "cut short")
	refusesTrace(t, strings.Replace(whole, "300.00;", ";", 1), usualFlags, "t.csv:2: ")
	assert.Len(t, tracesOf(t, strings.TrimSpace(whole), usualFlags)[0].Levels, 41)
	for _, above := range []string{"Start Freq;300000000;Stop Freq;303000000\n", "# Center Frequency: 302 MHz\n# Span: 4 MHz\n"} {
		refusesTrace(t, above+whole, usualFlags, "the points end at 302 MHz, so the file is cut short")
	}
	refusesTrace(t, strings.TrimSuffix(severalTraces["FieldFox"], "END\n"), usualFlags, "cut short")
	refusesTrace(t, strings.TrimSuffix(severalTraces["Anritsu"], "# Data Done\n"), usualFlags, "cut short")
}

// severalTraces each hold a trace that peaks at −79 dBm and then one in max hold that peaks at −49 dBm.
var severalTraces = map[string]string{
	"FieldFox": "! FILETYPE CSV\n! VERSION 1.0,1\n! MODEL N9918A\n! CORRECTION \n! DATA Freq,SA Clear-Write,SA Max Hold\n! FREQ UNIT Hz\n! DATA UNIT dBm\nBEGIN\n" +
		sweepOf("%.0[2]f,%.1[3]f,%.1[4]f") + "END\n",
	"Siglent": "Machine Module,SSA3021X,1.0\nY Axis Unit,dBm\nNumber of Points,41\nRBW,100000\nTrace Name,Trace A,Trace Name,Trace B\nTrace Type,Clear Write,Trace Type,Max Hold\n" +
		"Trace Detector,Pos Peak,Trace Detector,Pos Peak\nTrace Data,,Trace Data,\n" + sweepOf("%.0[2]f,%.1[3]f,%.0[2]f,%.1[4]f"),
	"FPH": "Name,Sweep,,,Name,Sweep,\nSpan,2000000,Hz,,Span,2000000,Hz\nRF Input,50 Ω,,,RF Input,50 Ω,\nRBW,100000,Hz,,RBW,100000,Hz\nTrace Mode,Clear / Write,,,Trace Mode,Max Hold,\n" +
		"Primary Transducer,- - -,,,Primary Transducer,- - -,\n,,,,,,\nFrequency [Hz],Magnitude [dBm],,,Frequency [Hz],Magnitude [dBm],\n" + sweepOf("%.0[2]f,%.1[3]f,,,%.0[2]f,%.1[4]f,"),
	"Tektronix": "Spectrum 1,1/2/2030 1:00:00 PM\n[Parameters]\nResolution Bandwidth,100000,Hz\n[Trace Parameters]\nTrace 1\nFunction,Normal,\nDetection,PlusPeak,\n" +
		"[Trace Parameters]\nTrace 2\nFunction,MaxHold,\nDetection,PlusPeak,\n[Traces]\n[Trace]\nTrace 1,,dBuV,-1,-1\nNumberPoints,41\nXStart,300000000,Hz\nXStop,302000000,Hz\n" +
		sweepOf("%.1[5]f,%.0[2]f") + "[Trace]\nTrace 2,,dBm,-1,-1\nNumberPoints,41\nXStart,300000000,Hz\nXStop,302000000,Hz\n" + sweepOf("%.1[4]f,%.0[2]f"),
	"Anritsu": "MODEL=MS2720T\nRBW=0.1\nUNITS=0.000000\nDETECTION=0\n# Begin TRACE A Data\n" + sweepOf("P_1=%[3]f , %[1]f MHz") + "# Data Done\n" +
		"# Begin TRACE B Data\n" + sweepOf("P_1, %[4]f , %[1]f , MHz") + "# Data Done\n",
	"no heading": sweepOf("%.2[1]f, %.2[3]f , %.2[4]f"),
	"one below the other": "# Trace 1\nFrequency (MHz);Level (dBm)\n" + oneColumn + "Noise\nFrequency (MHz);Level (dBm)\n" + oneColumn +
		"Trace mode: Max hold\nFrequency (Hz);Level (dBm)\n" + sweepOf("%.0[2]f;%.1[4]f"),
	"two rows of heading": "Частота, МГц;Уровень, дБм;\n;текущий;удержание максимума\n1;2;3\n" + lowAndHigh,
}

func TestSeveralTracesInOneFile(t *testing.T) {
	for name, saved := range severalTraces {
		traces := tracesOf(t, saved, usualFlags)
		require.Len(t, traces, 2, name)
		for i, want := range []float64{-79, -49} {
			got := traces[i]
			assert.InDelta(t, want, highestOf(got), 0.011, name)
			assert.Equal(t, []any{41, units.Frequency(300.1e6), units.Frequency(100e3), Detector("peak"), false},
				[]any{len(got.Levels), got.Frequencies[slices.Index(got.Levels, slices.Max(got.Levels))], got.RBW, got.Detector, got.Transducer}, name)
		}
		if name != "Anritsu" && name != "no heading" {
			assert.Equal(t, []string{"", "max-hold"}, []string{traces[0].Mode, traces[1].Mode}, name)
		}
	}
	traces := tracesOf(t, "# RBW: 10 kHz\nMHz,dBm\n1,-80\n2,-80\n# RBW: 1 MHz\n1000,-70\n1001,-70\n", TraceHints{})
	assert.Equal(t, []units.Frequency{10e3, 1e6}, []units.Frequency{traces[0].RBW, traces[1].RBW})
	refusesTrace(t, strings.Replace(severalTraces["Anritsu"], "DETECTION=0", "DETECTION=2.000000", 1), usualFlags, "--override detector")
}

func TestFormatsThatAreNotReadAreNamed(t *testing.T) {
	for saved, want := range map[string]string{
		"2030-01-02, 10:00:00, 300000000, 300200000, 50000.00, 16, -80.1, -80.2\n":            "rtl_power",
		"2030-01-02, 10:00:00.123456, 300000000, 305000000, 1000000.00, 20, -80.1, -80.2\n":   "hackrf_sweep",
		"\x17\x20\x12\x14\x09\x55\x14CIDN9340\x00DAT" + strings.Repeat("\x00", 400) + "A\xa3": "a binary file",
		"<?xml version=\"1.0\"?>\n<Trace/>":                                                   "XML",
		"{\n \"global\": {}}":                                                                 "JSON",
		"Amplitude Correction\nDATA\n1,2\n3,4\n":                                              "correction table",
		"EMC-EMI 1,11/11/2025\n[Traces]\n":                                                    "Tektronix display",
	} {
		refusesTrace(t, saved, usualFlags, want)
	}
}

// Each has a word that can name another quantity, and here does not.
func TestWordsThatOnlyDescribeALevel(t *testing.T) {
	for _, h := range list(`Conducted output, unit 3 (dBm)|Unit 3 (dBm)|Unit under test (dBm)|Level, unit #3 (dBm)|Уровень, ед. 3, дБм|Level, step 2 (dBm)|Уровень, шаг 2, дБм
Level, detector 1 (dBm)|Level with offset (dBm)|Level, low power (dBm)|Level at rated power (dBm)|Уровень при номинальной мощности, дБм|Level, nominal voltage (dBm)
Level, preamp off (dBm)|Level without modulation (dBm)|Уровень без модуляции, дБм`) {
		assert.Equal(t, -79.0, highestOf(tracesOf(t, "Frequency (MHz);"+h+"\n"+oneColumn, usualFlags)[0]), h)
	}
	for _, h := range list(`Rated power (dBm)|Max rated power (dBm)|Ref 2 (dBm)|Math 1 (dBm)|Level, TX off (dBm)|Limit, unit 3 (dBm)|Noise, preamp off (dBm)`) {
		refusesTrace(t, "Frequency (MHz);"+h+"\n"+oneColumn, usualFlags, "--column 2")
	}
	refusesTrace(t, "Frequency (MHz);Unit 1 (dBm);Unit 2 (dBm)\n"+lowAndHigh, usualFlags, "--column 2")
}
