// Finding a name as people type it: in any case, without spaces, with a slip, or in the wrong keyboard layout.

import { sortedBy } from "./lists.js";

const KEYS = { latin: "qwertyuiop[]asdfghjkl;'zxcvbnm,.`", russian: "йцукенгшщзхъфывапролджэячсмитьбюе" };
const LOOK_ALIKES = { latin: "abcehkmoptxy", russian: "авсенкмортху" };

const respelled = (text, { latin, russian }) =>
  text.replace(/[!-~]/g, (letter) => russian[latin.indexOf(letter)] ?? letter);

/** What is left of a text for searching. */
export const searchKey = (text) =>
  respelled(text.toLowerCase(), LOOK_ALIKES).replaceAll("ё", "е").replace(/[\s-]/g, "");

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

/** The items whose `searchKey` holds the text. */
export function matchingExactly(items, keyOf, text) {
  const queries = [searchKey(text), searchKey(respelled(text.toLowerCase(), KEYS))];
  return (
    queries.map((query) => items.filter((item) => keyOf(item).includes(query))).find((found) => found.length) ?? []
  );
}

/** The items that hold the text, or else those nearest to it. Whole names come first, then those that start with it. */
export function matchingNames(items, keyOf, text) {
  const query = searchKey(text);
  const closeness = (key) => (key.startsWith(query) ? 0 : 1000) + Math.abs(key.length - query.length);
  const exact = matchingExactly(items, keyOf, text);
  if (exact.length) return sortedBy(exact, (item) => closeness(keyOf(item)));
  const forgiven = Math.min(Math.floor(query.length / 4), 3);
  const near = items
    .map((item) => ({ item, slips: slipsTo(query, keyOf(item)) }))
    .filter(({ slips }) => slips <= forgiven);
  return near
    .sort((a, b) => a.slips - b.slips || closeness(keyOf(a.item)) - closeness(keyOf(b.item)))
    .map(({ item }) => item);
}
