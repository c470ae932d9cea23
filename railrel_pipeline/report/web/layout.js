// Where to draw the points of a network. Knows nothing of railways: a point is { x, y, neighbours: [points] }.

import { sortedBy, sum } from "./lists.js";

/** The connected parts, largest first. */
export function connectedParts(points) {
  const seen = new Set();
  const parts = [];
  for (const first of points) {
    if (seen.has(first)) continue;
    const part = [first];
    seen.add(first);
    for (const point of part) {
      for (const next of point.neighbours) if (!seen.has(next)) seen.add(next) && part.push(next);
    }
    parts.push(part);
  }
  return parts.sort((a, b) => b.length - a.length);
}

/** Lay out each part with links about one unit long, and pack the parts into a wide rectangle. */
export function layOutSchematic(parts, aspect = 1.7) {
  const pivots = Math.max(12, Math.floor(60000 / sum(parts, (part) => part.length)));
  const boxes = parts.map((part) => {
    relaxStress(part, Math.min(pivots, part.length));
    return levelled(part);
  });
  boxes.sort((a, b) => b.height - a.height || b.width - a.width);
  const gap = Math.max(1.5, Math.sqrt(sum(parts, (part) => part.length)) / 8);
  const area = sum(boxes, ({ width, height }) => (width + gap) * (height + gap));
  const narrowest = boxes.reduce((widest, box) => Math.max(widest, box.width + gap), Math.sqrt(area * aspect));
  const packings = [1, 1.15, 1.3, 1.5].map((stretch) => packed(boxes, narrowest * stretch, gap));
  const [best] = sortedBy(packings, ({ width, height }) => Math.max(width, height * aspect));
  boxes.forEach(({ part }, i) => {
    for (const point of part) Object.assign(point, { x: point.x + best.corners[i].x, y: point.y + best.corners[i].y });
  });
}

/** Drop each box as near the top as it fits within `width`. */
function packed(boxes, width, gap) {
  const filled = new Float64Array(160);
  const column = width / filled.length;
  const corners = boxes.map((box) => {
    const span = Math.min(filled.length, Math.ceil((box.width + gap) / column));
    let [first, top] = [0, Infinity];
    for (let i = 0; i + span <= filled.length; i++) {
      let level = 0;
      for (let k = i; k < i + span; k++) level = Math.max(level, filled[k]);
      if (level < top) [first, top] = [i, level];
    }
    filled.fill(top + box.height + gap, first, first + span);
    return { x: first * column, y: top };
  });
  return { corners, width, height: Math.max(...filled) };
}

/** Links from one point to each of the others. */
function linksFrom(start, neighbours) {
  const links = new Float64Array(neighbours.length).fill(-1);
  const queue = [start];
  links[start] = 0;
  for (const i of queue) {
    for (const next of neighbours[i]) {
      if (links[next] >= 0) continue;
      links[next] = links[i] + 1;
      queue.push(next);
    }
  }
  return links;
}

/**
 * Make distances on the plane match distances along the links: stress, by stochastic gradient descent (Zheng, Pawar
 * and Goodman, 2018). A point is measured only against its near neighbours and a few far-flung pivots.
 */
