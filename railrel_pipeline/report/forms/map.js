// The risk map: stations as points and spans as lines. A level shows in shape and thickness as well as in colour.

const STYLES = {
  unjudged: { symbol: "circle", size: 3, width: 1, colour: "#aab4be" },
  negligible: { symbol: "circle", size: 4, width: 1.2, colour: "#7db590" },
  tolerable: { symbol: "rect", size: 6, width: 2.4, colour: COLOURS.tolerable },
  undesirable: { symbol: "diamond", size: 10, width: 3.8, colour: COLOURS.undesirable },
  intolerable: { symbol: "triangle", size: 12, width: 5.5, colour: COLOURS.intolerable },
};
const located = (object) => object != null && object.latitude !== null && object.longitude !== null;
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
      pointOf(object.id, object.name).object = object;
      continue;
    }
    const names = object.name.split(":");
    const [from, to] = [pointOf(starts[object.id], names[0].trim()), pointOf(ends[object.id], names.at(-1).trim())];
    if (!from.neighbours.includes(to)) (from.neighbours.push(to), to.neighbours.push(from));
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
    for (const part of geographic) placeBetweenFixed(part, Math.max(width, height) / 100 || 0.1);
  }
  if (schematic.length) layOutSchematic(schematic);
  return [geographic, schematic].map((found) => {
    const own = new Set(found.flat());
    // The library snaps lines to whole units, so the units must be small.
    for (const point of own) Object.assign(point, { x: point.x * 1e5, y: point.y * 1e5 });
    return { points: [...own], lines: lines.filter((line) => own.has(line.from)), parts: found };
  });
}

function mapChart({ points, lines }, period, label) {
  const scale = Math.max(0.55, Math.min(1.8, Math.sqrt(900 / points.length)));
  const levelOf = (object) => riskOf(period, object)?.level ?? "unjudged";
  const rank = (level) => LEVELS.indexOf(level);
  const byLevel = (items) =>
    items
      .map((item) => ({ item, level: item.object ? levelOf(item.object) : "unjudged" }))
      .sort((a, b) => rank(a.level) - rank(b.level));
  const [dots, strokes] = [byLevel(points), byLevel(lines)];
  const numbers = new Map(dots.map(({ item }, i) => [item, i]));
  const kinds = Object.keys(STYLES);
  const categories = Object.values(STYLES).map(({ symbol, size, colour }) => ({
    symbol,
    symbolSize: size * scale,
    itemStyle: { color: colour },
  }));
  const itemOf = ({ dataType, dataIndex }) => (dataType === "edge" ? strokes : dots)[dataIndex].item;
  const formatter = (target) => {
    const { object, name } = itemOf(target);
    const risk = object && riskOf(period, object);
    if (!object) return tooltip(name, tr("not among the chosen objects", "не входит в выбранные объекты"));
    return tooltip(
      object.name,
      object.unit,
      risk ? `${tr("risk", "риск")}: ${word("level", risk.level)} (${risk.cell})` : tr("not judged", "не оценивается"),
    );
  };
  const series = {
    type: "graph",
    layout: "none",
    roam: true,
    roamTrigger: "global",
    preserveAspect: true,
    nodeScaleRatio: 0.12,
    scaleLimit: { min: 0.5, max: 200 },
    left: 40,
    right: 90,
    top: 24,
    bottom: 24,
    categories,
    emphasis: { disabled: true },
    lineStyle: { opacity: 1, cap: "round" },
    data: dots.map(({ item, level }) => ({ x: item.x, y: item.y, category: kinds.indexOf(level) })),
    links: strokes.map(({ item, level }) => ({
      source: numbers.get(item.from),
      target: numbers.get(item.to),
      lineStyle: { color: STYLES[level].colour, width: STYLES[level].width * scale },
    })),
  };
  const onClick = (target) => itemOf(target).object && go({ form: "card", object: itemOf(target).object.name });
  const ready = (instance) => {
    const nameVisible = () => namePoints(instance, dots);
    let timer;
    instance.on("graphroam", () => {
      instance.getZr().remove(instance.names);
      clearTimeout(timer);
      timer = setTimeout(() => instance.isDisposed() || nameVisible(), 120);
    });
    nameVisible();
  };
  const node = chart({ tooltip: { formatter }, series }, { height: 620, label, onClick, ready, renderer: "canvas" });
  return el("div", { class: "map" }, node, zoomButtons(node));
}

