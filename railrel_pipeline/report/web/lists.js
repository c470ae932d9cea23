// Summing, grouping and sorting.

export const sum = (items, value = (item) => item) => items.reduce((total, item) => total + value(item), 0);

/** The sum of the values that are known; null if there are items and none is. */
export const knownSum = (items, value) =>
  items.length > 0 && items.every((item) => value(item) === null) ? null : sum(items, value);

/** A Map from each key to its items, in order of first appearance. */
export function groupBy(items, key) {
  const groups = new Map();
  for (const item of items) {
    const found = key(item);
    if (groups.has(found)) groups.get(found).push(item);
    else groups.set(found, [item]);
  }
  return groups;
}

export const naturally = new Intl.Collator("ru", { numeric: true }).compare;

/** A sorted copy, with empty values last in either direction. */
export function sortedBy(rows, value, descending = false) {
  const compare = (a, b) => (typeof a === "string" ? naturally(a, b) : (a > b) - (a < b));
  const order = ([a], [b]) =>
    a == null || b == null ? (a == null) - (b == null) : descending ? compare(b, a) : compare(a, b);
  return rows
    .map((row) => [value(row), row])
    .sort(order)
    .map(([, row]) => row);
}

/** Without nesting, and without the null and false that stand for things left out. */
export const present = (items) => items.flat(Infinity).filter((item) => item != null && item !== false);
