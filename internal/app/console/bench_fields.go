package console

import (
	"slices"
	"strings"
	"unicode"

	"txbench/instruments/drivers"
	"txbench/internal/present"
	"txbench/internal/text"
	"txbench/profiles"
)

// section is a table of the bench file, or a list of them, that has a form of its own.
type section struct {
	key   string
	title text.Text
	// another is the link that adds an element. It is empty for a section that is no list.
	another text.Text
	// groups is given the names of the bench's parts.
	groups func(parts []string) []fieldGroup
}

const (
	labKey         = "lab"
	instrumentsKey = "instruments."
	partKey        = "part"
	pathKey        = "path"
	siteKey        = "site"
	measuringKey   = "site.measuring_antenna"
	substituteKey  = "site.substitution_antenna"
)

func benchSections() []section {
	all := []section{{key: labKey, title: text.T("Laboratory", "Лаборатория"), groups: labGroups}}
	for _, role := range profiles.Role("").Choices() {
		all = append(all, section{key: instrumentsKey + role, title: capitalised(present.Role(role)),
			groups: func([]string) []fieldGroup { return instrumentGroups(profiles.Role(role)) }})
	}
	return append(all,
		section{partKey, text.T("Parts", "Элементы трактов"), text.T("Add a part", "Добавить элемент"), partGroups},
		section{pathKey, text.T("Paths", "Тракты"), text.T("Add a path", "Добавить тракт"), pathGroups},
		section{key: siteKey, title: text.T("Test site", "Испытательная площадка"), groups: siteGroups},
		section{measuringKey, text.T("Measuring antennas", "Измерительные антенны"), text.T("Add a measuring antenna", "Добавить измерительную антенну"), antennaGroups},
		section{substituteKey, text.T("Substitution antennas", "Антенны замещения"), text.T("Add a substitution antenna", "Добавить антенну замещения"), antennaGroups},
	)
}

func (s section) isList() bool { return !s.another.IsZero() }

func capitalised(t text.Text) text.Text {
	up := func(s string) string {
		letters := []rune(s)
		letters[0] = unicode.ToUpper(letters[0])
		return string(letters)
	}
	return text.T(up(t.EN), up(t.RU))
}

func certificate(key string) []field {
	return []field{
		plain(key+".certificate", "Certificate number", "Номер свидетельства"),
		plain(key+".due", "Valid until", "Действует до").dated(),
	}
}

func gauge(key, en, ru string) fieldGroup {
	return group(en, ru, append([]field{plain(key+".model", "Type", "Тип"), plain(key+".serial", "Serial number", "Заводской номер").wide()}, certificate(key+".calibration")...)...)
}

func labGroups([]string) []fieldGroup {
	role := func(name string) offeredRow {
		return offeredRow{wording: map[string]text.Text{"role": text.Same(name)}}
	}
	return []fieldGroup{
		group("On the first page of the protocol", "На первой странице протокола",
			plain("name", "Name", "Наименование").wide(),
			plain("accreditation", "Accreditation", "Аттестат аккредитации"),
			plain("address", "Address", "Адрес").wide(),
			plain("numbering", "Numbering of protocols", "Нумерация протоколов").like("{n}/{year}", "{n}/{year}").
				explained("{n} is the number and {year} the year.", "{n} — номер, {year} — год."),
			plain("logo", "Logo, PNG or JPEG", "Логотип, PNG или JPEG").taking(".png,.jpg,.jpeg").wide(),
			plain("template", "The lab's form for Word", "Бланк протокола для Word").taking(".docx").wide(),
			plain("signatory", "Signatories", "Подписи").inRows(rowSet{
				columns: []field{plain("name", "Name", "Фамилия и инициалы"), plain("position", "Position", "Должность"), plain("role", "Signs as", "Подписывает как").of("signatory", "tester", "approver")},
				keptBy:  []string{"name", "position"}, offered: []offeredRow{role("tester"), role("approver")},
			}),
			plain("place", "Place of the tests, if another", "Место испытаний, если оно иное").wide().rare(),
			plain("coverage_factor", "Coverage factor: 2 or 1.96", "Коэффициент охвата: 2 или 1,96").as(numberField).like("2", "2").rare(),
			plain("designation.stb", "Designation of the standard", "Обозначение стандарта").wide().rare(),
		),
		gauge("thermometer", "The room's thermometer", "Термометр помещения"),
		gauge("hygrometer", "The room's hygrometer", "Гигрометр помещения"),
	}
}

func fromSheet(en, ru, distribution, k string, hint text.Text) offeredRow {
	return offeredRow{map[string]text.Text{"source": text.T(en, ru), "distribution": text.Same(distribution), "k": text.Same(k)}, hint}
}

