// Words, numbers and dates in the chosen language.

import { Data } from "./data.js";
import { declared } from "./figures.js";
import { present } from "./lists.js";
import { Model, scopesIn } from "./model.js";
import { state } from "./state.js";

export const EMPTY = "—";
export const language = () => (state.lang === "ru" || state.lang === "en" ? state.lang : Data.facts.language);
export const tr = (en, ru) => (language() === "ru" ? ru : en);
export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** A name from words.py or from a form's `words`; an unknown key stands as it is. */
export function word(vocabulary, key) {
  const pair = Data.facts.words[vocabulary][key];
  return Array.isArray(pair) ? tr(...pair) : (key ?? EMPTY);
}

/** Such a name with its `{name}`s filled in. Numbers are shown whole. */
export const sentence = (vocabulary, key, values) =>
  word(vocabulary, key).replace(/\{(\w+)\}/g, (_, name) =>
    typeof values[name] === "number" ? fmt.number(values[name]) : values[name],
  );

export const symbolOf = (indicator) => declared(indicator).symbol;
export const indicatorName = (indicator) => capital(tr(...declared(indicator).words));
export const indicatorLabel = (indicator) => `${indicatorName(indicator)} (${symbolOf(indicator)})`;
/** What an object's verdict compares, as it is said at a meeting: "failures 1–2", "downtime". */
export const everydayName = (indicator) => tr(...declared(indicator).short_words);
/** The unit of measure. `of` is "object" or "scope". */
export const measureOf = (indicator, of) => tr(...declared(indicator).measure[`of_${of}`]);
/** A scope's actual or norm in that unit: rates are shown in 10⁻³ per hour, as in figure 4.2. */
export const scaled = (indicator, value) => (value == null ? null : value * declared(indicator).measure.scope_factor);

const formatters = new Map();
function formatter(kind, options) {
  const key = language() + JSON.stringify(options);
  if (!formatters.has(key)) formatters.set(key, new Intl[kind](tr("en-GB", "ru-RU"), options));
  return formatters.get(key);
}

const SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹";
const numeric = (value, options) => (value == null ? EMPTY : formatter("NumberFormat", options).format(value));
const dated = (ms, options) =>
  ms == null ? EMPTY : formatter("DateTimeFormat", { timeZone: "UTC", ...options }).format(ms);

export const fmt = {
  number: (value, digits = 0) => numeric(value, { minimumFractionDigits: digits, maximumFractionDigits: digits }),
  /** With no trailing zeros. */
  short: (value, digits = 2) => numeric(value, { maximumFractionDigits: digits }),
  significant: (value, digits = 3) => numeric(value, { maximumSignificantDigits: digits }),
  percent: (value, digits = 1) => (value == null ? EMPTY : fmt.number(value, digits) + tr("%", "\u00a0%")),

  scientific(value, digits = 3) {
    if (!value) return fmt.number(value);
    const [mantissa, power] = value.toExponential(digits).split("e").map(Number);
    const raised = String(power)
      .replace(/\d/g, (digit) => SUPERSCRIPTS[digit])
      .replace("-", "⁻");
    return `${fmt.number(mantissa, digits)}·10${raised}`;
  },

  /** An object's actual or norm, as its verdict has it: λ12 and λи are counts. */
  ofObject(indicator, value) {
    const digits = declared(indicator).measure.object_digits;
    return digits ? fmt.number(value, digits) : fmt.short(value);
  },
  /** An object's `actual` and `norm`. Where the norm is missed, they have enough digits to differ. */
  ofVerdict(indicator, { actual, norm, met }) {
    const [usual, most] = [declared(indicator).measure.object_digits || 2, 12];
    let texts = [actual, norm].map((value) => fmt.ofObject(indicator, value));
    for (let digits = usual + 1; met === false && texts[0] === texts[1] && digits <= most; digits++) {
      texts = [actual, norm].map((value) => fmt.number(value, digits));
    }
    return { actual: texts[0], norm: texts[1] };
  },
  ofScope: (indicator, value) => fmt.number(scaled(indicator, value), declared(indicator).measure.scope_digits),
  ofNorm: (indicator, percent) => fmt.number(percent, declared(indicator).measure.percent_digits),

  date: (ms) => dated(ms, { day: "2-digit", month: tr("short", "2-digit"), year: "numeric" }),
  moment: (ms) => (ms == null ? EMPTY : `${fmt.date(ms)} ${dated(ms, { hour: "2-digit", minute: "2-digit" })}`),
  month: (period) => dated(period.starts_at, { month: "short" }).slice(0, 3),

  period({ period, kind, starts_at, ends_at }) {
    const monthName = (ms) => dated(ms, { month: "long" });
    const [year, part] = period.split("-");
    if (kind === "so_far") return `${capital(monthName(starts_at))} – ${monthName(ends_at - 1)} ${year}`;
    if (kind !== "year" && kind !== "window") return `${capital(word("period_part", part))} ${year}`;
    return period.replace("-", "–");
  },

  scope({ kind, railway, unit, section }) {
    if (kind === "section") return section;
    if (kind === "unit") return unit ?? tr("Unit not named", "Дистанция не указана");
    if (kind === "railway") return railway ?? tr("Railway not named", "Дорога не указана");
    const railways = scopesIn(Model.whole, "railway");
    return (railways.length === 1 && railways[0].railway) || tr("Whole network", "Вся сеть");
  },

  /** A scope with those above it. */
  place: (scope) => present([scope.path.slice(0, -1).map((kind) => scope[kind]), fmt.scope(scope)]).join(" · "),
};

export const asPercent = (share) => (share === null ? null : 100 * share);
