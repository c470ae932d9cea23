// The failures of a period and scope, by object and one by one, those written off, and the corrections.

import { correctionsTable, failedObjectsTable, failuresCut, failuresTable, onlyTotals } from "../web/event_tables.js";
import { correctionsIn, failuresIn } from "../web/events.js";
import { delaysWarning } from "../web/explanations.js";
import { fmt, tr } from "../web/format.js";
import { choice, panel, toolbar } from "../web/widgets.js";
import { writtenOffPanel, writtenOffShares } from "../web/written_off.js";

export default {
  question: "events",
  title: () => tr("Failures", "Отказы"),
  render(view) {
    if (onlyTotals(view.period)) return onlyTotals(view.period);
    const [categories, control] = choice("categories", [
      ["all", tr("All categories", "Все категории")],
      ["1-2", tr("Categories 1–2", "1–2 категории")],
    ]);
    const chosen = (row) => categories === "all" || row.category < 3;
    const failures = failuresIn(view).filter(chosen);
    const corrections = correctionsIn(view);
    return [
      toolbar(control),
      failuresCut(view.period),
      delaysWarning(view.period, failures),
      panel(
        tr(`Failures: ${fmt.number(failures.length)}`, `Отказов: ${fmt.number(failures.length)}`),
        failuresTable(view, failures),
      ),
      failures.length > 0 && panel(tr("By object", "По объектам"), failedObjectsTable(view, failures)),
      writtenOffShares(view),
      writtenOffPanel(view, chosen),
      corrections.length > 0 && panel(tr("Corrections", "Корректировки"), correctionsTable(corrections)),
    ];
  },
};
