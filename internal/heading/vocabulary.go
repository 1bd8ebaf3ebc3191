package heading

import "strings"

// Sense is a set of the things that a heading's words say.
type Sense uint64

// What a column holds.
const (
	Frequency Sense = 1 << iota
	Level
	Loss
	Gain
	Transmission
	AntennaFactor

	// Value says only that the column holds what was measured.
	Value
	// Variant is one of several states of the radio, or one of several stages of a calculation.
	Variant
	// Linear is a plain ratio, not decibels.
	Linear

	// What stands beside a measurement and is not one.
	Nominal
	Limit
	Noise
	Spread
	// Uncertainty is a Spread that cannot be a correction to the value, as a deviation or an error can.
	Uncertainty
	Reflection
	Density
	Field
	PerLength
	RowNumber
	// Offset is a distance from a frequency or a nominal value, or else the correction that an instrument adds to its readings.
	Offset
	// Qualified is a loss or a gain that is called normalized or a reference. That may be the path's own, or one that it is compared with.
	Qualified
	Other

	// The settings that a column may repeat in every row.
	Bandwidth
	DetectorName
	UnitName

	// How a trace was taken.
	Max
	Min
	Hold
	Peak
	Positive
	Negative
	Quasi
	RMS
	Average
	Sample
	Normal
	Auto
	// Write is a trace that shows one sweep, or is only displayed.
	Write

	// These mean something only together: an antenna's coefficient is its factor.
	antenna
	coefficient
	// amplifier alone does not say whether its gain or its loss is meant.
	amplifier
	cable
	// circumstance is a quantity of its own, or else the circumstance in which another was measured.
	circumstance
	// series with a number is one of several series of readings, as in "set 2".
	series
	// scale multiplies the values.
	scale
	// filler is known, and says nothing of the values.
	filler
)

// Quantities are the senses that name what a column holds.
const Quantities = Frequency | Level | Loss | Gain | Transmission | AntennaFactor

// Asides are the senses of a column that is not the measurement.
const Asides = Nominal | Limit | Noise | Spread | Reflection | Density | Field | PerLength | RowNumber | Offset | Qualified | Other | Bandwidth | DetectorName | UnitName

// Has reports whether any of the senses is in the set.
func (s Sense) Has(senses Sense) bool { return s&senses != 0 }

