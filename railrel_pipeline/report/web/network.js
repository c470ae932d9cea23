// A network on a canvas, with pan and zoom. The charting library takes over a second for a national one.

import { COLOURS, FONT } from "./chart.js";
import { tr } from "./format.js";
import { boundsOf } from "./layout.js";
import { sum } from "./lists.js";
import { el } from "./widgets.js";

/** Each shape as the corners of a polygon of about unit radius. */
const SHAPES = {
  circle: Array.from({ length: 10 }, (_, i) => [Math.cos((i * Math.PI) / 5), Math.sin((i * Math.PI) / 5)]),
  square: [
    [-0.9, -0.9],
    [0.9, -0.9],
    [0.9, 0.9],
    [-0.9, 0.9],
  ],
  diamond: [
    [0, -1],
    [1, 0],
    [0, 1],
    [-1, 0],
  ],
  triangle: [
    [0, -1.1],
    [1, 0.8],
    [-1, 0.8],
  ],
};

/** How near an item a click must be, in pixels. */
const REACH = 9;
/** The zoom and the centre at which each network was left. */
const lastSights = new WeakMap();

/**
 * `layers`, lowest first, are { style: { shape, size, width, colour }, points, lines }. A point is { x, y, name } and a
 * line { from, to }. `describe(item)` gives a tooltip, and `open(item)` answers a click. The view opens
 * close to `marked`, a point or a line, and rings it. Views of one `network`, which is any object, share their zoom.
 */
export class NetworkView {
  constructor(layers, { label, describe, open, marked, network }) {
    Object.assign(this, { layers, describe, open, marked, network, points: layers.flatMap((layer) => layer.points) });
    this.bounds = boundsOf(this.points);
    this.canvas = el("canvas", { role: "img", "aria-label": label });
    this.tip = el("div", { class: "tip", hidden: true });
    const button = (text, title, onclick) => el("button", { title, onclick }, text);
    this.node = el(
      "div",
      { class: "map" },
      this.canvas,
      this.tip,
      el(
        "div",
        { class: "segments screen-only" },
        button("+", tr("Zoom in", "Приблизить"), () => this.zoom(1.6)),
        button("−", tr("Zoom out", "Отдалить"), () => this.zoom(1 / 1.6)),
        button("⌂", tr("Show all", "Показать всё"), () => this.fit()),
      ),
    );
    this.node.view = this;
    this.listen();
    new ResizeObserver(() => this.canvas.clientWidth && !matchMedia("print").matches && this.start()).observe(
      this.canvas,
    );
  }

  start() {
    // A new address that marks an object goes to it. Coming Back to that address does not.
    const last = (!this.marked || this.scale || history.state?.located) && lastSights.get(this.network);
    this.fit();
    if (last) {
      this.scale = this.fitted * last.zoom;
      this.shift = [this.width, this.height].map((size, axis) => size / 2 - last.centre[axis] * this.scale);
      this.draw();
    }
    if (last || !this.marked) return;
    history.replaceState({ located: true }, "");
    const centre = this.markedPixel();
    this.shift = [this.shift[0] + this.width / 2 - centre[0], this.shift[1] + this.height / 2 - centre[1]];
    // Close enough for about 60 points to stay in sight, so that their names are drawn.
    this.zoom(Math.max(1, Math.sqrt(this.points.length / 60)));
  }

  markedPixel() {
    const { from = this.marked, to = this.marked } = this.marked;
    return this.pixel({ x: (from.x + to.x) / 2, y: (from.y + to.y) / 2 });
  }

  drawMark(pen) {
    const [x, y] = this.markedPixel();
    Object.assign(pen, { strokeStyle: COLOURS.ink, lineWidth: 2.5 });
    pen.beginPath();
    pen.arc(x, y, 16, 0, 2 * Math.PI);
    pen.stroke();
    const name = this.marked.name ?? this.marked.object.name;
    Object.assign(pen, { font: `600 13px ${FONT}`, textAlign: "center", strokeStyle: "#fff", lineWidth: 6 });
    pen.strokeText(name, x, y - 23);
    pen.fillText(name, x, y - 23);
  }

  fit() {
    const { left, top, width, height } = this.bounds;
    [this.width, this.height] = [this.canvas.clientWidth, this.canvas.clientHeight];
    const scale = Math.min((this.width - Math.min(150, this.width / 4)) / width, (this.height - 60) / height);
    this.scale = this.fitted = Number.isFinite(scale) ? scale : 1;
    this.shift = [
      this.width / 2 - 25 - (left + width / 2) * this.scale,
      this.height / 2 - (top + height / 2) * this.scale,
    ];
    this.draw();
  }

  zoom(factor, about = [this.width / 2, this.height / 2]) {
    const scale = Math.max(this.fitted / 2, Math.min(this.fitted * 1000, this.scale * factor));
    this.shift = this.shift.map((shift, axis) => about[axis] + ((shift - about[axis]) * scale) / this.scale);
    this.scale = scale;
    this.draw();
  }

  pixel({ x, y }) {
    return [x * this.scale + this.shift[0], y * this.scale + this.shift[1]];
  }

