// Distributions: each line group's histogram, law, χ² verdict and norm, and the share of objects that meet each norm.

import { dataBadge, normBadges } from "../web/badges.js";
import { bottomAxis, COLOURS, chart, normLine, tooltip, valueAxis } from "../web/chart.js";
import { numberColumn, textColumn } from "../web/columns.js";
import { Data } from "../web/data.js";
import { noDerivation, noLossesToDerive, unavailable } from "../web/explanations.js";
import { INDICATORS, inService, normOf, normsLackDelays, verdictOf } from "../web/figures.js";
import { fmt, indicatorLabel, tr, word } from "../web/format.js";
import { groupBy, sortedBy, sum } from "../web/lists.js";
import { Model, normYear, windowOf } from "../web/model.js";
import { dataTable } from "../web/table.js";
import {
  choice,
  el,
  link,
  normYearChoice,
  note,
  nothing,
  panel,
  sideBySide,
  toolbar,
  verdictTag,
  warning,
} from "../web/widgets.js";

function histogram(group) {
  const bins = Data.table("loss_bins").where({ norm_year: group.norm_year, line_group: group.line_group });
  const norm = group.loss_per_failure_h;
  const end = Math.max(bins.at(-1).to_h, norm * 1.1) || 1;
  const names = [tr("observed", "наблюдалось"), tr("the law expects", "по закону")];
  const renderItem = (params, api) => {
    const { from_h, to_h, observed } = bins[params.dataIndex];
    const [[left, top], [right, bottom]] = [api.coord([from_h, observed]), api.coord([to_h, 0])];
    return {
      type: "rect",
      shape: { x: left, y: top, width: Math.max(right - left - 1, 6), height: bottom - top },
      style: { fill: COLOURS.pale },
    };
  };
  const points = (field) => bins.map((bin) => [(bin.from_h + bin.to_h) / 2, bin[field]]);
  const formatter = ({ dataIndex }) => {
    const { from_h, to_h, observed, expected } = bins[dataIndex];
    return tooltip(
      `${fmt.number(from_h, 2)} – ${fmt.number(to_h, 2)}`,
      `${names[0]}: ${fmt.number(observed)}`,
      `${names[1]}: ${fmt.number(expected, 1)}`,
    );
  };
  const label = tr("train-hours per failure 1–2", "поездо-часов на один отказ 1–2 категории");
  const xAxis = bottomAxis(label, { min: 0, max: end, splitLine: { show: false } });
  xAxis.axisLabel.showMaxLabel = false;
  return chart(
    {
      legend: {},
      grid: { top: 50 },
      tooltip: { formatter },
      xAxis,
      yAxis: valueAxis(tr("objects", "объектов"), { minInterval: 1, nameGap: 30 }),
      series: [
        { name: names[0], type: "custom", renderItem, color: COLOURS.pale, data: points("observed") },
        {
          name: names[1],
          type: "line",
          color: COLOURS.ink,
          symbolSize: 6,
          data: group.chi2 === null ? [] : points("expected"),
          markLine: { ...normLine({ xAxis: norm }, `П′ = ${fmt.number(norm, 3)}`), precision: 6 },
        },
      ],
    },
    { height: 320, label },
  );
}

function testVerdict({ accepted, dof }) {
  if (!dof) return tr("untested", "не проверен");
  return verdictTag(accepted, accepted ? tr("accepted", "принят") : tr("rejected", "отвергнут"));
}

function lawsPanel(group) {
  const fits = Data.table("loss_fits").where({ norm_year: group.norm_year, line_group: group.line_group });
  const law = (fit) => word("law", fit.law);
  const [loss, yearly] = [group.loss_per_failure_h, group.loss_per_year_h].map((value) => fmt.number(value, 3));
  return panel(
    tr("Pearson's test at 0.05 (3.11)", "Критерий Пирсона при 0,05 (3.11)"),
    dataTable("laws", fits, [
      textColumn(tr("Law", "Закон"), law, {
        wrap: true,
        show: (fit) => (fit.chosen ? el("b", {}, law(fit)) : law(fit)),
      }),
      numberColumn("χ²", (fit) => fit.chi2, 2),
      numberColumn(tr("d.f.", "ст. св."), (fit) => fit.dof),
      numberColumn(tr("critical", "критич."), (fit) => fit.chi2_critical, 2),
      textColumn(tr("Verdict", "Вывод"), (fit) => Number(fit.accepted), { show: testVerdict }),
    ]),
    el(
      "p",
      {},
      group.accepted
        ? tr("The norm rests on the first accepted law. ", "Норма выведена из первого принятого закона. ")
        : tr(
            "No law is accepted, so the exponential is used. ",
            "Ни один закон не принят, поэтому взят экспоненциальный. ",
          ),
      group.raised &&
        tr(
          `It gives П′ = ${fmt.number(group.loss_by_law_h, 3)}, which is raised so that 70% of the objects meet it (3.14).`,
          `Он даёт П′ = ${fmt.number(group.loss_by_law_h, 3)}; значение повышено, чтобы его выполняли 70 % объектов (3.14).`,
        ),
    ),
    el(
      "p",
      {},
      el("b", {}, `По = П′ · f′ = ${loss} · ${group.failures12_per_year} = ${yearly}`),
      tr(" train-hours a year (3.1)", " поездо-часа в год (3.1)"),
    ),
    note(
      tr("Basis: ", "База: "),
      `${word("basis", group.basis)} (${fmt.number(group.basis_objects)}); `,
      tr("outliers set aside: ", "исключено выбросов: "),
      `${fmt.number(group.set_aside)}. `,
      tr("It does not depend on the chosen railway or unit.", "От выбранной дороги или дистанции она не зависит."),
    ),
  );
}

