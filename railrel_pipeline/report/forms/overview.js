// The first screen: how the scope stands, what to fix first and why, what went over lately, and how many miss a norm.

import { actionsPanel } from "../web/actions.js";
import { echoNotes, notJudged, notJudgedWarning, unavailable } from "../web/explanations.js";
import {
  declared,
  distinctIndicators,
  LEVELS,
  notMeasured,
  riskCountsOf,
  rollupOf,
  tally,
  yearEndChance,
} from "../web/figures.js";
import { fixFirstPanel, wentOverPanel } from "../web/first_screen.js";
import { EMPTY, fmt, indicatorName, symbolOf, tr } from "../web/format.js";
import { sum } from "../web/lists.js";
import { yearOf } from "../web/model.js";
import { testedAsItIs, testsOf } from "../web/significance.js";
import { divisionsPanel, statements } from "../web/standing.js";
import { state } from "../web/state.js";
import { runningPanel, trendPanel } from "../web/trends.js";
import { el, levelTag, link, more, note, tiles } from "../web/widgets.js";

/** Lines under a tile's figure: how many of the excesses are beyond chance, and how many to expect by the year's end. */
function tileDetails({ period, objects }, indicator) {
  const results = testsOf(period, indicator);
  const tests = objects.filter((object) => results.has(object.id));
  const [beyond, tested, year] = [
    fmt.number(sum(tests, (object) => results.get(object.id))),
    fmt.number(tests.length),
    fmt.period(yearOf(period)),
  ];
  const chances = objects.map((object) => yearEndChance(period, object, indicator)).filter((chance) => chance !== null);
  return [
    tests.length > 0 &&
      (testedAsItIs(period)
        ? tr(`beyond chance: ${beyond}`, `не случайно: ${beyond}`)
        : tr(
            `in all of ${year}, beyond chance: ${beyond} of ${tested}`,
            `за весь ${year} г. не случайно: ${beyond} из ${tested}`,
          )),
    chances.length > 0 &&
      tr(`by year end: ≈\u00a0${fmt.number(sum(chances))}`, `к концу года: ≈\u00a0${fmt.number(sum(chances))}`),
  ].map((line) => line && el("div", {}, line));
}

function exceedingTiles(view, indicators) {
  const { period, scope, objects } = view;
  return tiles(
    indicators.map((indicator) => {
      const rollup = rollupOf(period, scope, indicator);
      const { exceeding, judged, unjudged } = period.detailed ? tally(period, objects, indicator) : rollup;
      const label = [
        indicatorName(indicator).replace("–", "\u2060–\u2060"),
        " ",
        el("span", { class: "remark" }, symbolOf(indicator)),
      ];
      if (!judged && !exceeding && (unjudged || notMeasured(rollup.why)))
        return { label, value: EMPTY, detail: notJudged() };
      const outOf = tr("of ", "из ") + fmt.number(judged) + (declared(indicator).uneventful === null ? "*" : "");
      return {
        label,
        value: [fmt.number(exceeding), " ", period.detailed && el("small", {}, outOf)],
        detail: [unjudged > 0 && `${notJudged()}: ${fmt.number(unjudged)}`, tileDetails(view, indicator)],
        opens: { form: "ratings", indicator, rate: "object", measure: null, order: null, only: "missed" },
      };
    }),
  );
}

function riskStrip(view) {
  const counts = riskCountsOf(view);
  const entry = (level) =>
    link([el("b", {}, fmt.number(counts[level])), levelTag(level)], {
      form: "matrix",
      cell: level,
      group: null,
      placed: null,
    });
  return el(
    "div",
    { class: "panel risk-strip" },
    el("span", {}, tr("Objects by risk", "Объекты по уровню риска")),
    counts ? [...LEVELS].reverse().map(entry) : notJudged(),
  );
}

function objectsOver(view) {
  const { period, scope } = view;
  const indicators = distinctIndicators(view);
  const title =
    period.starts_at === yearOf(period).starts_at && period.kind !== "window"
      ? tr("How the year is going: objects that miss the norm", "Как идёт год: объекты, не выполняющие норму")
      : tr("Objects that miss the norm", "Объекты, не выполняющие норму");
  return [
    el("h2", { class: "lead" }, title),
    (period.alone && unavailable(period)) ?? [
      exceedingTiles(view, indicators),
      period.detailed && note(tr("* Of the objects that had such failures.", "* Из объектов, где были такие отказы.")),
      echoNotes(indicators),
      notJudgedWarning((indicator) => rollupOf(period, scope, indicator).why),
      riskStrip(view),
    ],
  ];
}

/** These panels have forms of their own. A bookmark that holds one of their choices still shows them here. */
const bookmarked = (view) => [
  state.running && runningPanel(view),
  state.indicator && trendPanel(view),
  state.actions && actionsPanel(view),
];

export default {
  question: "standing",
  title: () => tr("Overview", "Обзор"),
  resets: { running: null, indicator: null, actions: null },
  render(view) {
    return [
      statements(view),
      unavailable(view.period, { objects: false }) ?? [
        el("div", { class: "side-by-side first-screen" }, fixFirstPanel(view), wentOverPanel(view)),
        objectsOver(view),
      ],
      divisionsPanel(view),
      el(
        "p",
        { class: "onward screen-only" },
        more(tr("What changed, and why", "Что изменилось и почему"), { form: "changes" }),
      ),
      bookmarked(view),
    ];
  },
};
