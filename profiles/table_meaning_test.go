package profiles

import (
	"archive/zip"
	"bytes"
	"errors"
	"io/fs"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/xuri/excelize/v2"

	"txbench/internal/units"
)

const (
	lossRows   = "\n30;30,4\n200;30,9\n1000;31,6\n"
	besideRows = "\n30;30;30,4\n200;30;30,9\n1000;30;31,6\n"
)

func lossAt200(t *testing.T, saved string, hints TableHints) float64 {
	t.Helper()
	part, err := parseLoss(memory("t.csv", saved), hints)
	assert.NoError(t, err, saved)
	loss, _ := part.Table.At(200 * units.MHz)
	return float64(loss)
}

func refusesTable(t *testing.T, saved, want string) {
	t.Helper()
	_, err := ParseLoss(memory("t.csv", saved))
	assertRefused(t, err, want, saved)
}

func TestSpellingsOfALoss(t *testing.T) {
	for _, h := range list(`Loss|dB|Value|Insertion Loss [dB]|IL/dB|Cable loss (dB)|loss_db|Attenuation of the 30 dB pad (dB)|Sucoflex 104 loss (dB)|RG-58, 2 m (dB)
Correction (dB)|Поправка, дБ|Затухание кабеля РК-50 длиной 10 м, дБ|Вносимые потери, дБ|Коэффициент ослабления, дБ|Действительное значение ослабления, дБ|A, дБ
Dämpfung (dB)|Loss (dB) / Потери (дБ)|Mean loss (dB)|Total path loss, dB|Ослабление ± погрешность, дБ|Cal factor (dB)
Потери в фидере, дБ|Loss of low-pass filter (dB)|SMA cable loss (dB)|Antenna cable (dB)|I.L. (dB)
Low loss cable (dB)|Step attenuator loss (dB)|Loss without adapter (dB)|Переходное ослабление ответвителя, дБ|Затухание в полосе пропускания, дБ`) {
		assert.InDelta(t, 30.9, lossAt200(t, "Частота, МГц;"+h+lossRows, TableHints{}), 1e-9, h)
	}
}

func TestWhatIsNotAPathsLoss(t *testing.T) {
	for _, h := range list(`Attenuation (dB per 100 m)|Затухание, дБ на 100 м|dB/100m|Loss, dB/100 ft|Loss per metre (dB)|Loss/100m (dB)|Loss (dB) 100 m|loss_db_m|Loss (dB·m⁻¹)|дБ/км
Погонное затухание, дБ|Attenuation (Np)|Antenna-Factor|AF [dB(m-1)]|AF (dB)|ACF|Коэффициент калибровки, дБ|RL (dB)|Return-Loss|ReturnLoss_dB|S11 (dB)|Обратные потери, дБ|Mismatch loss (dB)
Затухание отражения, дБ|КСВН|Isolation (dB)|Развязка, дБ|Отклонение ослабления от номинального, дБ|Δ, дБ|Flatness (dB)|Max insertion loss (dB)
Loss (linear)|Loss (%)|Ослабление, раз|Pertes de retour (dB)|Echo loss (dB)|Loss (dBm)|Gain (dBi)|Loss x10 (dB)
R.L. (dB)|Ret. loss, dB|S₁₁, dB|S 11 (dB)|S_11 (dB)|K, дБ|k-factor (dB)|Antenna (dB)|U (k=2), dB
Preamp (dB)|Усилитель, дБ|«Обратные потери», дБ|R/L (dB)|Отр. потери, дБ|Loss ≤ (dB)|Loss, worst case (dB)|Кш, дБ|Ka, дБ|Loss (0.1 dB)`) {
		refusesTable(t, "Частота, МГц;"+h+lossRows, "t.csv:1: ")
	}
	for _, above := range []string{"Return loss of cable 5\nMHz;dB", "Затухание на 100 м\nМГц;Затухание, дБ", "# Unit: dB/100 m\nMHz;Loss", "MHz;Loss\n;dB/100m"} {
		refusesTable(t, above+lossRows, "is not a path's loss")
	}
	refusesTable(t, "Frequency (MHz) Return loss (dB)\n30 20.5\n200 18.0\n", "is not a path's loss")
	refusesTable(t, "МГц;Усиление, дБ;Коэффициент калибровки, дБ (1/м)"+besideRows, "an antenna's table")
	refusesTable(t, "MHz;S21\n30;0,03\n200;0,031\n", "may be a plain ratio")
	refusesTable(t, "! DATA Freq,S21\n! FREQ UNIT Hz\n! DATA UNIT Degrees\nBEGIN\n1e6,-1\n2e6,-2\nEND\n", "is not a path's loss")
	refusesTable(t, "MHz;Nominal gain (dB);Measured (dB)"+besideRows, `holds = "gain"`)
	refusesTable(t, "MHz;Loss (dB)\n30;30,4\n200;30,9\n1000;3", "cut short")
}

