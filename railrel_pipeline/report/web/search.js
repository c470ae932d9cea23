// Finding a name as people type it: in any case, without spaces, with a slip, or in the wrong keyboard layout.

import { sortedBy } from "./lists.js";

const KEYS = { latin: "qwertyuiop[]asdfghjkl;'zxcvbnm,.`", russian: "йцукенгшщзхъфывапролджэячсмитьбюе" };
const LOOK_ALIKES = { latin: "abcehkmoptxy", russian: "авсенкмортху" };

const respelled = (text, { latin, russian }) =>
  text.replace(/[!-~]/g, (letter) => russian[latin.indexOf(letter)] ?? letter);

const ROMAN = ["i", "ii", "iii", "iv", "v"];
const KIND_BEFORE_NAME =
  /^\s*(?:(?:ст|пер|рзд|о\.?\s?п|st)(?:\.|\s)|(?:станция|перегон|разъезд|station|span)\s)\s*(?=\S)/;

/** Without case, spaces and hyphens, except that two numbers stay apart. */
const squeezed = (text) =>
  respelled(text.toLowerCase(), LOOK_ALIKES)
    .replaceAll("ё", "е")
    .replace(/(\d)[\s-]+(?=\d)/g, "$1_")
    .replace(/[\s\u00ad\u2011\u2060-]/g, "");

/** What is left of a text for searching. A Roman number up to V becomes a digit. */
export const searchKey = (text) =>
  squeezed(
    text.replace(/(?<![\p{L}\d])(?:i{1,3}|i?v)(?![\p{L}\d])/giu, (roman) => ROMAN.indexOf(roman.toLowerCase()) + 1),
  );

/** The keys that a typed text may mean: as it is, without "ст." before it, and as a span from either end. */
function readingsOf(text) {
  const name = text.toLowerCase().replace(KIND_BEFORE_NAME, "");
  const spans = [/[:–—]|\s-\s/, /-/]
    .map((between) => name.split(between))
    .filter((ends) => ends.length === 2 && ends.every((end) => end.trim()))
    .flatMap(([from, to]) => [`${from}:${to}`, `${to}:${from}`]);
  return [...new Set([squeezed(text), ...[text, name, ...spans].map(searchKey)])];
}

/** A number is matched whole, so that ШЧ-1 is not found in ШЧ-12. */
function holds(key, query) {
  const splitsNumber = (at) => /^\d\d$/.test(key.slice(Math.max(at - 1, 0), at + 1));
  for (let at = key.indexOf(query); at >= 0; at = key.indexOf(query, at + 1)) {
    if (!query || (!splitsNumber(at) && !splitsNumber(at + query.length))) return true;
  }
  return false;
}

/** The fewest slips (a letter added, dropped, changed, or swapped with the next) that make `query` a part of `text`. */
function slipsTo(query, text) {
  let [older, previous] = [null, Array.from({ length: query.length + 1 }, (_, i) => i)];
  let fewest = query.length;
  for (let j = 0; j < text.length; j++) {
    const current = [0];
    for (let i = 0; i < query.length; i++) {
      const swapped = i > 0 && j > 0 && query[i] === text[j - 1] && query[i - 1] === text[j];
      const changed = previous[i] + (query[i] === text[j] ? 0 : 1);
      current.push(Math.min(changed, previous[i + 1] + 1, current[i] + 1, swapped ? older[i - 1] + 1 : Infinity));
    }
    fewest = Math.min(fewest, current[query.length]);
    [older, previous] = [previous, current];
  }
  return fewest;
}

/** The items whose `searchKey` holds the text, or else holds it as typed in the Russian layout. */
export function matchingExactly(items, keyOf, text) {
  const holding = (queries) => items.filter((item) => queries.some((query) => holds(keyOf(item), query)));
  const found = holding(readingsOf(text));
  return found.length ? found : holding(readingsOf(respelled(text.toLowerCase(), KEYS)));
}

/**
 * The items `found` for a name: whole names first, then those that start with it. If none holds it, they are the
 * nearest, and not `exact`. A slip is never forgiven in a number, which makes another object.
 */
export function matchingNames(items, keyOf, text) {
  const queries = [text, respelled(text.toLowerCase(), KEYS)].flatMap(readingsOf);
  const distance = (key, query) => (key.startsWith(query) ? 0 : 1000) + Math.abs(key.length - query.length);
  const closeness = (item) => Math.min(...queries.map((query) => distance(keyOf(item), query)));
  const exact = matchingExactly(items, keyOf, text);
  if (exact.length) return { found: sortedBy(exact, closeness), exact: true };
  const query = searchKey(text.toLowerCase().replace(KIND_BEFORE_NAME, ""));
  const forgiven = Math.min(Math.floor(query.length / 4), 3);
  const numbers = query.match(/\d+/g) ?? [];
  const near = items
    .filter((item) => numbers.every((number) => holds(keyOf(item), number)))
    .map((item) => ({ item, slips: slipsTo(query, keyOf(item)) }))
    .filter(({ slips }) => slips <= forgiven)
    .sort((a, b) => a.slips - b.slips || closeness(a.item) - closeness(b.item));
  return { found: near.map(({ item }) => item), exact: false };
}
