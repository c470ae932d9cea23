// Safety of signalling: table 2 of the standards, from the safety-violation flag.

import { dataBadge } from "../web/badges.js";
import { numberColumn, objectColumn, textColumn } from "../web/columns.js";
import { Data } from "../web/data.js";
import { estimateColumn } from "../web/estimates.js";
import { capital, fmt, tr, word } from "../web/format.js";
import { sortedBy } from "../web/lists.js";
import { Model } from "../web/model.js";
import { dataTable } from "../web/table.js";
import { el, note, panel } from "../web/widgets.js";

/** An estimate needs a dangerous failure. The bound on the unfavourable side is given for every object alike. */
function safetyColumns() {
  const figures = (group, name, unit, basis) => [
    {
      ...estimateColumn(tr("estimate", "оценка"), (row) => ({ value: row.dangerous ? row[name] : null, unit })),
      group,
    },
    {
      ...estimateColumn(tr("95% bound", "граница 95\u00a0%"), (row) => ({ value: row[`${name}_bound`], unit, basis })),
      saved: (row) => row[`${name}_bound`],
      group,
    },
  ];
  return [
    numberColumn(tr("Dangerous failures", "Опасных отказов"), (row) => row.dangerous),
    numberColumn(tr("Operation, h", "Наработка, ч"), (row) => row.up_h),
    figures(
      tr("Time to a dangerous failure, h", "Наработка до опасного отказа, ч"),
      "work_to_dangerous_failure",
      "h",
      "lower_bound",
    ),
    figures(tr("Rate, 1/h", "Интенсивность, в час"), "dangerous_per_h", "1/h", "upper_bound"),
    figures(
      tr("Chance of safe work, Pб(x)", "Вероятность безопасной работы Pб(x)"),
      "safe_probability",
      null,
      "lower_bound",
    ),
    figures(
      tr("Chance of a dangerous failure, Qоп(x)", "Вероятность опасного отказа Qоп(x)"),
      "dangerous_probability",
      null,
      "upper_bound",
    ),
    estimateColumn(tr("Return to a safe state, h", "Возврат к безопасному состоянию, ч"), (row) => ({
      value: row.return_to_safe_h,
      unit: "h",
    })),
  ];
}

export default {
  question: "standing",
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
      el(
        "p",
        {},
        tr(
          "Compare objects by the bound: it is computed the same way for all, and over equal time it is always better with no dangerous failure than with one. Where there was none, there is no estimate.",
          "Сравнивайте объекты по границе: она считается для всех одинаково и при равной наработке без опасных отказов всегда лучше, чем при одном отказе. Где опасных отказов не было, оценки нет.",
        ),
      ),
      kinds.length > 0 &&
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
        tr(
          `Pб(x) and Qоп(x) are the probabilities of safe work and of a dangerous failure in x = ${hours} h. A dangerous failure is one flagged as a violation of traffic safety; all years that have the flag count. Formulas: ГОСТ 33886-2016, А.8–А.12.`,
          `Pб(x) и Qоп(x) — вероятности безопасной работы и опасного отказа за x = ${hours} ч. Опасным считается отказ с признаком нарушения безопасности движения; учтены все годы, за которые он заполнен. Формулы: ГОСТ 33886-2016, А.8–А.12.`,
        ),
      ),
    ];
  },
};
