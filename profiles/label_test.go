package profiles

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestALabelOnTheOnlyColumnIsReadAndReported(t *testing.T) {
	for _, h := range list(`MHz;Loss of the blue cable (dB)|MHz;blue_cable_loss_db|MHz;Atténuation (dB)|MHz;Blue cable loss|MHz;Loss (dB), rack two|MHz;Loss at room temperature (dB)
МГц;Затухание синего кабеля, дБ|Частота генератора, МГц;Затухание, дБ|Taajuus (MHz);Vaimennus (dB)`) {
		part, err := ParseLoss(memory("t.csv", h+lossRows))
		if assert.NoError(t, err, h) {
			assert.InDelta(t, 30.9, float64(part.Table[1].Value), 1e-9, h)
			assert.Contains(t, part.Used.Describe("en"), "not understood in the headings", h)
		}
	}
	assert.InDelta(t, 30.9, lossAt200(t, "MHz;Uncertainty (dB);Loss of the blue cable (dB)"+besideRows, TableHints{}), 1e-9)

	traces := tracesOf(t, "Fréquence (MHz);Niveau de sortie (dBm)\n"+oneColumn, usualFlags)
	assert.Equal(t, -79.0, highestOf(traces[0]))
	assert.Equal(t, []string{"fréquence", "niveau", "de", "sortie"}, traces[0].Used.Unknown)
	traces = tracesOf(t, "MHz;Level of my handheld (dBm);Limit (dBm)\n"+lowAndHigh, usualFlags)
	require.Len(t, traces, 1)
	assert.Equal(t, -79.0, highestOf(traces[0]))
	assert.Empty(t, tracesOf(t, "MHz;Niveau (dBm)\n"+oneColumn, TraceHints{Column: "2"})[0].Used.Unknown, "the user has vouched for it")
}

func TestAWordThatMayBeMoreThanALabelIsAskedAbout(t *testing.T) {
	for _, h := range list(`MHz;Tłumienie|MHz;Loss (nepers)|MHz;Loss (dB apiece)|MHz;Loss, tenths of dB|МГц;Затухание, сотые дБ|MHz;Loss (hecto dB)
MHz;Blue cable return loss (dB)|MHz;Pérdida de retorno (dB)|MHz;Частота, тыс. Гц;Затухание, дБ|Частота, дес. кГц;Затухание, дБ`) {
		refusesTable(t, h+lossRows, "t.csv:1: ")
	}
	refusesTable(t, "MHz;Nominal loss (dB);Найдено, дБ"+besideRows, "is not understood")
	for _, h := range list(`Level (dBm spectraldens)|Level (ticks)|Bruit (dBm)|Blue noise (dBm)|Limite (dBm)|Niveau (dBm par Hz)|Densité (dBm)
«Шум», дБм|Pш, дБм|No signal (dBm)|Передатчик отключён, дБм`) {
		refusesTrace(t, "MHz;"+h+"\n"+oneColumn, usualFlags, "t.csv:1: ")
	}
	refusesTrace(t, "MHz;Noise (dBm);Niveau (dBm)\n"+lowAndHigh, usualFlags, "is not understood")
	assert.Equal(t, "min-hold", tracesOf(t, "MHz;Niveau minimum (dBm)\n"+oneColumn, usualFlags)[0].Mode)
}