  listen() {
    const { canvas, tip } = this;
    let drag = null;
    const place = (event) => [event.offsetX, event.offsetY];
    canvas.addEventListener("wheel", (event) => {
      event.preventDefault();
      this.zoom(event.deltaY < 0 ? 1.25 : 0.8, place(event));
    });
    canvas.addEventListener("pointerdown", (event) => {
      drag = event.button === 0 ? { from: place(event), shift: this.shift, moved: false } : null;
      canvas.setPointerCapture(event.pointerId);
    });
    canvas.addEventListener("pointermove", (event) => {
      if (!drag) return this.hover(place(event));
      const step = place(event).map((at, axis) => at - drag.from[axis]);
      drag.moved ||= Math.hypot(...step) > 3;
      this.shift = drag.shift.map((shift, axis) => shift + step[axis]);
      this.draw();
    });
    canvas.addEventListener("pointerup", (event) => {
      const item = drag?.moved === false && this.itemAt(place(event));
      drag = null;
      if (item) this.open(item);
    });
    canvas.addEventListener("pointercancel", () => (drag = null));
    canvas.addEventListener("pointerleave", () => (tip.hidden = true));
  }

  hover([x, y]) {
    const item = this.itemAt([x, y]);
    this.tip.hidden = !item;
    this.canvas.style.cursor = item ? "pointer" : "";
    if (!item) return;
    this.tip.replaceChildren(this.describe(item));
    this.tip.style.left = `${Math.min(x + 14, this.width - this.tip.offsetWidth - 4)}px`;
    this.tip.style.top = `${y > this.height / 2 ? y - this.tip.offsetHeight - 14 : y + 14}px`;
  }

  /**
   * The nearest point or line. Towards its ends a line gives way to the points there, and where items crowd, those of
   * higher layers win, as they are drawn larger.
   */
  itemAt([x, y]) {
    let [found, nearest, favour] = [null, Infinity, 0];
    const consider = (item, distance, handicap = 0) => {
      if (distance <= REACH && distance + handicap - favour <= nearest)
        [found, nearest] = [item, distance + handicap - favour];
    };
    for (const { points, lines } of this.layers) {
      for (const line of lines) {
        const [[x1, y1], [x2, y2]] = [this.pixel(line.from), this.pixel(line.to)];
        const along = ((x - x1) * (x2 - x1) + (y - y1) * (y2 - y1)) / ((x2 - x1) ** 2 + (y2 - y1) ** 2 || 1);
        const part = Math.max(0, Math.min(1, along));
        consider(line, Math.hypot(x - x1 - part * (x2 - x1), y - y1 - part * (y2 - y1)), REACH * (2 * part - 1) ** 4);
      }
      for (const point of points) {
        const [px, py] = this.pixel(point);
        consider(point, Math.hypot(x - px, y - py));
      }
      favour += 0.75;
    }
    return found;
  }

  draw() {
    const centre = [this.width, this.height].map((size, axis) => (size / 2 - this.shift[axis]) / this.scale);
    lastSights.set(this.network, { zoom: this.scale / this.fitted, centre });
    const density = Math.max(devicePixelRatio, 1.5);
    Object.assign(this.canvas, { width: this.width * density, height: this.height * density });
    this.tip.hidden = true;
    const pen = this.canvas.getContext("2d");
    pen.scale(density, density);
    const inSight = ([x, y]) => x > -9 && y > -9 && x < this.width + 9 && y < this.height + 9;
    const visible = this.layers.map(({ points }) => points.filter((point) => inSight(this.pixel(point))));
    const count = sum(visible, (points) => points.length);
    const weight = Math.max(0.55, Math.min(1.7, Math.sqrt(900 / count)));
    for (const { style, lines } of this.layers) {
      Object.assign(pen, { strokeStyle: style.colour, lineWidth: style.width * weight, lineCap: "round" });
      for (const { from, to } of lines) {
        pen.beginPath();
        pen.moveTo(...this.pixel(from));
        pen.lineTo(...this.pixel(to));
        pen.stroke();
      }
    }
    this.layers.forEach(({ style }, i) => {
      const radius = (style.size * weight) / 2;
      pen.fillStyle = style.colour;
      for (const point of visible[i]) {
        const [x, y] = this.pixel(point);
        pen.beginPath();
        for (const [dx, dy] of SHAPES[style.shape]) pen.lineTo(x + dx * radius, y + dy * radius);
        pen.fill();
      }
    });
    const notable = () => [...visible.flat().filter((point) => point.neighbours.length > 3), ...visible.at(-1)];
    this.drawNames(pen, count > 150 ? notable() : visible.flat(), count > 150 ? 25 : 150);
    if (this.marked) this.drawMark(pen);
  }

  /** As many names as fit, from the last point back. */
  drawNames(pen, points, most) {
    Object.assign(pen, {
      font: `10.5px ${FONT}`,
      fillStyle: COLOURS.ink,
      strokeStyle: "#fff",
      lineWidth: 3,
      lineJoin: "round",
    });
    const taken = [];
    for (const point of points.reverse()) {
      const [x, y] = this.pixel(point);
      const box = { left: x + 7, right: x + 13 + pen.measureText(point.name).width, y: y - 7 };
      const meets = (other) => Math.abs(other.y - box.y) < 14 && other.left < box.right && box.left < other.right;
      if (box.right > this.width || taken.some(meets)) continue;
      pen.strokeText(point.name, box.left, box.y);
      pen.fillText(point.name, box.left, box.y);
      if (taken.push(box) === most) return;
    }
  }
}