func TestTheMeasuredColumnOfACertificate(t *testing.T) {
	for _, h := range list(`Nominal attenuation (dB);Measured (dB)|Номинальное ослабление, дБ;Действительное значение, дБ|Ном., дБ;Изм., дБ|Rated loss, dB;Actual, dB
Max insertion loss (dB);Measured (dB)|Допуск, дБ;Ослабление, дБ|Return loss (dB);Insertion loss (dB)|Spec (dB);Loss (dB)|U (dB);Loss (dB)|Sollwert (dB);Messwert (dB)`) {
		assert.InDelta(t, 30.9, lossAt200(t, "Частота, МГц;"+h+besideRows, TableHints{}), 1e-9, h)
	}
	assert.InDelta(t, 30.9, lossAt200(t, "Частота, МГц;Ослабление, дБ;\n;номинальное;измеренное\n1;2;3"+besideRows, TableHints{}), 1e-9)
	for _, h := range list(`Attenuation (dB);Measured (dB)|Ослабление, дБ;Найдено, дБ|Loss 2029 (dB);Loss 2030 (dB)|Nennmass (dB);Gemeten (dB)`) {
		saved := "Частота, МГц;" + h + besideRows
		refusesTable(t, saved, `as in { file = "t.csv", column = 2 } (the columns are 2 "`)
		assert.InDelta(t, 30.9, lossAt200(t, saved, TableHints{Column: "3"}), 1e-9, h)
	}
}

// laidOut all give 1.5 dB at 200 MHz.
var laidOut = map[string]string{
	"unit row":           "Единица частоты;ГГц\n0,01;0,1\n0,2;1,5\n6;4\n",
	"unit comment":       "# Units: MHz, dB\n30,0.5\n200,1.5\n",
	"Keysight":           "Amplitude Correction\n\"cable\"\n\"made up\"\nA.00.00,N9020A\nP13,01\nFrequency Unit,GHz\nAntenna Unit,None\nDATA\n0.01,-0.10\n0.2,1.50\n",
	"Keysight in hertz":  "Amplitude Correction\n\"\"\n\"\"\n\n\nFrequency Interpolation,Logarithmic\nDATA\n20000000,1\n2000000000,2\n",
	"R&S":                "sep=;\nType;RS_TransducerFactor;\nName;cable\nXAxisScaling;LINEAR\nYAxisUnit;LEVEL_DB\nYAxisScaleMode;ABSOLUTE\nNoOfPoints;2\n9000;0.1\n200000000;1.5\n",
	"FieldFox":           "! FILETYPE CSV\n! DATA Freq,S11\n! FREQ UNIT Hz\n! DATA UNIT dB\nBEGIN\n1000000,-30\n200000000,-25\nEND\n! DATA Freq,S21\n! FREQ UNIT Hz\n! DATA UNIT dB\nBEGIN\n1000000,-0.1\n200000000,-1.5\nEND\n",
	"plus or minus":      "Частота, МГц;Затухание, дБ\n30;0,4 ± 0,2\n200;1,5±0,2\n300;(1,9 +/- 0,2) дБ\n",
	"the same by spaces": "MHz Loss\n30 0.4 ± 0.2\n200 1.5 ± 0.2\n",
	"in rows":            "Кабель 5\nЧастота, МГц;30;100;200\nЗатухание, дБ;0,5;1,0;1,5\nПогрешность, дБ;0,1;0,1;0,1\n",
	"in rows, wrapped":   "Frequency,MHz,30,100\nLoss,dB,0.5,1.0\n\nFrequency,MHz,200,300\nLoss,dB,1.5,2.0\n",
}

func TestLayoutsOfATable(t *testing.T) {
	for name, saved := range laidOut {
		assert.InDelta(t, 1.5, lossAt200(t, saved, TableHints{}), 1e-3, name)
	}
	refusesTable(t, "Частота, МГц;30;100;200\nЗатухание, дБ;;1,0;1,5\n", "t.csv:2: this row has 2 values for 3 frequencies")
	refusesTable(t, strings.Replace(laidOut["Keysight"], "None", "dBuV/m", 1), "is not a path's loss")
	refusesTable(t, strings.Replace(laidOut["R&S"], "NoOfPoints;2", "NoOfPoints;3", 1), "promises 3 points")
	refusesTable(t, strings.Replace(laidOut["Keysight"], "Frequency Unit", "Axis", 1), "t.csv:6: ")
	refusesTable(t, "Axis;GHz\n0,01;0,1\n1;1,5\n", "t.csv:1: ")
}