// The first release read all of these.
func TestALoneLossThatIsNormalizedOrAReferenceIsReadAndReported(t *testing.T) {
	for h, word := range map[string]string{"Normalized loss": "normalized", "Reference loss": "reference", "Ref. loss (dB)": "ref", "Normalised attenuation, dB": "normalised",
		"Нормированное затухание, дБ": "нормированное", "Опорные потери, дБ": "опорные"} {
		part, err := ParseLoss(memory("t.csv", "MHz;"+h+lossRows))
		if assert.NoError(t, err, h) {
			assert.InDelta(t, 30.9, float64(part.Table[1].Value), 1e-9, h)
			assert.Equal(t, []any{h, []string{word}}, []any{part.Used.Heading, part.Used.Unknown})
		}
		assert.InDelta(t, 30.9, lossAt200(t, "MHz;"+h+";Loss (dB)"+besideRows, TableHints{}), 1e-9, "beside the loss it is left out")
	}
	assert.InDelta(t, 30.9, lossAt200(t, "MHz;Normalized S21 (dB)\n30;-30,4\n200;-30,9\n", TableHints{}), 1e-9)
	part, err := parseLoss(memory("t.csv", "MHz;Reference loss"+lossRows), TableHints{Column: "2"})
	require.NoError(t, err)
	assert.Empty(t, part.Used.Unknown, "the user has vouched for it")
	for _, h := range list(`Reference (dB)|Normalized (dB)|Reference level (dB)|Normalized return loss (dB)|Normalized loss (dB/m)|Reference loss limit (dB)`) {
		refusesTable(t, "MHz;"+h+lossRows, "t.csv:1: ")
	}
}

func TestANominalValueIsReadAndReportedWhereNothingWasMeasured(t *testing.T) {
	for h, word := range map[string]string{"Nominal": "nominal", "Typical": "typical", "Calculated": "calculated", "Nominal attenuation (dB)": "nominal",
		"Typ. loss (dB)": "typ", "Ослабление по паспорту, дБ": "паспорту", "Aном, дБ": "ном"} {
		part, err := ParseLoss(memory("t.csv", "MHz;"+h+lossRows))
		if assert.NoError(t, err, h) {
			assert.InDelta(t, 30.9, float64(part.Table[1].Value), 1e-9, h)
			assert.Equal(t, []string{word}, part.Used.Unknown)
		}
		assert.InDelta(t, 30.9, lossAt200(t, "MHz;"+h+";Loss (dB)"+besideRows, TableHints{}), 1e-9, "beside the loss it is left out")
	}
	for _, h := range list(`VSWR|Return loss (dB)|Uncertainty (dB)|Неопределённость, дБ|± dB|Phase (deg)`) {
		assert.InDelta(t, 30.9, lossAt200(t, "MHz;"+h+";Typical loss (dB)"+besideRows, TableHints{}), 1e-9, h)
	}
	// Each of these may be what was measured, or may correct the nominal value.
	for _, h := range list(`Deviation (dB)|Error (%)|Measured (linear)|Calculated loss (dB)|Relative (dB)`) {
		refusesTable(t, "MHz;"+h+";Nominal loss (dB)"+besideRows, "t.csv:1: ")
	}
	for _, h := range list(`Typical return loss (dB)|Typical loss (dB/m)|Specified max loss (dB)|Guaranteed loss (dB)|Deviation from nominal (dB)`) {
		refusesTable(t, "MHz;"+h+lossRows, "t.csv:1: ")
	}
	gain, err := parseAntennaGain(memory("t.csv", "MHz;Typical gain (dBi)\n300;5\n"), TableHints{})
	require.NoError(t, err)
	assert.Equal(t, []any{5.0, []string{"typical"}}, []any{float64(gain.Table[0].Value), gain.Used.Unknown})
}

func TestANumberedSetIsOneOfSeveralSeries(t *testing.T) {
	for _, h := range list(`Level, set 2|Level, set 2 (dBm)|Set 2 (dBm)|Data set 1 (dBm)`) {
		assert.Equal(t, -79.0, highestOf(tracesOf(t, "MHz;"+h+"\n"+oneColumn, usualFlags)[0]), h)
	}
	assert.InDelta(t, 30.9, lossAt200(t, "MHz;Loss, set 2 (dB)"+lossRows, TableHints{}), 1e-9)
	for _, h := range list(`Set level (dBm)|Level, set 10 dBm|Limit, set 2 (dBm)|Reference level (dBm)|Normalized level (dBm)`) {
		refusesTrace(t, "MHz;"+h+"\n"+oneColumn, usualFlags, "--column 2")
	}
	refusesTrace(t, "MHz;Level, set 1 (dBm);Level, set 2 (dBm)\n"+lowAndHigh, usualFlags, "--column 2")
	refusesTable(t, "MHz;Loss, set 1 (dB);Loss, set 2 (dB)"+besideRows, "cannot tell which column")
}
