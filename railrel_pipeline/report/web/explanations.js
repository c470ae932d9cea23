// What the forms say about their figures: how they are judged, and why some are missing.

import { Data } from "./data.js";
import { anyLossKnown } from "./events.js";
import { declared, INDICATORS, LEVELS, lacksDelays, missedBy, notMeasured, riskGap, riskOf } from "./figures.js";
import { capital, EMPTY, everydayName, fmt, sentence, tr, word } from "./format.js";
import { groupBy, present, sum } from "./lists.js";
import { partHeld, windowOf, yearOf } from "./model.js";
import { el, note, nothing, verdictTag, warning } from "./widgets.js";

/** Of a verdict on availability. */
export const downText = ({ down, downAllowed }) =>
  `${fmt.number(down, 2)}\u00a0/ ${fmt.number(downAllowed, 2)}\u00a0${tr("h", "ч")}`;

/** An object's verdict in words, such as "failures 1–2: 3, with 1 allowed". */
export function verdictText(indicator, verdict) {
  const { as_downtime, measure } = declared(indicator);
  const { actual, norm } = as_downtime
    ? fmt.ofVerdict("repair_h", { actual: verdict.down, norm: verdict.downAllowed, met: verdict.met })
    : fmt.ofVerdict(indicator, verdict);
  const hours = as_downtime || measure.name === "h" ? tr("\u00a0h", "\u00a0ч") : "";
  const against = tr(`, with\u00a0${norm}\u00a0allowed`, ` при\u00a0норме\u00a0${norm}`);
  return `${everydayName(indicator)}: ${actual}${hours}${against}`;
}

/** A per cent of the norm, or hours down and allowed, with its verdict; or "not judged" with the reason on hover. */
export function percentTag(indicator, verdict) {
  const { met, why, percent } = verdict;
  if (met !== null)
    return verdictTag(met, declared(indicator).as_downtime ? downText(verdict) : fmt.ofNorm(indicator, percent));
  return notMeasured(why) ? el("span", { class: "remark", title: word("not_judged", why) }, notJudged()) : EMPTY;
}

export const notJudged = () => word("term", "not_judged");

/** Names each indicator that is not judged for want of data. `whyOf(indicator)` gives a verdict's `why`. */
export function notJudgedWarning(whyOf) {
  const reasons = [
    ...groupBy(
      INDICATORS.filter((name) => notMeasured(whyOf(name))),
      whyOf,
    ),
  ];
  const line = ([why, names]) =>
    el("div", {}, `${capital(notJudged())}: ${names.map(everydayName).join(", ")} — ${word("not_judged", why)}.`);
  return reasons.length > 0 && el("div", { class: "warning" }, reasons.map(line));
}

/** For lists of failures in a period that lacks records of delays; null in any other. */
export function delaysWarning(period, failures) {
  if (!lacksDelays(period) || !failures.length) return null;
  return warning(
    anyLossKnown(failures)
      ? tr(
          "Delays are not recorded for a part of this time. Train-hours are unknown there, so their sums are too low.",
          "За часть этого времени нет данных о задержках. Поездо-часы за неё неизвестны, поэтому их суммы занижены.",
        )
      : tr(
          "Delays are not recorded, so train-hours are unknown and are not shown.",
          "Данных о задержках нет, поэтому поездо-часы неизвестны и не показаны.",
        ),
  );
}

/** Says why the other indicators are not among those `shown`. */
export const echoNotes = (shown) =>
  INDICATORS.filter((name) => !shown.includes(name)).map((name) =>
    note(
      sentence("standing", "echo", { twin: capital(everydayName(name)), first: everydayName(declared(name).widens) }),
    ),
  );

const MOST_GAPS = 3;

/** The exports that are missing from a scope's year so far, and the end of the data if they end early. */
export function gapWarning({ period, scope }) {
  if (period?.origin !== "events") return null;
  const inTime = (gap) => gap.ends_the_data || (gap.since < period.ends_at && gap.until > yearOf(period).starts_at);
  const differs = (gap, kind) => gap[kind] !== null && scope.path.includes(kind) && gap[kind] !== scope[kind];
  const gaps = Data.facts.gaps.filter((gap) => inTime(gap) && !differs(gap, "railway") && !differs(gap, "unit"));
  const lines = gaps.map((gap) => el("div", {}, tr(...gap.words)));
  const rest = lines.splice(MOST_GAPS);
  const others = el("summary", {}, tr(`Other gaps: ${rest.length}`, `Других пропусков: ${rest.length}`));
  return (
    gaps.length > 0 && el("div", { class: "warning gaps" }, lines, rest.length > 0 && el("details", {}, others, rest))
  );
}

