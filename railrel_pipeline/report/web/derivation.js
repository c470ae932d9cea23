// The steps by which the norms of an object were derived, for its card. Their words are those of derivation.py.

import { normBadges } from "./badges.js";
import { numberColumn, textColumn } from "./columns.js";
import { comparablesPanel, hopelessWarnings } from "./comparables.js";
import { Data } from "./data.js";
import { decisionNotes } from "./decisions.js";
import { correctionNotes } from "./event_tables.js";
import { correctionsIn } from "./events.js";
import { noDerivation, noLossesToDerive } from "./explanations.js";
import { declared, INDICATORS, isCount, normsLackDelays, ofObject } from "./figures.js";
import { everydayName, fmt, indicatorLabel, measureOf, tr, word } from "./format.js";
import { Model, normYear } from "./model.js";
import { dataTable } from "./table.js";
import { el, normYearChoice, note, nothing, panel, warning } from "./widgets.js";

/** To six digits, so that a sum can be checked on a calculator. An availability keeps those after its nines. */
function working(value) {
  if (typeof value !== "number" || Number.isInteger(value)) return String(value);
  if (Math.abs(value) < 1e-3) return fmt.scientific(value, 5);
  return value > 0.9 && value < 1 ? fmt.short(value, 4 - Math.floor(Math.log10(1 - value))) : fmt.significant(value, 6);
}

/** A factor or a divisor that is written in a formula, and takes the language's decimal sign too. */
const CONSTANT = /\d\.\d+(?= ?·)|(?<=\/)\d\.\d+/g;

/** The steps of one part of the derivation, with the object's values filled in. */
function stepsOf(part, values) {
  return Object.keys(Data.facts.words.step)
    .filter((key, number) => key.startsWith(`${part} `) && values.said[number] === "1")
    .map((key) =>
      word("step", key)
        .replace(CONSTANT, (constant) => working(Number(constant)))
        .replace(/\{(\w+)\}/g, (_, name) => working(values[name])),
    );
}

function windowCorrections(year, object) {
  const { first_year, last_year } = normYear(year);
  const period = { starts_at: Date.UTC(first_year, 0), ends_at: Date.UTC(last_year + 1, 0) };
  const applied = correctionsIn({ period, object }).filter((row) => row.applied);
  return correctionNotes(
    tr("Corrections in the years of these norms", "Корректировки в годах, по которым выведены нормы"),
    applied,
  );
}

export function derivationPanel(object, period) {
  if (!Model.normYears.length) return null;
  const [year, control] = normYearChoice(period);
  const title = [
    tr("How the norms were derived", "Как выведены нормы"),
    year !== period.norm_year && normBadges(year, [object]),
    control,
  ];
  const inForce = ofObject("norms", year, object);
  if (!inForce)
    return panel(title, nothing(tr("The object has no norms for this year.", "На этот год у объекта нет норм.")));
  const [today] = Data.table("derivations").where({ norm_year: year, object_id: object.id });
  const noLosses = inForce.allowed_loss_h === 0 && normsLackDelays(year);
  const rows = INDICATORS.map((indicator) => {
    if (indicator === "loss_h" && noLosses)
      return { indicator, norm: null, recomputed: null, steps: [noLossesToDerive(year)] };
    const norm = inForce[indicator] ?? inForce[`allowed_${indicator}`];
    const column = indicator === "loss_h" ? "loss_per_year_h" : indicator;
    const count = { lambda12: "failures12_allowed", lambda_incidents: "incidents_allowed" }[indicator];
    const changed = today?.drifted?.split(" ").some((name) => name === column || name === count);
    return {
      indicator,
      norm,
      recomputed: today?.[column] ?? norm,
      steps: today ? stepsOf(indicator, today) : [],
      changed,
      decided: inForce[`replaced_${indicator}`] !== null,
    };
  });
  const changed = rows
    .filter((row) => row.changed)
    .map((row) => everydayName(row.indicator))
    .join(", ");
  const shown = (indicator, value) =>
    isCount(indicator) ? fmt.scientific(value) : fmt.number(value, declared(indicator).higher_is_better ? 6 : 3);
  const measure = (indicator) => (isCount(indicator) ? tr("1/h", "1/ч") : measureOf(indicator, "object"));
  const steps = panel(
    title,
    hopelessWarnings(year, object),
    !today && warning(noDerivation()),
    changed &&
      warning(
        tr(
          `The approved norms differ from what today's data and settings give: ${changed}. Verdicts use the approved ones; the steps below are today's.`,
          `Утверждённые нормы отличаются от расчёта по сегодняшним данным и настройкам: ${changed}. Оценки выставлены по утверждённым; ниже — сегодняшний расчёт.`,
        ),
      ),
    year !== period.norm_year && decisionNotes(year, object),
    dataTable("derivation", rows, [
      textColumn(tr("Norm", "Норма"), ({ indicator }) => `${indicatorLabel(indicator)}, ${measure(indicator)}`, {
        wrap: true,
      }),
      numberColumn(tr("In force", "Действует"), (row) => row.norm, 0, {
        show: (row) => el("b", {}, row.decided && "✎\u00a0", shown(row.indicator, row.norm)),
      }),
      (changed !== "" || (inForce.decided && today)) &&
        numberColumn(changed ? tr("Today", "Сегодня") : tr("Computed", "По расчёту"), (row) => row.recomputed, 0, {
          show: (row) => shown(row.indicator, row.recomputed) + (row.changed ? " ≠" : ""),
        }),
      today &&
        textColumn(tr("Steps", "Расчёт"), (row) => row.steps[0], {
          wrap: true,
          show: (row) => row.steps.map((step) => el("div", {}, step)),
        }),
    ]),
    today && [note(stepsOf("observation", today).join(" ")), windowCorrections(year, object)],
  );
  return [steps, comparablesPanel(year, object)];
}
