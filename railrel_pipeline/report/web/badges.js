// What the figures rest on: the norms and the data.

import { Data } from "./data.js";
import { normOf } from "./figures.js";
import { fmt, tr } from "./format.js";
import { groupBy } from "./lists.js";
import { Model, normYear } from "./model.js";
import { el } from "./widgets.js";

/** `tone` is good, plain, caution, synthetic or what-if. */
export const badge = (tone, text, title) => el("span", { class: `badge ${tone}`, title }, text);

export function dataBadge(synthetic) {
  return synthetic
    ? badge(
        "synthetic",
        tr("Synthetic data", "Синтетические данные"),
        tr("Generated for demonstration", "Сгенерированы для демонстрации"),
      )
    : badge(
        "plain",
        tr("Recorded data", "Реальные данные"),
        tr("No file behind it is marked synthetic", "Ни один исходный файл не помечен как синтетический"),
      );
}

/** Whether these objects' norms for a year are approved, and whether they rest on synthetic data. */
export function normBadges(year, objects = Model.objects) {
  if (!objects.length) return [];
  const statuses = new Set(objects.map((object) => normOf(year, object, "norm_status")).filter(Boolean));
  if (!statuses.size) return [badge("caution", tr("No norms for this period", "Норм на этот период нет"))];
  const decided = objects.filter((object) => normOf(year, object, "decided")).length;
  return [
    statusBadge([year], statuses.size > 1 ? "mixed" : [...statuses][0]),
    decided > 0 &&
      badge("caution", tr(`✎ Objects with a decided norm: ${decided}`, `✎ Объектов с нормой по решению: ${decided}`)),
    normYear(year).synthetic && badge("synthetic", tr("Norms from synthetic data", "Нормы по синтетическим данным")),
  ];
}

function statusBadge(years, status) {
  const text = {
    approved: tr("approved", "утверждены"),
    provisional: tr("provisional", "предварительные"),
    mixed: tr("partly approved, partly provisional", "частью утверждены, частью предварительные"),
  }[status];
  const listed = years.join(", ");
  return badge(
    status === "approved" ? "good" : "caution",
    tr(`Norms for ${listed}: ${text}`, `Нормы на ${listed}: ${text}`),
  );
}

export function periodBadges({ period, objects }) {
  const span = `${fmt.date(period.starts_at)} – ${fmt.date(period.ends_at - 1)}`;
  return [
    normBadges(period.norm_year, objects),
    dataBadge(period.synthetic),
    period.in_sample &&
      badge("caution", tr("In-sample: the norms come from this very period", "Нормы выведены из этого же периода")),
    !period.complete &&
      badge(
        "caution",
        period.has_gap
          ? tr("Part of the data is missing", "Части данных нет")
          : tr(`Part of the period: ${span}`, `Неполный период: ${span}`),
      ),
  ];
}

/** For a form that is about the whole project. */
export function projectBadges() {
  const synthetic = Data.table("input_files").column("synthetic").includes(true);
  const statuses = [...groupBy(Model.normYears, (year) => year.norm_status)];
  return [
    statuses.map(([status, years]) =>
      statusBadge(
        years.map((year) => year.norm_year),
        status,
      ),
    ),
    dataBadge(synthetic),
  ];
}

/** The heading and the badges of the form on show, as one line. */
export const standingText = ({ whatIf = true } = {}) =>
  [...document.querySelectorAll(".heading :is(h1, .badge)")]
    .filter((node) => whatIf || !node.matches(".what-if"))
    .map((node) => node.textContent.trim())
    .join(" · ");