var (
	levelRow = fromSheet("level", "уровень", "normal", "2", text.T(
		"From the data sheet: the total uncertainty of a level at 95 %, such as 0.4 dB. If it gives only limits of error, choose “limits ±” and clear k.",
		"Из паспорта прибора: суммарная неопределённость уровня при 95 %, например 0,4 дБ. Если даны только пределы погрешности, выберите «пределы ±» и очистите k."))
	timeBaseRow = fromSheet("time base", "опорный генератор", "rectangular", "", text.T(
		"From the data sheet: the ageing since the last calibration, plus the drift with temperature. 1·10⁻⁷ is 0.1 ppm.",
		"Из паспорта прибора: старение со дня калибровки плюс температурный уход. 1·10⁻⁷ записывается как 0,1 млн-1."))
	lossRow = fromSheet("loss of the path", "затухание тракта", "rectangular", "", text.T(
		"From the certificates or data sheets: the limits of error of all its parts together, such as 0.5 dB.",
		"Из свидетельств или паспортов: пределы погрешности всех элементов тракта вместе, например 0,5 дБ."))
	reflectionsRow = fromSheet("reflections", "отражения", "rectangular", "", text.T(
		"From the site's attestation: how far its loss departs from the ideal one.", "Из аттестата площадки: отклонение её затухания от идеального."))
	gainRow = fromSheet("gain", "коэффициент усиления", "normal", "2", text.T(
		"From the antenna's certificate: the expanded uncertainty of its gain.", "Из свидетельства антенны: расширенная неопределённость коэффициента усиления."))

	offeredFor = map[profiles.Role][]offeredRow{
		profiles.Analyzer: {levelRow, timeBaseRow}, profiles.PowerMeter: {levelRow}, profiles.Generator: {levelRow}, profiles.Counter: {timeBaseRow},
	}
)

func uncertainty(offered ...offeredRow) field {
	return plain("uncertainty", "Uncertainty", "Неопределённость").inRows(rowSet{
		columns: []field{
			plain("source", "Contribution", "Составляющая"),
			plain("value", "Size", "Значение"),
			plain("distribution", "It is given as", "Как оно задано").of("distribution", "rectangular", "normal", "u-shaped"),
			plain("k", "k", "k").as(numberField),
		},
		keptBy: []string{"value"}, offered: offered,
	}).explained("Write each size with its unit: dB for a level, ppm or Hz for a frequency. A row with no size is dropped.",
		"Указывайте значения с единицей: дБ для уровня, млн-1 или Гц для частоты. Строка без значения не сохраняется.")
}

// tableColumns are a value or a table's file, and the answers for a table whose headings leave a doubt.
func tableColumns(first, meaning field) []field {
	return []field{
		first.taking(anyTable).whole(),
		plain("column", "Column", "Столбец значений").rare(),
		plain("frequency_column", "Column of frequencies", "Столбец частот").rare(),
		plain("frequency_unit", "Unit of the frequencies", "Единица частоты").of("hertz", "Hz", "kHz", "MHz", "GHz").rare(),
		meaning.rare(),
		plain("sheet", "Sheet of the workbook", "Лист книги").rare(),
	}
}

func loss(en, ru string) field {
	return plain("loss", en, ru).inRows(rowSet{
		columns: tableColumns(plain("file", "A value, or a table: CSV, Excel or Touchstone", "Значение или таблица: CSV, Excel, Touchstone").like("30 dB; for an amplifier, 20 dB gain", "30 дБ; для усилителя: 20 дБ усиление"),
			plain("holds", "The table holds", "В таблице").of("holds", "loss", "gain")),
		keptBy: []string{"file"}, bare: "file",
	})
}

func partsOf(parts []string, en, ru string) field {
	const spare = 3
	return plain("parts", en, ru).inRows(rowSet{columns: []field{plain("name", "Part", "Элемент").of("", parts...)}, keptBy: []string{"name"}, bare: "name", spare: spare})
}

func band(en, ru string) field {
	return plain("range", en, ru).as(listField).like("9 kHz; 6 GHz", "9 кГц; 6 ГГц")
}

var vswr = plain("vswr", "VSWR", "КСВН").as(numberField).like("1.2", "1,2").rare()

