// The risk map: stations as points and spans as lines. A level shows in shape and thickness as well as in colour.

import { COLOURS, tooltip } from "../web/chart.js";
import { holdersText } from "../web/columns.js";
import { Data } from "../web/data.js";
import { colouringNote, notJudged, riskNotJudged, unavailable, verdictText } from "../web/explanations.js";
import { LEVELS, riskGap, riskOf, verdictOf } from "../web/figures.js";
import { fmt, tr, word } from "../web/format.js";
import { boundsOf, connectedParts, layOutSchematic, placeBetweenFixed } from "../web/layout.js";
import { groupBy } from "../web/lists.js";
import { Model, objectNamed } from "../web/model.js";
import { NetworkView } from "../web/network.js";
import { savable } from "../web/picture.js";
import { go, state } from "../web/state.js";
import { el, levelMark, note, objectLink, panel, toolbar, warning } from "../web/widgets.js";

const STYLES = {
  unjudged: { shape: "circle", size: 3, width: 1, colour: "#aab4be" },
  negligible: { shape: "circle", size: 4, width: 1.2, colour: "#7db590" },
  tolerable: { shape: "square", size: 6, width: 2.4, colour: COLOURS.tolerable },
  undesirable: { shape: "diamond", size: 10, width: 3.8, colour: COLOURS.undesirable },
  intolerable: { shape: "triangle", size: 12, width: 5.5, colour: COLOURS.intolerable },
};
const located = (object) => object != null && object.latitude !== null && object.longitude !== null;

/** How to colour the objects. `grade(object)` is a key of STYLES or null, and `describe(object)` its words. */
function byRisk(period) {
  const risk = (object) => (period.detailed ? riskOf(period, object) : null);
  return {
    grades: Object.fromEntries([...LEVELS].reverse().map((level) => [level, word("level", level)])),
    grade: (object) => risk(object)?.level,
    describe: (object) => `${tr("risk", "риск")}: ${word("level", risk(object).level)} (${risk(object).cell})`,
  };
}

/** Risk needs train-hours. With no records of delays, the map shows the verdict on failures 1–2 in its place. */
function byFailures(period) {
  const verdict = (object) => verdictOf(period, object, "lambda12");
  return {
    grades: {
      intolerable: tr("failures 1–2 over the norm", "отказов 1–2 кат. больше нормы"),
      tolerable: tr("within the norm", "в пределах нормы"),
      negligible: tr("no such failures", "таких отказов нет"),
    },
    grade(object) {
      const { met, actual } = verdict(object);
      return met !== null && (met ? (actual > 0 ? "tolerable" : "negligible") : "intolerable");
    },
    describe: (object) => verdictText("lambda12", verdict(object)),
  };
}

const gradeOf = ({ object }, colouring) => (object && colouring.grade(object)) || "unjudged";
const gradeTag = (grade, colouring) => el("span", { class: "level" }, levelMark(grade), " ", colouring.grades[grade]);
const layouts = new Map();

/** The points and lines of a scope. A point outside it, or not in the register, is only the end of a line. */
function networkOf(objects) {
  const [starts, ends] = ["start", "end"].map((name) => Data.table("map_ends").column(name));
  const points = new Map();
  const pointOf = (id, name) => {
    if (!points.has(id)) points.set(id, { name, station: Model.objects[id], object: null, neighbours: [] });
    return points.get(id);
  };
  const lines = [];
  for (const object of objects) {
    if (starts[object.id] === ends[object.id]) {
      Object.assign(pointOf(object.id, object.name), { object, name: object.name });
      continue;
    }
    const names = object.name.split(":");
    const [from, to] = [pointOf(starts[object.id], names[0].trim()), pointOf(ends[object.id], names.at(-1).trim())];
    if (!from.neighbours.includes(to)) {
      from.neighbours.push(to);
      to.neighbours.push(from);
    }
    lines.push({ object, from, to });
  }
  return { points: [...points.values()], lines };
}

/** Mercator, in degrees, north up. */
function projected({ latitude, longitude }) {
  const radians = (Math.max(-85, Math.min(85, latitude)) * Math.PI) / 180;
  return { x: longitude, y: (-Math.log(Math.tan(Math.PI / 4 + radians / 2)) * 180) / Math.PI, fixed: true };
}

/** The parts that have any coordinates, and a schematic of the rest. */
function layOut(objects) {
  const { points, lines } = networkOf(objects);
  for (const point of points) if (located(point.station)) Object.assign(point, projected(point.station));
  for (const { object, from, to } of lines) {
    if (located(object) && !from.fixed && !to.fixed) Object.assign(from, projected(object), { guessed: true });
  }
  const parts = connectedParts(points);
  const anchored = (part) => part.some((point) => point.fixed);
  const [geographic, schematic] = [parts.filter(anchored), parts.filter((part) => !anchored(part))];
  if (geographic.length) {
    const { width, height } = boundsOf(points.filter((point) => point.fixed));
    const step = Math.max(width, height) / (8 + geographic.flat().length / 4) || 0.1;
    for (const part of geographic) placeBetweenFixed(part, step);
  }
  if (schematic.length) layOutSchematic(schematic);
  return [geographic, schematic].map((found) => {
    const own = new Set(found.flat());
    return { points: [...own], lines: lines.filter((line) => own.has(line.from)), parts: found };
  });
}

