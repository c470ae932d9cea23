// Where to act, and each object's forecast.

import { dataBadge, normBadges } from "../web/badges.js";
import { bottomAxis, COLOURS, chart, nameAxis, tooltip } from "../web/chart.js";
import { numberColumn, objectColumn, placeColumns, textColumn } from "../web/columns.js";
import { Data } from "../web/data.js";
import { asPercent, fmt, tr, word } from "../web/format.js";
import { present, sortedBy, sum } from "../web/lists.js";
import { withObjects } from "../web/model.js";
import { go } from "../web/state.js";
import { dataTable } from "../web/table.js";
import { choice, note, panel, tiles, toolbar, warning } from "../web/widgets.js";

const forecastYears = () => Data.table("forecast_years").rows();
const yearChoice = () =>
  choice(
    "forecast",
    forecastYears().map(({ year }) => [year, String(year)]),
    { label: tr("Forecast for", "Прогноз на") },
  );
const chosenYear = () => forecastYears().find(({ year }) => year === yearChoice()[0]);
/** Why a row of `priorities` calls for action. */
const reasonsToAct = (row) =>
  Object.keys(Data.facts.words.reason_to_act)
    .filter((name) => row[name])
    .map((name) => word("reason_to_act", name))
    .join("; ");

const grouped = (group, ...columns) =>
  columns.map(([title, field, digits]) => numberColumn(title, (row) => row[field], digits, { group }));
const FAILURES = () => tr("Failures 1–2 a year", "Отказов 1–2 категории в год");
const lossColumns = (...more) =>
  grouped(
    tr("Train-hours a year", "Поездо-часов в год"),
    [tr("expected", "прогноз"), "expected_loss_h", 2],
    [tr("norm", "норма"), "loss_per_year_h", 2],
    ...more,
  );

function excessChart(rows) {
  const label = tr("expected train-hours above the norm", "ожидаемые поездо-часы сверх нормы");
  return chart(
    {
      grid: { top: 8, right: 60 },
      tooltip: { formatter: ({ dataIndex }) => tooltip(rows[dataIndex].object.name, reasonsToAct(rows[dataIndex])) },
      xAxis: bottomAxis(label),
      yAxis: nameAxis(rows.map((row) => row.object.name)),
      series: {
        type: "bar",
        barMaxWidth: 15,
        data: rows.map((row) => row.excess_loss_h),
        label: { show: true, position: "right", color: COLOURS.ink, formatter: ({ value }) => fmt.number(value, 2) },
      },
    },
    {
      height: 64 + 22 * rows.length,
      label,
      onClick: ({ dataIndex }) => go({ form: "card", object: rows[dataIndex].object.name }),
    },
  );
}

function whereToAct(rows, view) {
  const costly = rows.filter((row) => row.excess_loss_h > 0).slice(0, 10);
  return panel(
    tr("Where to act", "Где принять меры"),
    costly.length > 1 && excessChart(costly),
    dataTable(
      "priorities",
      rows,
      [
        numberColumn(tr("No.", "№"), (row) => row.rank),
        objectColumn(),
        placeColumns(view),
        lossColumns([tr("above", "сверх"), "excess_loss_h", 2]),
        grouped(
          FAILURES(),
          [tr("expected", "прогноз"), "expected_failures12", 2],
          [tr("norm", "норма"), "failures12_allowed", 0],
        ),
        grouped(
          tr("Repair time, h", "Устранение, ч"),
          [tr("actual", "факт"), "repair12_h", 2],
          [tr("norm", "норма"), "repair12_norm_h", 2],
        ),
        textColumn(tr("Why", "Причина"), reasonsToAct, { wrap: true }),
      ],
      {
        pageSize: 10,
        empty: tr("No object is expected to exceed its norms.", "Превышения норм не ожидается ни на одном объекте."),
      },
    ),
  );
}

function forecastPanel(rows, view) {
  const likely = (row) => asPercent(row.exceed_probability);
  return panel(
    tr("Forecast of each object", "Прогноз по объектам"),
    dataTable(
      "forecasts",
      sortedBy(rows, (row) => row.expected_failures12, true),
      [
        objectColumn(),
        placeColumns(view),
        grouped(
          FAILURES(),
          [tr("own recent mean", "своё недавнее среднее"), "recent_mean", 2],
          [tr("peers' mean", "среднее группы"), "peer_mean", 2],
          [tr("expected", "прогноз"), "expected_failures12", 2],
          [tr("from", "от"), "low", 0],
          [tr("to", "до"), "high", 0],
          [tr("norm", "норма"), "failures12_allowed", 0],
        ),
        numberColumn(tr("Chance to exceed, %", "Вероятность превышения, %"), likely, 1),
        lossColumns(),
      ],
      { pageSize: 15 },
    ),
    note(
      tr(
        "The forecast blends the object's own mean, in which recent years weigh more, with its line group's, and scales that to the network's recent level. It uses only earlier years. The year's count should fall between “from” and “to” at least 9 times in 10.",
        "Прогноз сочетает среднее самого объекта, в котором последние годы весят больше, со средним его группы линий и приводится к недавнему уровню сети. Он опирается только на прошлые годы. Число отказов за год должно попадать в пределы «от» и «до» не реже чем в 9 случаях из 10.",
      ),
    ),
  );
}

export default {
  group: "risk",
  title: () => tr("Forecast and action", "Прогноз и меры"),
  usesPeriod: false,
  shown: () => forecastYears().length > 0,
  badges: ({ objects }) => [
    chosenYear().norm_year !== null && normBadges(chosenYear().norm_year, objects),
    dataBadge(chosenYear().synthetic),
  ],
  render(view) {
    const { year, norm_year } = chosenYear();
    const rows = withObjects(Data.table("forecasts").where({ year }), view.objects);
    const total = (field) => (rows.some((row) => row[field] !== null) ? sum(rows, (row) => row[field]) : null);
    const priorities = Data.table("priorities").where({ year });
    const listed = priorities.length > 0 && withObjects(priorities, view.objects);
    const detail = tr(`in ${year}`, `за ${year} год`);
    const normNote =
      norm_year === null
        ? tr(
            "There are no norms yet to set the forecast against.",
            "Норм, с которыми можно сравнить прогноз, пока нет.",
          )
        : tr(
            `${year} has no norms yet, so those of ${norm_year} stand in.`,
            `Норм на ${year} год ещё нет, поэтому взяты нормы ${norm_year} года.`,
          );
    return [
      toolbar(yearChoice()[1]),
      norm_year !== year && warning(normNote),
      tiles(
        present([
          {
            label: tr("Expected failures 1–2", "Ожидается отказов 1–2 категории"),
            value: fmt.number(total("expected_failures12"), 1),
            detail,
          },
          {
            label: tr("Expected train-hours", "Ожидается поездо-часов потерь"),
            value: fmt.number(total("expected_loss_h"), 1),
            detail,
          },
          {
            label: tr("Objects expected to exceed λ12", "Ожидается объектов с превышением λ12"),
            value: fmt.number(total("exceed_probability")),
            detail: tr(`of ${fmt.number(rows.length)}`, `из ${fmt.number(rows.length)}`),
          },
          listed && {
            label: tr("Objects that call for action", "Объектов требуют мер"),
            value: fmt.number(listed.length),
            detail: tr("listed below", "перечислены ниже"),
          },
        ]),
      ),
      listed && (norm_year !== null || listed.length > 0) && whereToAct(listed, view),
      forecastPanel(rows, view),
    ];
  },
};