// vocabulary lists every word that is understood, in lower case. One that ends in * is a stem.
// A word that is missing here makes the reader ask, or in a file with one column of values is reported.
// So the words for what is not a measurement are listed in more languages than the others.
var vocabulary = map[Sense]string{
	Frequency: `frequency frequencies freq frq stimulus frequenz frequence частот* част частат*`,
	Level: `level lvl lev amplitude ampl amp amptd magnitude mag magn power pwr pow voltage signal sig emission spurious spur
		spectrum spectra harmonic rssi intensity strength pegel leistung уров* ур мощн* амплитуд* ампл напряжени* сигнал* излучени* спектр* побочн* пи гармоник*
		узров* магутнасц* рівен* потужн*`,
	Loss: `loss losses attenuation atten attn att il dämpfung daempfung einfügedämpfung kabeldämpfung verlust
		затух* зат потер* ослабл* осл страт* згасан* аслабл* втрат* загасан*`,
	Gain:          `gain amplification gewinn verstärkung усилени* усил ку кус узмацн* підсилен*`,
	Transmission:  `s21 s12 transmission передачи передача`,
	AntennaFactor: `af afe acf antennenfaktor ак`,
	Value: `value val measured measurement meas actual real true trace trc data y wert messwert gemessen
		значени* знач измер* изм действительн* действ фактическ* факт истинн* трасс* спектрограмм* данные величин* полученн* вымеран* значэнн*`,
	Variant: `corrected corr uncorrected raw reading result final tx rx standby idle transmit receive before after old new high
		результат* показани* отсчет* исправленн* скорректированн* поправкой итог* приведенн* ожидани* прием* прд прм`,
	Linear: `linear lin numeric num ratio times раз разы разах линейн*`,
	Nominal: `nominal nom rated typical typ specified spec specification datasheet catalog catalogue expected target theoretical theory
		calculated calc simulated estimated declared design ideal set setpoint previous soll sollwert nennwert
		nominale nominalne nominalna typique típico tipico typowe typisch predicted modelled modeled vendor manufacturer claimed quoted assumed desired planned
		изготовител* производител* модельн* табличн* ту гост планов*
		номинал* ном типов* типичн* паспорт* расчетн* расч теоретическ* заявленн* ожидаем* заданн* установленн* справочн* предыдущ* каталог* намінал*`,
	Limit: `limit lim margin mask threshold allowed allowable permissible permitted required requirement tolerance tol norm headroom ≤ <
		usl lsl grenzwert grenze limite límite grens grenslijn limiet gabarit marge margen granica maska criterion criteria worst guaranteed гарантир* межа межі мяжа
		норма нормы норме норму норм норматив* нормируем* предел* допуск* допустим* доп запас* порог* маск* лимит* требован* требуем* границ* ограничен* пду пдк более менее`,
	Noise: `noise floor nf danl ambient amb background bkg bg baseline terminated rauschen
		grundrauschen bruit ruido ruído rumore ruis szum szumy šum interference environment residual empty dark unkeyed завад* эфир* окружающ* холост*
		шум* фон фона фонов* помех* собственн*`,
	Spread | Uncertainty: `uncertainty uncert unc unsicherheit неопр неопредел*`,
	Spread: `error err deviation dev delta diff difference accuracy std stdev stddev sd sigma ripple flatness drift
		repeatability variation stability abweichung
		погрешн* погр отклонени* разност* разниц* неравномерн* ско разброс* ошибк* нестабильн* превышени* δ σ`,
	Reflection: `return ret rl reflection reflected refl mismatch match s11 s22 swr vswr gamma rückflussdämpfung
		echo rtn retour retorno ritorno odbicia odbiciowe powrotne reflexion réflexion reflexionsdämpfung reflect reflective reverse backward matching standing ros tos wfs
		возвр эхо* согласовани* стояч* зворотн* відбит* адбіт* адваротн*
		возврат* обратн* обр отражен* рассогласован* несогласован* ксв ксвн кбв`,
	Density:   `psd density asd nsd densité densidad densità dichte leistungsdichte gęstość щільн* плотност* спм сппм`,
	Field:     `field efield champ campo radiated erp eirp эиим эим feldstärke напряженност* поля поле`,
	PerLength: `specific running lineal linéique unitary jednostkowe belag погонн* удельн* километрическ*`,
	RowNumber: `no nr number index idx point pt bin row id № номер* пп точк* индекс*`,
	Offset:    `offset смещени*`,
	Qualified: `normalized normalised reference ref нормированн* опорн*`,
	Other: `phase angle delay time timestamp impedance resistance imag imaginary im re isolation directivity
		emf эдс enr excess trip отключ* rejection suppression leakage unbalance imbalance xpd sidelobe backlobe подавлени* просачивани* утечк* versatz ablage décalage detuning
		shielding screening crosstalk efficiency beamwidth azimuth step span start stop relative rel
		math vbw count status verdict pass fail note comment remark upper lower low off without
		фаз* угол задержк* время импеданс* сопротивлени* развязк* направленност* экранирован* переходн* кнд кпд
		азимут* отстройк* расстройк* шаг начал* конечн* относительн* вывод* соответстви* примечани*
		выкл* откл без верхн* нижн*`,
	Bandwidth:    `rbw bw bandwidth resolution res полос* пч разрешени* пропускани*`,
	DetectorName: `detector det detection детектор*`,
	UnitName:     `unit единиц* ед размерност*`,

	Max:        `max maximum maximal maxima highest макс максим* наибольш*`,
	Min:        `min minimum minimal minima lowest least bottom trough dip minimo mínimo minimalny мінім* valley мин миним* наим наименьш*`,
	Hold:       `hold held удерж* накоплени*`,
	Max | Hold: `maxh`,
	Min | Hold: `minh`,
	Peak:       `peak pk apeak ape пик пиков* пика`,
	Positive:   `positive pos plus положительн* полож`,
	Negative:   `negative neg minus отрицательн* отриц отр минус`,
	Quasi:      `quasi qp qpk qpd qpeak qpe квази* кп`,
	RMS:        `rms vrms скз среднеквадрат* эффективн*`,
	Average:    `average averaged averaging aver avg av ave mean median cav средн* сред ср усредн*`,
	Sample:     `sample samp smp выборк* выборочн* мгновенн*`,
	Normal:     `normal nrm rosenfell нормальн* обычн*`,
	Auto:       `auto automatic авто*`,
	Write:      `clear clr write writ wr rewrite view blank freeze live current active очистк* запис* перезапис* просмотр* текущ*`,

	circumstance: `date temperature temp humidity height distance length дата температур* влажност* высот* расстояни* длина`,
	series:       `set`,
	amplifier:    `amplifier preamp preamplifier lna усилител* предусилител* мшу`,
	scale: `thousand million hundred tenth hundredth thousandth kilo mega giga milli micro centi deci scaled multiplied
		тыс тысяч* млн миллион* сотн* десятк* десятых десятые сотых сотые умнож* множител*`,
	antenna:     `antenna ant антенн* калибровки калибровочный`,
	coefficient: `factor coefficient coeff coef коэффициент* коэф коэфф фактор*`,
	cable:       `cable coax coaxial feeder kabel кабел* коаксиальн* фидер*`,
	filler: `the an of in at on for and with to from by vs as is rf sa log logarithmic video emi cispr isotr isotropic dipole over realized realised
		path line pad attenuator filter notch lpf hpf bpf coupler coupling splitter divider adapter connector switch limiter load
		fixture chain system setup assembly insertion total sum overall net through thru forward port
		input output out channel chan ch dut eut uut radio transmitter device analyzer analyser receiver marker mkr scan sweep run test tested
		conducted carrier center centre absolute abs correction cal calibrated calibration transducer formatted axis col column series
		horizontal vertical hor vert pol polarization polarisation free space far horn biconical periodic long short main type mode manual man coupled
		sma bnc tnc ext external int internal incl including lab bench vna sucoflex ecoflex aircell huber suhner pasternack rosenberger weinschel mini circuits
		во на по при для из от до со и вч свч тракт* лини* аттенюатор* фильтр* режекторн* фнч фвч ответвител* делител* переход
		перехода разъем* коммутатор* нагрузк* сборк* вносим* суммарн* общ* полн* прям* порт порта вход* выход* канал*
		образц* образец радиостанци* передатчик* анализатор* приемник* прибор* маркер* развертк* несущ* испытани* абсолютн* поправка поправки поправочн*
		калибровке поверк* длиной изотропн* диполя горизонтальн* вертикальн* поляризаци* рабоч* модул* режим* тип видео* лог логарифм*
		не стенд* внешн* внутренн* штатн* комплект* удлинител* соединительн* учетом`,
}

