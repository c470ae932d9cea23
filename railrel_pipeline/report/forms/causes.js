// What broke: failures by device and by cause, pre-failures and deviations by the classifier, and the repeats.

import { failuresCut, onlyTotals, repeatsTable, repeatsTitle } from "../web/event_tables.js";
import { failuresIn } from "../web/events.js";
import { tr } from "../web/format.js";
import { paretoPanels } from "../web/pareto.js";
import { panel } from "../web/widgets.js";

export default {
  question: "events",
  title: () => tr("What broke", "Что отказывало"),
  render: (view) =>
    onlyTotals(view.period) ?? [
      paretoPanels(view, tr("Against last year", "В сравнении с прошлым годом")),
      panel(repeatsTitle(), failuresCut(view.period), repeatsTable(view, failuresIn(view))),
    ],
};
