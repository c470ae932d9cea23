// Where to act, and each object's forecast.

import { actionPlanPanel } from "../web/action_plan.js";
import { dataBadge, normBadges } from "../web/badges.js";
import { numberColumn, placeColumns } from "../web/columns.js";
import { Data } from "../web/data.js";
import { asPercent, fmt, tr } from "../web/format.js";
import { present, sortedBy, sum } from "../web/lists.js";
import { inScope, Model, withObjects } from "../web/model.js";
import { inYear, prioritiesOf } from "../web/plan.js";
import { dataTable } from "../web/table.js";
import { failuresTitle, forecastObjectColumns, grouped, lossColumns, whereToAct } from "../web/where_to_act.js";
import { choice, note, panel, tiles, toolbar, warning } from "../web/widgets.js";

const forecastYears = () => Data.table("forecast_years").rows();
const yearChoice = () =>
  choice(
    "forecast",
    forecastYears().map(({ year }) => [year, String(year)]),
    { label: tr("Forecast for", "Прогноз на") },
  );
const chosenYear = () => forecastYears().find(({ year }) => year === yearChoice()[0]);
/** The forecasts that are the scope's in a year. */
const forecastsOf = (scope, year) =>
  withObjects(Data.table("forecasts").where({ year }), Model.objects).filter((row) => inScope(scope, row));

/** What is assumed of these objects, as far as the register gives the occasion. */
function assumptions(rows, { year, by_size, by_age, has_size, has_age }) {
  const notes = present([
    rows.some((row) => row.renews_on !== null || row.renewed_on > Date.UTC(year - 3, 0)) &&
      tr(
        "It is assumed that after an overhaul or new equipment an object is like its peers, until its own failures show otherwise. Its earlier failures are set aside.",
        "Принято, что после капитального ремонта или замены оборудования объект не отличается от своей группы, пока его собственные отказы не покажут иного. Прежние отказы не учитываются.",
      ),
    by_size && tr("The peers' mean allows for the object's size.", "Среднее группы учитывает размер объекта."),
    by_age && tr("The peers' mean allows for the equipment's age.", "Среднее группы учитывает возраст оборудования."),
    has_size &&
      !by_size &&
      tr("Size is not used, as the data do not show its effect.", "Размер не учтён: данные не показывают его влияния."),
    has_age &&
      !by_age &&
      tr("Age is not used, as the data do not show its effect.", "Возраст не учтён: данные не показывают его влияния."),
  ]);
  return notes.length > 0 && note(notes.join(" "));
}

function forecastPanel(rows, view) {
  const likely = (row) => asPercent(row.exceed_probability);
  return panel(
    tr("Forecast of each object", "Прогноз по объектам"),
    dataTable(
      "forecasts",
      sortedBy(rows, (row) => row.expected_failures12, true),
      [
        forecastObjectColumns(rows),
        placeColumns(view),
        grouped(
          failuresTitle(),
          [tr("own recent mean", "своё недавнее среднее"), "recent_mean", 2],
          [tr("peers' mean", "среднее группы"), "peer_mean", 2],
          [tr("expected", "прогноз"), "expected_failures12", 2],
          [tr("from", "от"), "low", 0],
          [tr("to", "до"), "high", 0],
          [tr("norm", "норма"), "failures12_allowed", 0],
        ),
        numberColumn(tr("Chance to exceed, %", "Вероятность превышения, %"), likely, 1),
        rows.some((row) => row.expected_loss_h !== null) && lossColumns(),
      ],
      { pageSize: 15 },
    ),
    note(
      tr(
        "The forecast blends the object's own mean, in which recent years weigh more, with its line group's, and scales that to the network's recent level. It uses only earlier years. The year's count should fall between “from” and “to” at least 9 times in 10.",
        "Прогноз сочетает среднее самого объекта, в котором последние годы весят больше, со средним его группы линий и приводится к недавнему уровню сети. Он опирается только на прошлые годы. Число отказов за год должно попадать в пределы «от» и «до» не реже чем в 9 случаях из 10.",
      ),
    ),
    assumptions(rows, chosenYear()),
  );
}

export default {
  question: "action",
  title: () => tr("Forecast and plan", "Прогноз и план"),
  usesPeriod: false,
  shown: () => forecastYears().length > 0,
  badges({ scope }) {
    const { year, norm_year, synthetic } = chosenYear();
    const objects = forecastsOf(scope, year).map((row) => row.object);
    return [norm_year !== null && normBadges(norm_year, objects), dataBadge(synthetic)];
  },
  render(view) {
    const { year, norm_year } = chosenYear();
    const rows = forecastsOf(view.scope, year);
    const total = (field) => (rows.some((row) => row[field] !== null) ? sum(rows, (row) => row[field]) : null);
    const listed = Data.table("priorities").where({ year }).length > 0 && prioritiesOf(view.scope);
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
          total("expected_loss_h") !== null && {
            label: tr("Expected train-hours", "Ожидается поездо-часов потерь"),
            value: fmt.number(total("expected_loss_h"), 1),
            detail,
          },
          {
            label: tr(
              "Objects expected to have too many failures 1–2",
              "Ожидается объектов с отказами 1–2 категории сверх нормы",
            ),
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
      listed && (norm_year !== null || listed.length > 0) && whereToAct(listed, inYear(view, year)),
      actionPlanPanel(view.scope, year),
      forecastPanel(rows, inYear(view, year)),
    ];
  },
};
