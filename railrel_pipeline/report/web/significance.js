// Whether a missed norm is more than bad luck, from the tables of forms/chance.py. Only years are tested.

import { Data } from "./data.js";
import { fmt, tr, word } from "./format.js";
import { yearOf } from "./model.js";

/** The indicators that are tested, each with its table and that table's flag. */
export const TESTS = {
  lambda12: ["exceeded_rates", "alarm"],
  lambda_incidents: ["exceeded_rates", "alarm"],
  repair12_h: ["exceeded_repairs", "beyond"],
  repair_h: ["exceeded_repairs", "beyond"],
};
const results = new Map();

/** For each object that was over the norm in the year of this period, by id: whether that is beyond chance. */
export function testsOf(period, indicator) {
  const year = yearOf(period).period;
  if (!TESTS[indicator]) return new Map();
  if (!results.has(year + indicator)) {
    const [table, flag] = TESTS[indicator];
    const rows = Data.table(table).where({ period: year, indicator });
    results.set(year + indicator, new Map(rows.map((row) => [row.object_id, Boolean(row[flag])])));
  }
  return results.get(year + indicator);
}

/** Whether the year's test is of this very span of time. */
export const testedAsItIs = (period) =>
  yearOf(period).starts_at === period.starts_at && yearOf(period).ends_at === period.ends_at;

/** True, false, or null where there is no test. */
export const beyondChance = (period, object, indicator) => testsOf(period, indicator).get(object.id) ?? null;

export function chanceText(beyond) {
  if (beyond === null) return null;
  return word("term", beyond ? "beyond_chance" : "may_be_chance");
}

/** The heading of the test's result, which names the year if the period is only a part of it. */
export function chanceTitle(period) {
  const year = fmt.period(yearOf(period));
  return testedAsItIs(period)
    ? tr("Chance or not", "Случайно или нет")
    : tr(`Chance or not, over all ${year}`, `Случайно или нет, за весь ${year} г.`);
}

export const yearEndTitle = () => tr("Chance to end the year over, %", "Вероятность превысить к концу года, %");
