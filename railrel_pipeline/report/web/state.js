// What the reader has chosen. It lives in the address after #, so Back and bookmarks work.

export const state = {};

export function readState() {
  for (const name of Object.keys(state)) delete state[name];
  Object.assign(state, Object.fromEntries(new URLSearchParams(location.hash.slice(1))));
}

/** The address of this view with some choices changed; null removes one. */
export function address(changes) {
  return "#" + new URLSearchParams(Object.entries({ ...state, ...changes }).filter(([, value]) => value != null));
}

/** The browser tells of a new address only later, so it is announced here too: the page is drawn before this returns. */
export function go(changes) {
  location.hash = address(changes);
  dispatchEvent(new Event("hashchange"));
}
