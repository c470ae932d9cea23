// The actions that are not done yet, by what they may gain for their cost.

import { numberColumn, objectColumn, textColumn } from "./columns.js";
import { Data } from "./data.js";
import { asPercent, fmt, tr, word } from "./format.js";
import { inScope, Model, withObjects } from "./model.js";
import { byFailures } from "./plan.js";
import { dataTable } from "./table.js";
import { el, note, panel } from "./widgets.js";

const money = (value) => fmt.number(value, value < 100 ? 2 : 0);

function columnsOf(rows) {
  const [group, stake, gain] = byFailures(rows)
    ? [tr("Failures 1–2 in the year", "Отказов 1–2 категории за год"), "at_stake_failures12", "gain_failures12"]
    : [tr("Train-hours in the year", "Поездо-часов за год"), "at_stake_h", "gain_h"];
  const bound = (sign, row, field) => (row.basis === "upper_bound" && row[field] > 0 ? `${sign}\u00a0` : "");
  const gained = (row) => bound("≤", row, gain) + fmt.number(row[gain], 2);
  const described = (row) => [row.description, row.device && el("div", { class: "remark" }, row.device)];
  const state = (row) => word("action_state", row.state);
  const per = byFailures(rows) ? tr("a failure", "за отказ") : tr("a train-hour", "за поездо-час");
  const cost = tr("Cost", "Стоимость");
  return [
    numberColumn(tr("No.", "№"), (row) => row.rank),
    objectColumn(),
    textColumn(tr("Action", "Мероприятие"), (row) => row.description, { wrap: true, show: described }),
    textColumn(tr("State", "Состояние"), state, {
      show: (row) => el("span", { class: row.state === "overdue" && "exceeded" }, state(row)),
    }),
    numberColumn(tr("at stake", "без мер"), (row) => row[stake], 2, { group }),
    numberColumn(tr("gain", "выигрыш"), (row) => row[gain], 2, { group, show: gained }),
    numberColumn(tr("Reduction, %", "Снижение, %"), (row) => asPercent(row.reduction)),
    textColumn(tr("The gain is", "Оценка"), (row) => word("gain_basis", row.basis), { wrap: true }),
    rows.some((row) => row.cost !== null) && [
      numberColumn(tr("in all", "всего"), (row) => row.cost, 0, { group: cost, show: (row) => money(row.cost) }),
      numberColumn(per, (row) => row.cost_per_gain, 0, {
        group: cost,
        show: (row) => bound("≥", row, "cost_per_gain") + money(row.cost_per_gain),
      }),
    ],
  ];
}

export function actionPlanPanel(scope, year) {
  const rows = withObjects(Data.table("action_plan").where({ year }), Model.objects).filter((row) =>
    inScope(scope, row),
  );
  return (
    rows.length > 0 &&
    panel(
      tr("What the planned actions may gain", "Что могут дать запланированные мероприятия"),
      dataTable("action-plan", rows, columnsOf(rows), { pageSize: 10 }),
      note(
        tr(
          "The cheapest gain comes first; actions with no cost follow, by their gain. The gain is for a whole year's effect. An upper bound supposes that the action removes all the failures of its object or device, or as many as the record of its kind still allows, so it flatters the action beside a measured one. Gains at one object do not add up.",
          "Первым идёт самый дешёвый выигрыш; мероприятия без стоимости идут следом, по величине выигрыша. Он дан так, как если бы мероприятие действовало весь год. Оценка сверху предполагает, что исчезнут все отказы объекта или устройства либо столько, сколько ещё допускает опыт этого вида мероприятий, поэтому рядом с измеренным эффектом она завышена. Выигрыши на одном объекте не складываются.",
        ),
      ),
    )
  );
}