function approvedDiffer({ norm_year, line_group, loss_per_failure_h, failures12_per_year }) {
  const other = Data.table("matrix_boundaries")
    .where({ norm_year, line_group, norm_status: "approved" })
    .find(
      (row) =>
        fmt.significant(row.loss_per_failure_h, 8) !== fmt.significant(loss_per_failure_h, 8) ||
        row.failures12_per_year !== failures12_per_year,
    );
  if (!other) return null;
  const norms = `П′ = ${fmt.number(other.loss_per_failure_h, 3)}; f′ = ${other.failures12_per_year}`;
  return warning(
    tr(
      `This is what today's data give. Verdicts use the approved norms, which differ: ${norms}.`,
      `Это расчёт по сегодняшним данным. Оценки выставлены по утверждённым нормам, а они отличаются: ${norms}.`,
    ),
  );
}

function meetingShares({ period, objects }) {
  const judged = objects.filter(
    (object) => inService(period, object) && normOf(period.norm_year, object, "line_group") !== null,
  );
  const counted = (name, members) => {
    const row = { name, objects: members.length };
    for (const indicator of INDICATORS) {
      const verdicts = members.map((object) => verdictOf(period, object, indicator).met).filter((met) => met !== null);
      row[indicator] = { met: verdicts.filter(Boolean).length, judged: verdicts.length };
    }
    return row;
  };
  const groups = groupBy(judged, (object) => normOf(period.norm_year, object, "line_group"));
  const rows = sortedBy(
    [...groups].map(([name, members]) => counted(name, members)),
    (row) => row.name,
  );
  const total = { name: tr("All", "Все"), objects: judged.length };
  for (const indicator of INDICATORS)
    total[indicator] = {
      met: sum(rows, (row) => row[indicator].met),
      judged: sum(rows, (row) => row[indicator].judged),
    };
  const share = (indicator) => (row) =>
    row[indicator].judged ? (100 * row[indicator].met) / row[indicator].judged : null;
  return [
    dataTable(
      "meeting",
      rows,
      [
        textColumn(tr("Line group", "Группа линий"), (row) => row.name, {
          show: (row) => (row === total ? row.name : link(row.name, { group: row.name })),
        }),
        numberColumn(tr("Objects", "Объектов"), (row) => row.objects),
        INDICATORS.map((indicator) => numberColumn(indicatorLabel(indicator), share(indicator), 1)),
      ],
      { total },
    ),
    note(
      tr(
        "Repair times are judged only where there were failures.",
        "Время устранения оценивается только там, где были отказы.",
      ),
    ),
  ];
}

function derivation({ period }) {
  if (!Model.normYears.length) return null;
  const [year, years] = normYearChoice(period);
  const groups = sortedBy(Data.table("groups").where({ norm_year: year }), (group) => group.line_group);
  if (!groups.length) return [toolbar(years), nothing(noDerivation())];
  const [name, names] = choice(
    "group",
    groups.map(({ line_group }) => [line_group, line_group]),
    { label: tr("Line group", "Группа линий") },
  );
  const group = groups.find(({ line_group }) => line_group === name);
  return [
    toolbar(names, years, year !== period.norm_year && normBadges(year)),
    approvedDiffer(group),
    group.loss_per_failure_h === 0 && normsLackDelays(year)
      ? nothing(noLossesToDerive(year))
      : sideBySide(
          panel(
            [
              tr(`Loss per failure, ${windowOf(year)}`, `Потери на один отказ, ${windowOf(year)}`),
              dataBadge(normYear(year).synthetic),
            ],
            histogram(group),
          ),
          lawsPanel(group),
        ),
  ];
}

export default {
  question: "fairness",
  title: () => tr("Distributions", "Распределения"),
  render: (view) => [
    derivation(view),
    panel(
      tr("Share of objects that meet each norm, %", "Доля объектов, выполняющих норму, %"),
      unavailable(view.period) ?? meetingShares(view),
    ),
  ],
};
