// Names and numbers as the page shows them.

const SPELLINGS = { half_logistic: "Half-logistic", frechet: "Fréchet" };

export const capitalised = (text) => text[0].toUpperCase() + text.slice(1);
export const words = (name) => capitalised(name.replaceAll("_", " "));
export const distributionName = (name) => SPELLINGS[name] ?? words(name);
export const methodName = (name) =>
  name === "bayes"
    ? "Bayes"
    : name.toUpperCase().replace("AMLE", "AMLE ").replace("_PUBLISHED", " as published").replace("_", "-");
export const count = (value) => value.toLocaleString("en-US");
export const inPercent = (fraction) => Number((100 * fraction).toPrecision(12));
export const bLife = (probability) => `B${inPercent(probability)}`;

/** A job's result. A simulated one has fewer digits that count. */
export function number(value, digits = 5) {
  if (value == null) return "–";
  if (value === 0) return "0";
  if (value > 0.999 && value < 1) return value.toFixed(Math.min(2 - Math.floor(Math.log10(1 - value)), 16));
  const size = Math.abs(Number(value.toPrecision(digits)));
  if (size >= 10 ** (digits - 1) && size < 1e12) return count(Math.round(value));
  if (size >= 1e-4 && size < 1e12) return value.toPrecision(digits);
  return value.toExponential(digits - 1).replace(/e([-+])(\d)$/, "e$10$2");
}

export function sampleCounts({ units, failures, intervals, left_censored, right_censored }) {
  const kinds = { failed: failures, "failed in an interval": intervals, "found failed": left_censored };
  const present = Object.entries({ ...kinds, suspended: right_censored }).filter(([, size]) => size);
  const counts = present.map(([kind, size]) => `${count(size)} ${kind}`).join(", ");
  return `${count(units)} unit${units === 1 ? "" : "s"}: ${counts}`;
}

/** Removals as the literature writes them: "3*0, 2". */
export function shorthand(removals) {
  const runs = [];
  for (const removed of removals) {
    if (runs.at(-1)?.removed === removed) runs.at(-1).length++;
    else runs.push({ removed, length: 1 });
  }
  return runs.map(({ removed, length }) => (length > 1 ? `${length}*${removed}` : removed)).join(", ");
}

/** As in "scale 1, shape 2". */
export const namedValues = (values) =>
  Object.entries(values)
    .map(([name, value]) => `${name} ${value}`)
    .join(", ");