/** Stands in for risks where the data give none; null if they give any. */
export function riskNotJudged(view) {
  const why = riskGap(view.period);
  if (!why) return null;
  return nothing(`${tr("Risk is", "Риск")} ${notJudged()}: ${word("not_judged", why)}.`);
}

/** Stands in for a year's figures in a report that ends before the year does; null if it has them. */
export function yearNotHeld(period) {
  if (yearOf(period).id >= 0) return null;
  return nothing(
    tr(
      "These figures are for whole years, and this report ends before the year does. Choose an earlier year, or see the full report.",
      "Эти данные считаются по годам, а отчёт заканчивается раньше конца года. Выберите прошлый год или откройте полный отчёт.",
    ),
  );
}

/** Why objects cannot be listed (or, with `judge`, judged) in this period; null if they can. */
export function unavailable(period, { judge = true, objects = true } = {}) {
  if (judge && period.norm_year === null) {
    return nothing(
      tr(
        "This period has no norms: they need a whole year of earlier data. Its actuals are in the comparison tables.",
        "На этот период нет норм: для них нужен целый год более ранних данных. Факт приведён в таблицах сравнения.",
      ),
    );
  }
  if (!objects || period.detailed) return null;
  return nothing(
    tr(
      "To keep the file small, this period has only the figures of units and railways. Those of sections and objects are in out/tables, and in a unit's own report (railrel report).",
      "Чтобы файл оставался небольшим, за этот период даны только итоги дистанций и дорог. Данные участков и объектов — в out/tables и в отчёте дистанции (railrel report).",
    ),
  );
}

/** How the figures of objects are judged. */
export function objectRuleNote(period) {
  return note(
    period.hours > 8784
      ? tr("Losses and counts are yearly means. ", "Потери и число событий даны в среднем за год. ")
      : tr(
          "An object's losses, counts and downtime are set against the allowance for a whole year. ",
          "Потери, число событий и простой объекта сравниваются с нормой на целый год. ",
        ),
    tr("Rates are compared as numbers of events. ", "Интенсивности сравниваются как число событий. "),
    tr(
      "✓ norm met, ✗ not met; for availability higher is better.",
      "✓ — норма выполнена, ✗ — не выполнена; готовность чем выше, тем лучше.",
    ),
  );
}

const MOST_PARTLY_HELD = 12;

/** Why the figures of objects that came or left do not add up to those of the scope; null if there are none. */
export function partlyHeldNote({ period, scope, objects }) {
  const held = present(
    objects.map((object) => {
      const part = partHeld(scope, object, period);
      return part && `${object.name} (${fmt.date(part.since)} – ${fmt.date(part.until - 1)})`;
    }),
  );
  if (!held.length) return null;
  const listed = held.slice(0, MOST_PARTLY_HELD).join("; ") + (held.length > MOST_PARTLY_HELD ? "; …" : "");
  return warning(
    tr(`Held for a part of the time: ${listed}. `, `В составе подразделения не всё время: ${listed}. `),
    word("holding", "partly"),
  );
}

/** What the pooled norm is. */
export const pooledNote = () => note(word("sentence", "pooled_norm"));

/** Why an object that meets its norms may be coloured. */
export function colouringNote({ period, objects }) {
  const coloured = (object) => LEVELS.indexOf(riskOf(period, object)?.level) >= LEVELS.indexOf("undesirable");
  const count = period.detailed ? sum(objects, (object) => coloured(object) && !missedBy(period, object).length) : 0;
  return note(
    word("sentence", "little_margin"),
    count > 0 &&
      tr(
        ` Objects at “undesirable” or worse that meet every norm: ${fmt.number(count)}.`,
        ` Объектов с уровнем «нежелательный» и выше, которые выполняют все нормы: ${fmt.number(count)}.`,
      ),
  );
}

export const noLossesToDerive = (year) =>
  tr(
    `There are no records of delays for ${windowOf(year)}, so no norm of train-hours can be derived.`,
    `За ${windowOf(year)} нет данных о задержках, поэтому норму потерь поездо-часов вывести нельзя.`,
  );

/** Why there is nothing to show of an indicator. */
export const notJudgedText = (why) => `${capital(notJudged())}: ${word("not_judged", why)}.`;

export const noDerivation = () =>
  tr(
    "The approved norms stand, but the inbox no longer holds the data from which they were derived.",
    "Утверждённые нормы действуют, но данных, по которым они выведены, во входных папках больше нет.",
  );