/** Name as many of the points in sight as fit, the riskiest first. Far quicker than a label on every point. */
function namePoints(instance, dots) {
  const taken = [];
  instance.names = new echarts.graphic.Group({ silent: true });
  const inSight = dots
    .map(({ item, level }) => ({ item, level, at: instance.convertToPixel({ seriesIndex: 0 }, [item.x, item.y]) }))
    .filter(({ at: [x, y] }) => x > 0 && y > 0 && x < instance.getWidth() && y < instance.getHeight());
  const crowded = inSight.length > 150;
  for (const {
    item,
    level,
    at: [x, y],
  } of inSight.reverse()) {
    if (taken.length >= (crowded ? 25 : 150) || (crowded && level !== "intolerable" && item.neighbours.length < 4))
      continue;
    const text = item.object?.name ?? item.name;
    const box = new echarts.graphic.BoundingRect(x + 6, y - 18, text.length * 7.6 + 6, 15);
    if (box.x + box.width > instance.getWidth() || taken.some((other) => other.intersect(box))) continue;
    taken.push(box);
    const style = {
      text,
      x: box.x + 2,
      y: box.y + 2,
      font: `10.5px ${FONT}`,
      fill: COLOURS.ink,
      stroke: "#fff",
      lineWidth: 3,
    };
    instance.names.add(new echarts.graphic.Text({ style, z: 10 }));
  }
  instance.getZr().add(instance.names);
}

function zoomButtons(node) {
  const zoom = (factor) => {
    const instance = echarts.getInstanceByDom(node);
    instance.dispatchAction({
      type: "graphRoam",
      seriesIndex: 0,
      zoom: factor,
      originX: instance.getWidth() / 2,
      originY: instance.getHeight() / 2,
    });
  };
  return el(
    "div",
    { class: "segments screen-only" },
    el("button", { title: tr("Zoom in", "Приблизить"), onclick: () => zoom(1.6) }, "+"),
    el("button", { title: tr("Zoom out", "Отдалить"), onclick: () => zoom(1 / 1.6) }, "−"),
  );
}

function mapLegend({ period, scope }) {
  const counts = riskCountsOf(period, scope);
  const entry = (level) =>
    el(
      "span",
      {},
      el("i", { style: `height: ${STYLES[level].width}px; background: ${STYLES[level].colour}` }),
      levelTag(level),
      " ",
      el("b", {}, fmt.number(counts?.[level] ?? 0)),
    );
  return el("div", { class: "map-legend" }, [...LEVELS].reverse().map(entry));
}

form({
  title: () => tr("Risk map", "Карта рисков"),
  render(view) {
    const missing = unavailable(view.period);
    if (missing) return missing;
    if (!layouts.has(view.scope)) layouts.set(view.scope, layOut(view.objects));
    const [geographic, schematic] = layouts.get(view.scope);
    const guessed = geographic.points.filter((point) => !point.fixed || point.guessed).length;
    const largest = fmt.number(schematic.parts[0]?.length);
    const mapPanel = (network, title, text) =>
      network.points.length > 0 &&
      panel(
        title,
        mapLegend(view),
        mapChart(network, view.period, title),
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
        tr(
          `These objects have no coordinates: the schematic shows what joins what, not where it lies. Points in its largest part: ${largest}. A grey point is the end of a span that is no station of this scope.`,
          `У этих объектов нет координат: схема показывает связи, а не географию. Точек в наибольшей связной части: ${largest}. Серая точка — конец перегона, не входящий в выбранные станции.`,
        ),
      ),
    ];
  },
});