function mapChart(network, period, colouring, label) {
  const { points, lines } = network;
  const [dots, strokes] = [points, lines].map((items) => groupBy(items, (item) => gradeOf(item, colouring)));
  const layers = Object.entries(STYLES).map(([level, style]) => ({
    style,
    points: dots.get(level) ?? [],
    lines: strokes.get(level) ?? [],
  }));
  const describe = ({ object, name }) => {
    if (!object) return tooltip(name, tr("not among the chosen objects", "не входит в выбранные объекты"));
    return tooltip(
      object.name,
      holdersText(object, period, "unit"),
      colouring.grade(object) ? colouring.describe(object) : notJudged(),
    );
  };
  const open = ({ object }) => object && go({ form: "card", object: object.name, broke: null });
  const marked = [...points, ...lines].find(({ object }) => object && object.name === state.locate);
  const legend = Object.keys(colouring.grades)
    .filter((level) => dots.has(level) || strokes.has(level))
    .map((level) => ({ text: gradeTag(level, colouring).textContent, colour: STYLES[level].colour }));
  return savable(new NetworkView(layers, { label, describe, open, marked, network }).node, legend);
}

function mapLegend({ points, lines }, colouring) {
  const counts = groupBy([...points, ...lines], (item) => gradeOf(item, colouring));
  const entry = (level) =>
    el(
      "span",
      {},
      el("i", { style: `height: ${STYLES[level].width}px; background: ${STYLES[level].colour}` }),
      gradeTag(level, colouring),
      " ",
      el("b", {}, fmt.number(counts.get(level)?.length ?? 0)),
    );
  return el("div", { class: "map-legend" }, Object.keys(colouring.grades).map(entry));
}

export default {
  question: "shortfall",
  title: () => tr("Risk map", "Карта рисков"),
  render(view) {
    const key = view.objects.map((object) => object.id).join();
    if (!layouts.has(key)) layouts.set(key, layOut(view.objects));
    const [geographic, schematic] = layouts.get(key);
    const missing = unavailable(view.period);
    const inFailures = !missing && riskGap(view.period) === "no_delays";
    const colouring = (inFailures ? byFailures : byRisk)(view.period);
    const unjudged = !inFailures && (missing ?? riskNotJudged(view));
    const sought = objectNamed(state.locate);
    const guessed = geographic.points.filter((point) => !point.fixed || point.guessed).length;
    const largest = fmt.number(schematic.parts[0]?.length);
    const mapPanel = (network, title, text) =>
      network.points.length > 0 &&
      panel(
        title,
        !unjudged && mapLegend(network, colouring),
        mapChart(network, view.period, colouring, title),
        note(
          text,
          el(
            "span",
            { class: "screen-only" },
            tr(
              " Drag to move, scroll to zoom, click to open an object.",
              " Перетаскивайте, меняйте масштаб колесом; щелчок открывает объект.",
            ),
          ),
        ),
      );
    return [
      unjudged,
      inFailures &&
        warning(
          tr(
            "Risk is not judged, for lack of records of delays. The map shows failures 1–2 against their norm instead.",
            "Риск без оценки: не хватает данных о задержках. Вместо него на карте показаны отказы 1–2 категории в сравнении с нормой.",
          ),
        ),
      sought &&
        (view.objects.includes(sought)
          ? toolbar(el("span", {}, tr("Ringed on the map: ", "Отмечен на карте: "), objectLink(sought)))
          : warning(
              tr(
                `${sought.name} is not in this scope in this period.`,
                `${sought.name}: в этом периоде объекта здесь нет.`,
              ),
            )),
      mapPanel(
        geographic,
        tr("By the register's coordinates", "По координатам реестра"),
        guessed
          ? tr(
              `Points with no coordinates, placed by their neighbours: ${fmt.number(guessed)}.`,
              `Точек без координат, размещённых по соседним: ${fmt.number(guessed)}.`,
            )
          : "",
      ),
      mapPanel(
        schematic,
        tr("Schematic, from the names of spans", "Схема по названиям перегонов"),
        !schematic.lines.length
          ? tr(
              "These objects have no coordinates, and no span joins them, so their places here mean nothing.",
              "У этих объектов нет координат, и перегоны их не связывают, поэтому их расположение здесь условно.",
            )
          : tr(
              `These objects have no coordinates: the schematic shows what joins what, not where it lies. Points in its largest part: ${largest}. A grey point is the end of a span that is no station of this scope.`,
              `У этих объектов нет координат: схема показывает связи, а не географию. Точек в наибольшей связной части: ${largest}. Серая точка — конец перегона, не входящий в выбранные станции.`,
            ),
      ),
      !unjudged && !inFailures && colouringNote(view),
    ];
  },
};
