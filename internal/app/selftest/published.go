package selftest

import (
	"context"
	"fmt"
	"math"

	"txbench/internal/text"
	"txbench/internal/units"
)

// published are right answers from outside. Each goes through a whole run. Its calibrations are written as a lab would write
// them in a bench file, and the simulated radio and site are set so that the analyzer reads what the report's did.
var published = []Case{
	{Name: text.T("Published: ERP by substitution (test report of FCC ID AZ489FT5827, section 6.7)", "Опубликовано: ЭИМ методом замещения (протокол FCC ID AZ489FT5827, раздел 6.7)"),
		calculate: substitutionFigures},
	{Name: text.T("Published: levels by stored site factors (test report CHTEW22090084, page 11)", "Опубликовано: уровни по коэффициентам площадки (протокол CHTEW22090084, стр. 11)"),
		calculate: storedFactorFigures},
	{Name: text.T("Published: EIRP, ERP and field strength (ITU-R SM.329-9, annex 1, table 7)", "Опубликовано: ЭИИМ, ЭИМ и напряжённость поля (МСЭ-R SM.329-9, приложение 1, таблица 7)"),
		calculate: fieldStrengthFigures},
	{Name: text.T("Published: an uncertainty budget (NIST TN 1900, example E11)", "Опубликовано: бюджет неопределённости (NIST TN 1900, пример E11)"),
		calculate: uncertaintyFigures},
}

// compare checks a figure against a published one, to the digits of its tolerance.
func compare(what text.Text, found, printed, within float64, unit string) Check {
	digits := max(2, int(math.Ceil(-math.Log10(within))))
	number := func(v float64) text.Text {
		return text.T(units.Number(v, digits, text.EN), units.Number(v, digits, text.RU))
	}
	symbol := text.T(unit, units.Symbol(unit, text.RU))
	return Check{What: what, Expected: text.F("%v ± %v %v", "%v ± %v %v", number(printed), number(within), symbol), Found: text.Join(" ", number(found), symbol), OK: math.Abs(found-printed) <= within}
}

// sitePower is a radio on an anechoic site, as a published figure needs it.
type sitePower struct {
	mhz, metres float64
	// eirp is the radio's true one in dBm, and siteLoss what the site adds to free space in dB.
	eirp, siteLoss float64
	// measuring and rest are pieces of the bench file: the measuring antenna's keys, and what follows them.
	measuring, rest string
	tables          map[string]string
}

// onRun is how closely a whole run gives a published level: its search for the maximum and its readings are not exact.
const onRun = 0.1

// freeSpace is the loss between isotropic antennas, by the handbook's formula and not by the code under test.
func freeSpace(mhz, metres float64) float64 { return 20*math.Log10(mhz*metres) - 27.55 }

// check measures the radiated power and compares it. The site is so high that its floor returns
// next to nothing, and the measuring antenna's cable truly has no loss, whatever the bench declares.
func (s sitePower) check(ctx context.Context, what text.Text, printed float64) (Check, error) {
	outcome := Trial{Tests: "power", TestKeys: "method = \"radiated\"\n", Tables: s.tables,
		Radio: fmt.Sprintf("channels = [\"%v MHz\"]\nemission = \"16K0F3E\"\nmax_power = \"%.0f dBm\"\nsize = \"1 cm\"\n", s.mhz, s.eirp),
		Bench: fmt.Sprintf("[instruments.turntable]\naddress = \"127.0.0.1:5027\"\ndriver = \"innco-co3000\"\n[site]\nkind = \"anechoic\"\ndistance = \"%v m\"\nheight = \"10 m\"\nazimuth_step = \"45 deg\"\n", s.metres) +
			"[[site.measuring_antenna]]\nname = \"receiving\"\nrange = [\"30 MHz\", \"6 GHz\"]\n" + s.measuring + s.rest,
		Truth: fmt.Sprintf("power = \"%.4f dBm\"\nantenna_gain = \"0 dBi\"\npolarisation = \"vertical\"\n[site]\nloss = \"%.4f dB\"\nwalls = \"-300 dB\"\n", s.eirp, s.siteLoss) +
			"[[path]]\nname = \"receiving\"\nloss = [\"0 dB\"]\n"}.run(ctx)
	if outcome.Err != nil {
		return Check{}, outcome.Err
	}
	r := outcome.Record.Results()[0]
	if r.Value == nil {
		return Check{What: what, Found: r.Reason}, nil
	}
	return compare(what, *r.Value, printed, onRun, "dBm"), nil
}

const (
	isotropic = "gain = \"0 dBi\"\n"
	noCable   = "loss = [\"0 dB\"]\n"
	// overDipole is a dipole's gain in dBi, by which an EIRP exceeds the ERP.
	overDipole = 2.15
)

// factorTable is a file of site factors with those rows.
func factorTable(metres float64, rows string) string {
	return fmt.Sprintf("# site: anechoic\n# distance: %v m\n# height: 10 m\nFrequency (MHz),Vertical (dB),Horizontal (dB)\n%s", metres, rows)
}

func atMHz(mhz float64) text.Text { return text.Of(units.Frequency(math.Round(mhz * 1e6))) }

