// Values of the standards' indicators: rows of { value, unit, basis, reason }.

import { numberColumn } from "./columns.js";
import { EMPTY, fmt, tr, word } from "./format.js";
import { el } from "./widgets.js";

const BOUND_SIGNS = { lower_bound: "≥\u00a0", upper_bound: "≤\u00a0" };

/** A probability near 1 keeps three digits of its shortfall, so that it never shows as 1. */
function estimateText({ value, unit, basis }) {
  if (value === null) return EMPTY;
  const nines = unit === null && value > 0.9 && value < 1 ? Math.floor(-Math.log10(1 - value)) : 0;
  const plain = value >= 1000 ? fmt.number(value) : fmt.significant(value, nines ? nines + 3 : 4);
  return (BOUND_SIGNS[basis] ?? "") + (value > 0 && value < 0.001 ? fmt.scientific(value) : plain);
}

/** `estimate(row)` gives the value of a row; an empty one shows its reason on hover. */
export function estimateColumn(title, estimate) {
  return numberColumn(title, (row) => estimate(row).value, 0, {
    saved: (row) => (BOUND_SIGNS[estimate(row).basis] ? estimateText(estimate(row)) : estimate(row).value),
    show: (row) => {
      const { reason } = estimate(row);
      return el("span", { title: reason && word("gap", reason) }, estimateText(estimate(row)));
    },
  });
}

export const boundsNote = () =>
  tr(
    "≥ and ≤ mark one-sided 95% confidence bounds, given where there was no dangerous failure. ",
    "Знаками ≥ и ≤ отмечены односторонние 95-процентные доверительные границы: опасных отказов не было. ",
  );