func TestAntennasInEveryUnit(t *testing.T) {
	// 5 dBi at 300 MHz is 2.85 dBd, 14.77 dB/m and 5.48 per metre.
	for _, saved := range []string{
		"МГц;Коэффициент калибровки, 1/м\n300;5,48\n", "MHz;AF (m^-1)\n300;5.48\n", "МГц;К, м⁻¹\n300;5,48\n", "MHz;Antenna factor (linear)\n300;5.48\n",
		"MHz;AF [dB(m-1)]\n300;14.77\n", "МГц;К, дБ(1/м)\n300;14,77\n", "MHz;AF, dB re 1/m\n300;14.77\n", "МГц;Антенный коэффициент, дБ\n300;14,77\n",
		"МГц;Коэффициент усиления, дБ;Коэффициент калибровки, дБ (1/м)\n300;5.0;14.77\n",
		"Frequency MHz;Gain (Isotr.) dBi;Gain (Dipole) dBd;Ant.-Factor dB/m\n300;5.0;2.85;14.77\n",
		"MHz;Gain (numeric);Gain (dBd);VSWR\n300;3.16;2.85;1.5\n",
		"Amplitude Correction\nFrequency Unit,MHz\nAntenna Unit,dBuV/m\nDATA\n300,14.77\n",
	} {
		gain, err := parseAntennaGain(memory("t.csv", saved), TableHints{})
		if assert.NoError(t, err, saved) {
			assert.InDelta(t, 5, float64(gain.Table[0].Value), 0.01, saved)
		}
	}
	for _, h := range list(`Gain (dB)|Gain (linear)|Gain (dBic)|AF (dBi)|Gain (dB/m)|AF (dBS/m)|Loss (dB/m)`) {
		_, err := parseAntennaGain(memory("t.csv", "MHz;"+h+"\n300;5\n"), TableHints{})
		assertRefused(t, err, "t.csv:1: ", h)
	}
}

func TestKeysThatSettleATable(t *testing.T) {
	const bench = `format = 1
[instruments.analyzer]
address = "127.0.0.1:5025"
[[path]]
name = "pad"
to = "analyzer"
loss = ["30 dB", { file = "bare.txt", frequency_unit = "Hz", holds = "gain" }, { file = "pad.csv", column = 3, holds = "loss" }]
`
	parse := func(bench string) (*Bench, error) {
		return ParseBench(memory("bench.toml", bench), Among(memory("bare.txt", "8.0e+07 -1.30e+00\n5.0e+08 -2.10e+00\n"),
			memory("pad.csv", "МГц;Номинал, дБ;Отклонение, дБ\n80;30;-0,8\n500;30;0,4\n")))
	}
	b, err := parse(bench)
	require.NoError(t, err)
	loss, _ := b.Paths[0].Loss.At(80 * units.MHz)
	assert.InDelta(t, 30+1.3-0.8, float64(loss), 1e-9)
	assert.Equal(t, "столбец 3 «Отклонение, дБ», значения в дБ, не использованы: «Номинал, дБ»", b.Paths[0].Loss[2].Used.Describe("ru"))
	checkMistakes(t, bench, func(s string) error { _, err := parse(s); return err }, []mistake{
		{`frequency_unit = "Hz", `, "", `{ file = "bare.txt", frequency_unit = "MHz" }`},
		{`, holds = "gain"`, "", `{ file = "bare.txt", holds = "gain" }`},
		{`"Hz"`, `"Hertzs"`, "is not known"},
		{"column =", "colum =", `did you mean "column"`},
	})
}

func TestARunThatHasBegunKeepsItsTable(t *testing.T) {
	file := memory("t.csv", "MHz;Loss (blue)"+lossRows)
	_, err := ParseLoss(file)
	assertRefused(t, err, `"blue" is not understood`, "")
	file.Accepted = true
	part, err := ParseLoss(file)
	require.NoError(t, err)
	assert.Len(t, part.Table, 3)
}

func workbookOf(t testing.TB, fill func(*excelize.File)) File {
	t.Helper()
	book := excelize.NewFile()
	for i, row := range [][]any{{"Свидетельство"}, {nil, "Частота,\nМГц", "Ослабление, дБ"}, {nil, 30, 30.4}, {nil, 146.025, "30,9 ± 0,2"}, {nil, 1000, 31.625}} {
		require.NoError(t, book.SetSheetRow("Sheet1", "A"+string(rune('1'+i)), &row))
	}
	fill(book)
	var data bytes.Buffer
	require.NoError(t, book.Write(&data))
	return File{Name: "t.xlsx", Path: "t.xlsx", Data: data.Bytes()}
}