// The expected values are by strict substitution. The report prints 0.02 dB less.
func substitutionFigures(ctx context.Context) (checks []Check, err error) {
	const metres = 3
	for _, row := range []struct{ mhz, reading, applied, itsReading, dBd, erp float64 }{
		{813.5625, -18.2, 28.4757, -16.2, -0.8, 25.68},
		{896.01875, -15.9, 28.3505, -16.1, -0.3, 28.25},
	} {
		// The site has the loss at which the applied power gives its reading, and the radio gives its own through that loss.
		loss := row.applied + row.dBd + overDipole - row.itsReading
		check, err := sitePower{mhz: row.mhz, metres: metres, eirp: row.reading + loss, siteLoss: loss - freeSpace(row.mhz, metres), measuring: isotropic + noCable,
			rest: fmt.Sprintf("[[site.substitution_antenna]]\nname = \"dipole\"\nrange = [\"100 MHz\", \"1 GHz\"]\ngain = \"%v dBd\"\n", row.dBd) + noCable +
				"[instruments.generator]\naddress = \"127.0.0.1:5026\"\n"}.check(ctx, atMHz(row.mhz), row.erp)
		if err != nil {
			return nil, err
		}
		checks = append(checks, check)
	}
	return checks, nil
}

// The simulator knows only the reading: the factor, the cable and the amplifier are in the bench file alone.
func storedFactorFigures(ctx context.Context) (checks []Check, err error) {
	const metres = 2
	rows := []struct{ mhz, reading, factor, cable, amplifier, level float64 }{
		{42.74, -67.92, 26.52, 6.96, 30.89, -65.33},
		{662.51, -75.48, 28.04, 10.13, 30.08, -67.39},
		{1327.24, -62.32, 37.01, 4.07, 36.41, -57.65},
		{5768.09, -70.48, 43.96, 9.58, 33.39, -50.33},
	}
	for _, row := range rows {
		what, printed := atMHz(row.mhz), row.level
		if row.mhz <= 1000 {
			what, printed = text.F("%v, as ERP", "%v, в пересчёте на ЭИМ", what), row.level-overDipole
		}
		check, err := sitePower{mhz: row.mhz, metres: metres, eirp: row.reading + freeSpace(row.mhz, metres),
			measuring: isotropic + fmt.Sprintf("loss = [\"%v dB\", \"%v dB gain\"]\nfactors = \"factors.csv\"\n", row.cable, row.amplifier),
			tables:    map[string]string{"factors.csv": factorTable(metres, fmt.Sprintf("30,%v,%[1]v\n6000,%[1]v,%[1]v\n", row.factor))}}.check(ctx, what, printed)
		if err != nil {
			return nil, err
		}
		checks = append(checks, check)
	}
	return checks, nil
}

// The site's factor is worked out from the table's field strength and the antenna's factor, as a lab would. The simulator
// takes the antenna's gain from that factor as runs read it. No analyzer would see −90 dBm from 10 m, so all is 70 dB higher.
func fieldStrengthFigures(ctx context.Context) ([]Check, error) {
	const (
		eirp, erp, field, metres = -90, -92.15, -5.2, 10 // dBm, and dBµV/m at that distance
		raised, antennaFactor    = 70, 10
		dBmToDBuV                = 106.99 // in 50 Ω
	)
	factor := eirp - (field - antennaFactor - dBmToDBuV)
	check, err := sitePower{mhz: 100, metres: metres, eirp: eirp + raised, measuring: "gain = \"antenna.csv\"\nfactors = \"factors.csv\"\n" + noCable,
		tables: map[string]string{"antenna.csv": fmt.Sprintf("Frequency (MHz),Antenna factor (dB/m)\n50,4\n100,%v\n200,16\n", antennaFactor),
			"factors.csv": factorTable(metres, fmt.Sprintf("50,%.2f,%.2[1]f\n200,%.2[1]f,%.2[1]f\n", factor))}}.check(ctx,
		text.T("ERP from the field strength at 10 m, 70 dB above the table's", "ЭИМ по напряжённости поля на 10 м, на 70 дБ выше табличной"), erp+raised)
	return []Check{check}, err
}

// The example's terms are declared for the analyzer and the path of a whole run.
func uncertaintyFigures(ctx context.Context) ([]Check, error) {
	terms := func(distribution string, sizes ...float64) (list string) {
		for i, size := range sizes {
			list += fmt.Sprintf("{ source = \"%s %d\", value = \"%v dB\", distribution = %[1]q },\n", distribution, i+1, size)
		}
		return list
	}
	outcome := Trial{Tests: "power",
		Analyzer: "calibration = { certificate = \"1\", due = 2999-12-31 }\nuncertainty = [" + terms("normal", 0.00913, 0.002, 0.002) + terms("rectangular", 0.00433, 0.00052, 0.00052) + "]\n",
		Bench:    "[[path]]\nname = \"attenuator\"\nto = \"analyzer\"\nloss = [\"30 dB\"]\nuncertainty = [" + terms("u-shaped", 0.02828, 0.00198, 0.00297) + "]\n"}.run(ctx)
	if outcome.Err != nil {
		return nil, outcome.Err
	}
	var combined float64
	for _, r := range outcome.Record.Results() {
		if r.Budget != nil {
			combined = r.Budget.Combined
		}
	}
	return []Check{compare(text.T("standard uncertainty", "стандартная неопределённость"), combined, 0.0224, 0.0001, "dB")}, nil
}