// roleFields are the keys that belong to one role.
var roleFields = map[profiles.Role][]field{
	profiles.Analyzer: {
		plain("phase_noise", "Phase noise at the boundary", "Фазовый шум на границе").like("-135 dBc/Hz", "-135 дБн/Гц").
			explained("Usually at an offset of 62.5 kHz.", "Обычно при отстройке 62,5 кГц."),
		plain("noise_floor", "Noise floor", "Собственный шум").like("-150 dBm/Hz", "-150 дБм/Гц").rare(),
		flag("ac_only", "Never couple DC", "Только закрытый вход").rare(),
	},
	profiles.Generator: {plain("max_level", "Highest level allowed", "Наибольший допустимый уровень").like("10 dBm", "10 дБм")},
	profiles.Supply: {
		plain("max_voltage", "Highest voltage allowed", "Наибольшее напряжение").like("16 V", "16 В"),
		plain("max_current", "Highest current allowed", "Наибольший ток").like("10 A", "10 А"),
		flag("ac", "Gives mains voltage", "Источник сетевого напряжения"),
	},
	profiles.Chamber: {
		plain("temperature_limits", "Temperatures never exceeded", "Допустимые температуры").as(listField).like("-40 °C; 85 °C", "-40 °C; 85 °C"),
		flag("humidity", "Measures humidity", "Измеряет влажность"),
		flag("probe", "Has a sensor on the radio", "Есть датчик на образце"),
		plain("tolerance", "Tolerance of the set point", "Допуск уставки").like("2 °C", "2 °C").rare(),
		plain("kelvin_per_minute", "Degrees a minute", "Градусов в минуту").as(numberField).like("3", "3").rare(),
	},
	profiles.Turntable: {plain("travel", "Travel", "Пределы поворота").as(listField).like("0°; 360°", "0°; 360°")},
	profiles.Mast:      {plain("travel", "Travel", "Пределы подъёма").as(listField).like("1 m; 4 m", "1 м; 4 м")},
}

func instrumentGroups(role profiles.Role) []fieldGroup {
	driver := plain("driver", "Driver", "Драйвер").of("driver", drivers.Names(role)...)
	if role == profiles.Analyzer {
		driver = driver.taking(".toml")
	}
	groups := []fieldGroup{group("Connection", "Подключение",
		plain("address", "Address, or a serial port from the list", "Адрес или последовательный порт из списка").like("192.0.2.10:5025 or COM3", "192.0.2.10:5025 или COM3").wide().withPorts(),
		driver,
		plain("commands", "Commands, one to a line", "Команды, по одной в строке").as(commandsField).like("on = OUTP ON", "on = OUTP ON").whole().when("driver=generic"),
		plain("terminator", "End of a command", "Конец команды").of("terminator", "lf", "cr", "crlf", "none").when("driver=generic"),
		plain("model", "Type, if it cannot tell", "Тип, если прибор его не сообщает").rare(),
		plain("serial", "Serial number, likewise", "Заводской номер").rare(),
		plain("baud", "Speed of the serial port", "Скорость порта, бод").as(numberField).like("9600", "9600").rare(),
		plain("gpib", "GPIB address behind an adapter", "Адрес GPIB за адаптером").as(numberField).rare(),
		plain("channel", "Channel or sensor", "Канал или датчик").as(numberField).rare(),
		plain("timeout", "Time allowed for a reply", "Время ожидания ответа").like("10 s", "10 с").rare(),
	)}
	own := slices.Clone(roleFields[role])
	if role == profiles.Analyzer || role == profiles.PowerMeter || role == profiles.Counter {
		own = append([]field{plain("max_input", "Most power at its input", "Допустимая мощность на входе").like("30 dBm", "30 дБм")}, own...)
	}
	if offered, measuresRF := offeredFor[role]; measuresRF {
		own = append(own, band("Frequency range", "Диапазон частот"), vswr, plain("reference", "Frequency reference", "Опорная частота").of("reference", "internal", "external").rare())
		return append(groups, group("From its data sheet", "Паспортные данные", own...),
			group("Calibration", "Калибровка", append(certificate("calibration"), uncertainty(offered...))...))
	}
	if len(own) > 0 {
		groups = append(groups, group("From its data sheet", "Паспортные данные", own...))
	}
	if role == profiles.Supply || role == profiles.Chamber {
		groups = append(groups, group("Calibration", "Калибровка", certificate("calibration")...))
	}
	return groups
}

func partGroups([]string) []fieldGroup {
	return []fieldGroup{group("An attenuator, a filter, a cable or an amplifier", "Аттенюатор, фильтр, кабель или усилитель", slices.Concat([]field{
		plain("name", "Name", "Название").like("30 dB attenuator", "аттенюатор 30 дБ"),
		plain("model", "Type", "Тип"),
		plain("serial", "Serial number", "Заводской номер"),
	}, certificate("calibration"), []field{loss("Loss", "Затухание")})...)}
}