function relaxStress(part, pivotCount) {
  const n = part.length;
  const numbers = new Map(part.map((point, i) => [point, i]));
  const neighbours = part.map((point) => point.neighbours.map((next) => numbers.get(next)));
  const terms = [];
  const nearest = new Float64Array(n).fill(Infinity);
  let longest = 1;
  for (let count = 0, pivot = 0; count < pivotCount; count++) {
    const links = linksFrom(pivot, neighbours);
    const from = pivot;
    for (let i = 0; i < n; i++) {
      if (links[i] > 1) terms.push(i, from, links[i]);
      longest = Math.max(longest, links[i]);
      nearest[i] = Math.min(nearest[i], links[i]);
    }
    for (let i = 0; i < n; i++) if (nearest[i] > nearest[pivot]) pivot = i;
  }
  neighbours.forEach((near, i) => {
    for (const j of near) {
      terms.push(i, j, 1);
      for (const k of neighbours[j].slice(0, 6)) if (k !== i && !near.includes(k)) terms.push(i, k, 2);
    }
  });

  let seed = 1;
  const random = () => (seed = (seed * 16807) % 2147483647) / 2147483647;
  const [x, y] = [0, 1].map(() => Float64Array.from(part, () => random() * longest));
  const order = Uint32Array.from({ length: terms.length / 3 }, (_, term) => term * 3);
  for (let t = order.length - 1; t > 0; t--) {
    const other = Math.floor(random() * (t + 1));
    [order[t], order[other]] = [order[other], order[t]];
  }
  const shuffled = new Int32Array(terms.length);
  order.forEach((at, t) => {
    for (let k = 0; k < 3; k++) shuffled[t * 3 + k] = terms[at + k];
  });
  const rounds = 40;
  for (let round = 0; round < rounds; round++) {
    const step = longest ** 2 * (0.05 / longest ** 2) ** (round / (rounds - 1));
    for (let t = 0; t < shuffled.length; t += 3) {
      const i = shuffled[t],
        j = shuffled[t + 1],
        wanted = shuffled[t + 2];
      const dx = x[i] - x[j],
        dy = y[i] - y[j];
      const distance = Math.sqrt(dx * dx + dy * dy) || 1e-6;
      const pull = (Math.min(step / (wanted * wanted), 1) * (distance - wanted)) / distance;
      x[i] -= pull * dx;
      y[i] -= pull * dy;
    }
  }
  for (const [i, point] of part.entries()) Object.assign(point, { x: x[i], y: y[i] });
}

/** Turn a part to lie along its longest direction, with its corner at the origin. Returns its box. */
function levelled(part) {
  const [meanX, meanY] = ["x", "y"].map((axis) => sum(part, (point) => point[axis]) / part.length);
  const spread = sum(part, ({ x, y }) => (x - meanX) ** 2 - (y - meanY) ** 2);
  const angle = Math.atan2(2 * sum(part, ({ x, y }) => (x - meanX) * (y - meanY)), spread) / 2;
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  for (const point of part)
    Object.assign(point, { x: point.x * cos + point.y * sin, y: point.y * cos - point.x * sin });
  const { left, top, width, height } = boundsOf(part);
  for (const point of part) Object.assign(point, { x: point.x - left, y: point.y - top });
  return { part, width, height };
}

export function boundsOf(points) {
  const extreme = (pick, axis) => points.reduce((found, point) => pick(found, point[axis]), points[0][axis]);
  const [left, top] = [extreme(Math.min, "x"), extreme(Math.min, "y")];
  return { left, top, width: extreme(Math.max, "x") - left, height: extreme(Math.max, "y") - top };
}

/** In a part where some points are `fixed`, set the others between them, and dead ends `step` apart. */
export function placeBetweenFixed(part, step) {
  const placed = part.filter((point) => point.fixed);
  const parents = new Map(placed.map((point) => [point, null]));
  for (const point of placed) {
    for (const next of point.neighbours) if (!parents.has(next)) parents.set(next, point) && placed.push(next);
  }
  // Peel the dead ends off, leaving only points that lie on a way between fixed ones.
  const deadEnds = new Set();
  const loose = placed.filter((point) => !point.fixed);
  for (const point of [...loose].reverse()) {
    if (point.neighbours.filter((next) => !deadEnds.has(next)).length <= 1) deadEnds.add(point);
  }
  const between = loose
    .filter((point) => !deadEnds.has(point))
    .map((point) => {
      Object.assign(point, { x: parents.get(point).x, y: parents.get(point).y });
      return [point, point.neighbours.filter((next) => !deadEnds.has(next))];
    });
  for (let round = 0; round < 100; round++) {
    for (const [point, near] of between) {
      for (const axis of ["x", "y"]) point[axis] += 1.7 * (sum(near, (next) => next[axis]) / near.length - point[axis]);
    }
  }
  for (const point of loose.filter((found) => deadEnds.has(found))) {
    const parent = parents.get(point);
    const siblings = parent.neighbours.filter((next) => deadEnds.has(next) && parents.get(next) === parent);
    const onward = parent.neighbours.find((next) => !deadEnds.has(next)) ?? parent;
    const across = Math.atan2(onward.y - parent.y, onward.x - parent.x) + Math.PI / 2;
    point.heading = (parent.heading ?? across) + 0.9 * siblings.indexOf(point);
    Object.assign(point, {
      x: parent.x + step * Math.cos(point.heading),
      y: parent.y + step * Math.sin(point.heading),
    });
  }
}
