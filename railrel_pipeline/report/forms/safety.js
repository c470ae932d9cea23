// Safety of signalling: table 2 of the standards, from the safety-violation flag.

import { Data } from "../web/data.js";
import { boundsNote, estimateColumn } from "../web/estimates.js";
import { capital, fmt, tr, word } from "../web/format.js";
import { sortedBy } from "../web/lists.js";
import { Model } from "../web/model.js";
import { dataTable, numberColumn, objectColumn, textColumn } from "../web/table.js";
import { dataBadge, note, panel } from "../web/widgets.js";

function safetyColumns() {
  const figure = (title, name, unit, bound) =>
    estimateColumn(title, (row) => ({ value: row[name], unit, basis: row.dangerous ? "observed" : bound }));
  return [
    numberColumn(tr("Dangerous failures", "Опасных отказов"), (row) => row.dangerous),
    numberColumn(tr("Operation, h", "Наработка, ч"), (row) => row.up_h),
    figure(
      tr("Time to a dangerous failure, h", "Наработка до опасного отказа, ч"),
      "work_to_dangerous_failure",
      "h",
      "lower_bound",
    ),
    figure(tr("Rate, 1/h", "Интенсивность, в час"), "dangerous_per_h", "1/h", "upper_bound"),
    figure("Pб(x)", "safe_probability", null, "lower_bound"),
    figure("Qоп(x)", "dangerous_probability", null, "upper_bound"),
    figure(tr("Return to a safe state, h", "Возврат к безопасному состоянию, ч"), "return_to_safe_h", "h"),
  ];
}

export default {
  title: () => tr("Safety of signalling", "Безопасность ЖАТ"),
  shown: () => Data.table("signalling_safety").length > 0,
  usesPeriod: false,
  usesScope: false,
  badges: () => dataBadge(Model.periods.some((period) => period.synthetic)),
  render() {
    const rows = Data.table("signalling_safety").rows();
    const kinds = rows.filter((row) => row.object_id === null);
    const objects = sortedBy(rows.slice(kinds.length), (row) => row.dangerous, true);
    const hours = fmt.short(Data.facts.settings.mission_h);
    return [
      panel(
        tr("The mean object of each kind", "Средний объект каждого вида"),
        dataTable("safety-kinds", kinds, [
          textColumn(tr("Kind", "Вид"), (row) => capital(word("kind", row.kind))),
          safetyColumns(),
        ]),
      ),
      panel(
        tr("Objects", "Объекты"),
        dataTable("safety", objects, [objectColumn((row) => Model.objects[row.object_id]), safetyColumns()], {
          pageSize: 15,
        }),
      ),
      note(
        boundsNote(),
        tr(
          `Pб(x) and Qоп(x) are the probabilities of safe work and of a dangerous failure in x = ${hours} h. A dangerous failure is one flagged as a violation of traffic safety; all years that have the flag count. Formulas: ГОСТ 33886-2016, А.8–А.12.`,
          `Pб(x) и Qоп(x) — вероятности безопасной работы и опасного отказа за x = ${hours} ч. Опасным считается отказ с признаком нарушения безопасности движения; учтены все годы, за которые он заполнен. Формулы: ГОСТ 33886-2016, А.8–А.12.`,
        ),
      ),
    ];
  },
};
