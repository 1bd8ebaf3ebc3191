package main

import (
	"bufio"
	"cmp"
	"fmt"

	"github.com/spf13/cobra"

	"txbench/internal/app/calibrate"
	"txbench/internal/app/terminal"
	"txbench/internal/fault"
	"txbench/internal/text"
	"txbench/internal/units"
	"txbench/profiles"
)

func init() { register(groupBench, newCalibrateCommand) }

func newCalibrateCommand(v voice) *cobra.Command {
	var request calibrate.Request
	var from, to, scenario, prompts string
	cmd := &cobra.Command{
		Use: v.pick("calibrate BENCH (--path NAME | --site ANTENNA)", "calibrate СТЕНД (--path ИМЯ | --site АНТЕННА)"),
		Short: v.pick("Measure a path's loss or a site's factors, and write them as a table",
			"Измерить ослабление тракта или коэффициенты площадки и записать их в таблицу"),
		Long: v.pick(`Measures a through connection and then the path, or an antenna's cable, with the bench's generator
and power meter. Writes a loss table with its date, instruments and uncertainty. If the path's loss
names a table that does not exist yet, that is the one written. No file is ever overwritten.

With --site it measures the factors of a measuring antenna by substitution, with the generator and the
analyzer. Radiated tests then use them in place of a substitution in every run. If the site has a
reference source, its levels are recorded too, for each run to check the antenna by. In a TEM cell only those are.

Exit codes: 0 done, 1 the fixture does not meet 6.7, 2 bad input, 3 the fixture was checked with a
meter that has no valid calibration or uncertainty, 4 bench fault or abort.`,
			`Измеряет генератором и ваттметром стенда сначала прямое соединение, а затем тракт или кабель антенны.
Записывает таблицу ослабления с датой, приборами и неопределённостью. Если в ключе loss тракта названа таблица,
которой ещё нет, записывается именно она. Существующие файлы не перезаписываются.

С параметром --site измеряет генератором и анализатором коэффициенты площадки для измерительной антенны методом
замещения. Испытания по излучению затем пользуются ими и не повторяют замещение каждый раз. Если на площадке есть
контрольный излучатель, записываются и его уровни: по ним антенну проверяют при каждом испытании. В ТЕМ-камере
записываются только они.

Коды завершения: 0 — выполнено, 1 — оснастка не отвечает требованиям 6.7, 2 — ошибка во входных данных,
3 — оснастка проверена ваттметром без действующей калибровки или без заданной неопределённости,
4 — сбой стенда или прерывание.`),
		Example: `  txbench calibrate bench.toml --path "30 dB pad"
  txbench calibrate bench.toml --path fixture --fixture --from "430 MHz" --to "440 MHz"
  txbench calibrate bench.toml --site "log-periodic antenna"`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			for name, flag := range map[string]struct {
				typed string
				into  *units.Frequency
			}{"from": {from, &request.From}, "to": {to, &request.To}} {
				if !cmd.Flags().Changed(name) {
					continue
				}
				if err := flag.into.UnmarshalText([]byte(flag.typed)); err != nil {
					return fault.F("--%s: %v", "--%s: %v", name, err)
				}
				if *flag.into <= 0 {
					return fault.F("--%s: give a frequency above 0 Hz", "--%s: укажите частоту больше 0 Гц", name)
				}
			}
			if cmd.Flags().Changed("sim") && scenario == "" {
				return fault.F("--sim needs a scenario file", "для --sim нужен файл сценария")
			}
			asked, err := v.prompts(prompts)
			if err != nil {
				return err
			}
			request.Bench = args[0]
			task, err := calibrate.New(request)
			if err != nil {
				return err
			}
			return runCalibration(cmd, v, task, scenario, cmp.Or(asked, v.lang()))
		},
		ValidArgsFunction: completeProfiles,
	}
	flags := cmd.Flags()
	flags.StringVar(&request.Path, "path", "", v.pick("the `NAME` of the path or antenna", "`ИМЯ` тракта или антенны"))
	flags.StringVar(&request.Site, "site", "", v.pick("measure the site factors of this measuring `ANTENNA`", "измерительная `АНТЕННА`, для которой нужно измерить коэффициенты площадки"))
	flags.IntVar(&request.Months, "months", 0, v.pick("the site factors hold for `N` months (default 12)", "коэффициенты площадки действуют `N` месяцев (по умолчанию 12)"))
	flags.StringVar(&from, "from", "", v.pick("the lowest `FREQUENCY` (default: the path's range)",
		"нижняя `ЧАСТОТА` (по умолчанию — по диапазону тракта)"))
	flags.StringVar(&to, "to", "", v.pick("the highest `FREQUENCY` (default: the path's range)",
		"верхняя `ЧАСТОТА` (по умолчанию — по диапазону тракта)"))
	flags.IntVar(&request.Points, "points", 0, v.pick("start with `N` even steps; more are added where the loss bends (default 101, or 11 by hand)",
		"начать с `N` равноотстоящих точек; на изгибах кривой добавляются новые (по умолчанию 101, вручную 11)"))
	flags.StringVar(&request.Out, "out", "", v.pick("write the table to this `FILE`", "записать таблицу в этот `ФАЙЛ`"))
	flags.BoolVar(&request.Replace, "replace", false, v.pick("replace a table that exists, and keep the old one under another name",
		"заменить существующую таблицу, сохранив прежнюю под другим именем"))
	flags.BoolVar(&request.Fixture, "fixture", false, v.pick("check the path as a test fixture (6.7): 30 dB at most, flat within 2 dB, linear",
		"проверить тракт как испытательную оснастку (6.7): ослабление до 30 дБ, неравномерность до 2 дБ, линейность"))
	flags.StringVar(&scenario, "sim", "", v.pick("simulate the bench, as the `SCENARIO` file describes it",
		"симулировать стенд так, как описывает файл `СЦЕНАРИЙ`"))
	flags.StringVar(&prompts, "prompts", "", v.pick("ask the operator in this `LANGUAGE`, ru or en (default: that of --lang)",
		"`ЯЗЫК` вопросов оператору, ru или en (по умолчанию — как у --lang)"))
	return cmd
}

func runCalibration(cmd *cobra.Command, v voice, task calibrate.Task, scenarioFile string, prompts text.Lang) (err error) {
	var scenario *profiles.Scenario
	if scenarioFile != "" {
		if scenario, err = profiles.LoadScenario(scenarioFile); err != nil {
			return err
		}
	}
	w := cmd.OutOrStdout()
	ctx, stop := interruptible(cmd, v)
	defer stop()
	refuseSuspension()
	outcome, err := calibrate.Run(ctx, task, scenario, calibrate.View{Lang: prompts, Operator: &terminal.Lines{In: bufio.NewReader(cmd.InOrStdin()), Out: w, Lang: prompts},
		Warn: func(err error) { v.complain(cmd.ErrOrStderr(), err) }})
	if err != nil {
		return err
	}
	for _, line := range outcome.Lines {
		if !line.Label.IsZero() {
			fmt.Fprintf(w, v.pick("%-12s ", "%-17s "), line.Label.In(v.lang())+":")
		}
		fmt.Fprintln(w, line.Text.In(v.lang()))
	}
	return exitWith(outcome.ExitCode, outcome.Err)
}