// FuzzWorkbook changes the sheet's XML, since a changed archive would only fail its checksum.
func FuzzWorkbook(f *testing.F) {
	const part = "xl/worksheets/sheet1.xml"
	sound := workbookOf(f, func(*excelize.File) {}).Data
	archive, err := zip.NewReader(bytes.NewReader(sound), int64(len(sound)))
	require.NoError(f, err)
	sheet, err := fs.ReadFile(archive, part)
	require.NoError(f, err)
	f.Add(sheet)
	f.Fuzz(func(t *testing.T, sheet []byte) {
		var data bytes.Buffer
		w := zip.NewWriter(&data)
		for _, file := range archive.File {
			if file.Name != part {
				require.NoError(t, w.Copy(file))
			}
		}
		changed, err := w.CreateHeader(&zip.FileHeader{Name: part})
		require.NoError(t, err)
		_, err = changed.Write(sheet)
		require.NoError(t, errors.Join(err, w.Close()))
		if loss, err := ParseLoss(File{Name: "book", Path: "book", Data: data.Bytes()}); err != nil {
			require.ErrorContains(t, err, "book")
		} else {
			require.NotEmpty(t, loss.Table)
		}
	})
}

func TestAWorkbookIsHeldToTheLimitUnpacked(t *testing.T) {
	var data bytes.Buffer
	w := zip.NewWriter(&data)
	_, err := w.CreateRaw(&zip.FileHeader{Name: "xl/workbook.xml", UncompressedSize64: 65 << 20})
	require.NoError(t, errors.Join(err, w.Close()))
	_, err = ParseLoss(File{Name: "t.xlsx", Data: data.Bytes()})
	assertRefused(t, err, "unpacked, the workbook is larger than the limit of 64 MB", "")
}

func TestWorkbooks(t *testing.T) {
	formatted := func(format int, cell string, value float64) func(*excelize.File) {
		return func(book *excelize.File) {
			style, err := book.NewStyle(&excelize.Style{NumFmt: format})
			require.NoError(t, err)
			require.NoError(t, book.SetCellValue("Sheet1", cell, value))
			require.NoError(t, book.SetCellStyle("Sheet1", cell, cell, style))
		}
	}
	const wholeWithThousands, dayAndMonth = 3, 16
	part, err := ParseLoss(workbookOf(t, formatted(wholeWithThousands, "B5", 1000.25)))
	require.NoError(t, err)
	assert.Equal(t, Table{{30e6, 30.4}, {146_025_000, 30.9}, {1000.25e6, 31.625}}, part.Table)
	assert.Equal(t, ColumnUsed{Sheet: "Sheet1", Number: 3, Heading: "Ослабление, дБ", Unit: "dB"}, part.Used)

	_, err = ParseLoss(workbookOf(t, formatted(dayAndMonth, "B5", 45413)))
	assertRefused(t, err, "t.xlsx[Sheet1]:5: ", "a date")

	two := workbookOf(t, func(book *excelize.File) {
		_, err := book.NewSheet("Уровни")
		require.NoError(t, err)
		for i, row := range [][]any{{"MHz", "dBm"}, {100, -70}, {101, -60}} {
			require.NoError(t, book.SetSheetRow("Уровни", "A"+string(rune('1'+i)), &row))
		}
	})
	_, err = ParseLoss(two)
	assertRefused(t, err, `"Sheet1", "Уровни"; name one of them, as in { file = "t.xlsx", sheet = "Sheet1" }`, "")
	traces, err := ParseTraces(two, TraceHints{Sheet: "уровни"})
	require.NoError(t, err)
	assert.Equal(t, []units.Level{-70, -60}, traces[0].Levels)
}

// Each has a word that can name another quantity, and here does not.
func TestWordsThatOnlyDescribeALoss(t *testing.T) {
	for _, h := range list(`Offset (dB)|Offset|Level offset (dB)|Ref offset (dB)|Reference level offset (dB)|Смещение уровня, дБ|Loss, unit 3 (dB)|Loss of switch unit (dB)
Затухание, ед. 3, дБ|Loss, step 2 (dB)|Loss, ref. 17 (dB)|Loss, upper port (dB)|Loss, preamp off (dB)|Loss, pass band (dB)|Field cable loss (dB)`) {
		assert.InDelta(t, 30.9, lossAt200(t, "Частота, МГц;"+h+lossRows, TableHints{}), 1e-9, h)
	}
	assert.InDelta(t, 30.9, lossAt200(t, "MHz;Offset (dB);Loss (dB)"+besideRows, TableHints{}), 1e-9)
	refusesTable(t, "MHz;Nominal attenuation (dB);Offset (dB)"+besideRows, "is not the measured value")
	for _, h := range list(`Offset (kHz)|Offset from nominal (dB)|Phase 2|Isolation 2 (dB)`) {
		refusesTable(t, "MHz;"+h+lossRows, "t.csv:1: ")
	}
}