func pathGroups(parts []string) []fieldGroup {
	return []fieldGroup{
		group("The way from the radio to an instrument", "Путь сигнала от образца до прибора",
			plain("name", "Name", "Название").like("through the attenuator", "через аттенюатор"),
			plain("to", "Ends at", "Подключается к прибору").of("role", "analyzer", "power_meter", "counter", "generator"),
			plain("max_power", "Most power that it takes", "Допустимая мощность тракта").like("50 W", "50 Вт"),
			partsOf(parts, "Its parts, from the radio on", "Элементы по порядку, начиная от образца"),
			loss("Loss of the whole path, in place of the sum of its parts", "Затухание всего тракта, вместо суммы его элементов"),
			band("Frequency range", "Диапазон частот").rare(),
			plain("hookup", "Connected together with", "Общая схема подключения").rare(),
			vswr,
			plain("switch", "Commands for the RF switch, one to a line", "Команды коммутатора, по одной в строке").as(linesField).wide().rare(),
			flag("fixture", "Begins with a test fixture", "Начинается с устройства связи").rare(),
		),
		group("Calibration", "Калибровка", append(certificate("calibration"), uncertainty(lossRow))...),
	}
}

func siteGroups([]string) []fieldGroup {
	const open, cell = "kind=ground-plane anechoic", "kind=tem-cell"
	return []fieldGroup{
		group("For radiated tests", "Для измерений по излучению",
			plain("name", "Name", "Название").wide(),
			plain("kind", "Kind", "Вид").of("site", profiles.SiteKind("").Choices()...),
			plain("distance", "Measuring distance", "Измерительное расстояние").like("3 m", "3 м").when(open),
			plain("height", "Height of the radio", "Высота образца").like("1.5 m", "1,5 м").when(open),
			plain("field_factor", "Field factor: a value or a table", "Коэффициент поля: значение или таблица").taking(anyTable).wide().when(cell),
			plain("septum_height", "Height of the septum", "Высота центрального проводника").like("0.5 m", "0,5 м").when(cell),
			plain("azimuth_step", "Step of the turntable", "Шаг поворота").like("15°", "15°").when(open).rare(),
			plain("height_step", "Step of the mast", "Шаг подъёма").like("0.5 m", "0,5 м").when(open).rare(),
		),
		group("Attestation", "Аттестация", append(certificate("attestation"), uncertainty(reflectionsRow))...),
		group("Reference source, which checks stored factors or the cell in each run", "Контрольный излучатель для проверки коэффициентов площадки или камеры при каждом испытании",
			plain("reference_source.name", "Name", "Название"),
			plain("reference_source.serial", "Serial number", "Заводской номер"),
			plain("reference_source.spacing", "Spacing of its lines", "Шаг частот").like("10 MHz", "10 МГц"),
			plain("reference_source.range", "Frequency range", "Диапазон частот").as(listField).like("30 MHz; 1 GHz", "30 МГц; 1 ГГц"),
			plain("reference_source.stability", "Stability", "Стабильность").like("1 dB", "1 дБ").rare(),
		),
	}
}

func antennaGroups(parts []string) []fieldGroup {
	return []fieldGroup{
		group("The antenna and its cable", "Антенна и её кабель",
			plain("name", "Name", "Название"),
			plain("serial", "Serial number", "Заводской номер"),
			band("Frequency range", "Диапазон частот").like("30 MHz; 1 GHz", "30 МГц; 1 ГГц"),
			plain("size", "Largest dimension", "Наибольший размер").like("a tuned dipole", "настраиваемый диполь"),
			plain("gain", "Gain", "Коэффициент усиления").inRows(rowSet{
				columns: tableColumns(plain("file", "A value, or a table", "Значение или таблица").like("2.15 dBi", "2,15 дБи"),
					plain("unit", "The table holds", "В таблице").of("gain", strings.Fields("dBi dBd dB/m 1/m")...)),
				keptBy: []string{"file"}, bare: "file", single: true,
			}),
			partsOf(parts, "Parts between it and its instrument", "Элементы между антенной и прибором"),
			loss("Loss of its cable, in place of the sum of the parts", "Затухание кабеля, вместо суммы элементов"),
			plain("factors", "Stored site factors, for a measuring antenna", "Коэффициенты площадки, для измерительной антенны").taking(anyTable).wide().rare(),
			plain("reference_levels", "Levels of the reference source, for a measuring antenna", "Уровни контрольного излучателя, для измерительной антенны").taking(anyTable).wide().rare(),
		),
		group("Calibration", "Калибровка", append(certificate("calibration"), uncertainty(gainRow))...),
	}
}
