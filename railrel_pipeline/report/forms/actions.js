// The corrective actions of a scope, and what they achieved.

import { actionsPanel } from "../web/actions.js";
import { Data } from "../web/data.js";
import { tr } from "../web/format.js";
import { nothing } from "../web/widgets.js";

export default {
  question: "action",
  title: () => tr("Actions", "Мероприятия"),
  usesPeriod: false,
  shown: () => Data.table("actions").length > 0,
  badges: () => [],
  render: (view) =>
    actionsPanel(view) ?? nothing(tr("This division has no actions.", "У этого подразделения нет мероприятий.")),
};
