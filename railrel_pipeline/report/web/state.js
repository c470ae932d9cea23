// What the reader has chosen. It lives in the address after #, so Back and bookmarks work.

const state = {};

function readState() {
  for (const name of Object.keys(state)) delete state[name];
  Object.assign(state, Object.fromEntries(new URLSearchParams(location.hash.slice(1))));
}

/** The address of this view with some choices changed; null removes one. */
function address(changes) {
  return "#" + new URLSearchParams(Object.entries({ ...state, ...changes }).filter(([, value]) => value != null));
}

function go(changes) {
  location.hash = address(changes);
  render();
}