// unitWords gives each word of a unit its usual Latin spelling.
var unitWords = spellings(map[string]string{
	"Hz": "hz hertz гц герц", "kHz": "khz кгц kгц", "MHz": "mhz мгц mгц", "GHz": "ghz ггц", "THz": "thz тгц",
	"dB": "db дб decibel decibels децибел децибелах", "dBi": "dbi дби", "dBd": "dbd дбд", "dBc": "dbc дбн",
	"dBm": "dbm dbmw дбм дбмвт", "dBW": "dbw дбвт", "dBpW": "dbpw дбпвт",
	"dBV": "dbv дбв", "dBmV": "dbmv дбмв", "dBµV": "dbuv dbmkv дбмкв", "dBµA": "dbua дбмка",
	"W": "w watt watts вт", "mW": "mw мвт", "µW": "uw мквт", "nW": "nw нвт", "pW": "pw пвт",
	"V": "v volt volts в", "mV": "mv мв", "µV": "uv мкв", "µA": "ua мка",
	"m": "m meter metre meters metres м метр метра метров", "km": "km км", "cm": "cm см", "ft": "ft feet foot",
	"Ω": "ω ohm ohms ом", "%": "% percent", "°": "° deg degree degrees град градусы", "rad": "rad рад", "s": "sec ms сек мс", "Np": "np нп",
})

func spellings(lists map[string]string) map[string]string {
	all := map[string]string{}
	for usual, list := range lists {
		for spelling := range strings.FieldsSeq(list) {
			all[spelling] = usual
		}
	}
	return all
}

// senses is the vocabulary by word.
var senses = func() map[string]Sense {
	all := map[string]Sense{}
	for sense, list := range vocabulary {
		for word := range strings.FieldsSeq(list) {
			all[word] |= sense
		}
	}
	return all
}()

// senseOf looks a word up as it is, as an English plural, and then by its longest stem.
func senseOf(word string) Sense {
	if sense := senses[word]; sense != 0 {
		return sense
	}
	if singular, ok := strings.CutSuffix(word, "s"); ok && senses[singular] != 0 {
		return senses[singular]
	}
	// An ending is short. More than that after a stem is another word.
	const longestEnding = 8
	letters := []rune(word)
	for n := len(letters); n > 2 && n >= len(letters)-longestEnding; n-- {
		if sense := senses[string(letters[:n])+"*"]; sense != 0 {
			return sense
		}
	}
	return 0
}
