// Charts, drawn by Apache ECharts once their elements are in the page.

import { declared } from "./figures.js";
import { fmt, tr } from "./format.js";
import { present } from "./lists.js";
import { savable } from "./picture.js";
import { go } from "./state.js";
import { el } from "./widgets.js";

export const COLOURS = {
  ...{ ink: "#1c2733", muted: "#5b6876", rule: "#e2e7ec", actual: "#3f77ad", pale: "#a9c3dc", exceeded: "#c0342b" },
  ...{ negligible: "#4c9a66", tolerable: "#d4a80f", undesirable: "#e5731a", intolerable: "#b81f28" },
};
export const FONT = '"Segoe UI", Roboto, "Liberation Sans", Arial, sans-serif';
/** Stripes for a bar that misses its norm, so that colour is not the only sign. */
export const HATCHED = {
  symbol: "rect",
  dashArrayX: [1, 0],
  dashArrayY: [2, 5],
  rotation: -Math.PI / 4,
  color: "rgba(0,0,0,.2)",
};

const waitingCharts = [];
let liveCharts = [];

/** `option` is ECharts' own; `label` describes the chart to a screen reader. */
export function chart(option, { height = 280, label, onClick, renderer = "svg" } = {}) {
  const node = el("div", { class: "chart", style: `height: ${height}px`, role: "img", "aria-label": label });
  waitingCharts.push(() => {
    const instance = echarts.init(node, null, { renderer, devicePixelRatio: Math.max(devicePixelRatio, 1.5) });
    instance.setOption({
      animation: false,
      progressive: 0,
      color: [COLOURS.actual, COLOURS.ink, COLOURS.undesirable, COLOURS.negligible],
      textStyle: { fontFamily: FONT, color: COLOURS.ink },
      ...option,
      grid: {
        left: 8,
        right: 20,
        top: 36,
        bottom: 8,
        outerBoundsMode: "same",
        outerBoundsContain: "all",
        ...option.grid,
      },
      legend: option.legend && { top: 0, right: 0, itemHeight: 10, selectedMode: false, ...option.legend },
      tooltip: { confine: true, textStyle: { fontSize: 13, color: COLOURS.ink }, ...option.tooltip },
    });
    if (onClick) instance.on("click", onClick);

    return instance;
  });
  return savable(node);
}

/** What a tooltip's `formatter` should return: lines of plain text, the first in bold. */
export const tooltip = (title, ...lines) =>
  el(
    "div",
    {},
    el("b", {}, title),
    present(lines).map((line) => el("div", {}, line)),
  );

export function valueAxis(name, more = {}) {
  return {
    type: "value",
    name,
    nameTextStyle: { color: COLOURS.muted, align: "left" },
    axisLabel: { color: COLOURS.muted, hideOverlap: true, formatter: (value) => fmt.significant(value, 6) },
    splitLine: { lineStyle: { color: COLOURS.rule } },
    ...more,
  };
}

/** A value axis that lies along the bottom, with its name under it. */
export const bottomAxis = (name, more = {}) =>
  valueAxis(name, { nameLocation: "middle", nameGap: 28, nameTextStyle: { color: COLOURS.muted }, ...more });

export function categoryAxis(data, more = {}) {
  const axisLine = { lineStyle: { color: COLOURS.muted } };
  return { type: "category", data, axisTick: { show: false }, axisLine, axisLabel: { color: COLOURS.ink }, ...more };
}

/** Names down the left side, the first on top. A long one is cut, or with "break" runs on. */
export function nameAxis(names, overflow = "truncate") {
  const width = innerWidth < 600 ? 110 : 220;
  return categoryAxis(names, {
    inverse: true,
    axisLabel: { color: COLOURS.ink, interval: 0, width, overflow, lineHeight: 13 },
  });
}

/** Months, with the year under the first of each; a star marks a part month. */
export function monthAxis(months) {
  const year = (month, i) => (i === 0 || month.period.endsWith("-01") ? `\n${month.period.slice(0, 4)}` : "");
  const names = months.map((month, i) => fmt.month(month) + (month.complete ? "" : "*") + year(month, i));
  return categoryAxis(names, {
    axisLabel: {
      color: COLOURS.ink,
      lineHeight: 15,
      interval: months.length > (innerWidth < 600 ? 6 : 24) ? 2 : 0,
      fontSize: 11,
    },
  });
}

/** The style of a bar by its verdict. */
export const verdictStyle = (met) =>
  met === false ? { color: COLOURS.exceeded, decal: HATCHED } : { color: COLOURS.actual };

/** A dashed line across a series, at `{ xAxis: value }` or `{ yAxis: value }`. */
export function normLine(at, text, position = "end") {
  const label = { formatter: () => text, position, color: COLOURS.ink, lineHeight: 14 };
  return { silent: true, symbol: "none", lineStyle: { color: COLOURS.ink, type: "dashed" }, label, data: [at] };
}

/** Horizontal bars of the allowance used, from rows of { name, verdict, changes }; a click applies `changes`. */
export function usedChart(rows, indicator) {
  const label = declared(indicator).higher_is_better
    ? tr("allowed unavailability used, %", "использовано допустимой неготовности, %")
    : tr("allowance used, %", "использовано нормы, %");
  const bar = ({ verdict }) => ({ value: verdict.used, itemStyle: verdictStyle(verdict.met) });

  return chart(
    {
      grid: { top: 24, right: 70 },
      tooltip: { show: false },
      xAxis: bottomAxis(label, { max: rows.some(({ verdict }) => verdict.used > 100) ? null : 100 }),
      yAxis: nameAxis(rows.map((row) => row.name)),
      series: {
        type: "bar",
        barMaxWidth: 15,
        data: rows.map(bar),
        label: {
          show: true,
          position: "right",
          color: COLOURS.ink,
          backgroundColor: "#fff",
          lineHeight: 14,
          formatter: ({ value }) => fmt.percent(value),
        },
        markLine: { ...normLine({ xAxis: 100 }, tr("norm", "норма"), "start"), z: 1 },
      },
    },
    { height: 80 + 22 * rows.length, label, onClick: ({ dataIndex }) => go(rows[dataIndex].changes) },
  );
}

/** Drop the charts that a form asked for before it failed. */
export function forgetCharts() {
  waitingCharts.length = 0;
}

/** The library lies in the page as text until a form has a chart, so the first screen does not wait for it. */
function startLibrary() {
  if (!globalThis.echarts) document.body.append(el("script", {}, document.getElementById("charting").textContent));
}

/** Replace the charts of the last view with those of the new one. */
export function drawCharts() {
  for (const instance of liveCharts) instance.dispose();
  if (waitingCharts.length > 0) startLibrary();
  liveCharts = waitingCharts.splice(0).map((draw) => draw());
  makeScalable();
}

/** With a viewBox, a chart scales to the width of the paper. */
function makeScalable() {
  for (const instance of liveCharts) {
    instance
      .getDom()
      .querySelector("svg")
      ?.setAttribute("viewBox", `0 0 ${instance.getWidth()} ${instance.getHeight()}`);
  }
}

addEventListener("resize", () => {
  if (matchMedia("print").matches) return;
  for (const instance of liveCharts) instance.resize();
  makeScalable();
});
