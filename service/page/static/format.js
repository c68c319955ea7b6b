// Names and numbers as the page shows them.

const SPELLINGS = { half_logistic: "Half-logistic", frechet: "Fréchet" };

export const words = (name) => name[0].toUpperCase() + name.slice(1).replaceAll("_", " ");
export const distributionName = (name) => SPELLINGS[name] ?? words(name);
export const methodName = (name) => name.replace(/^amle/, "AMLE ").replace(/^mle/, "MLE").replace("_", " as ");
export const count = (value) => value.toLocaleString("en-US");
export const inPercent = (fraction) => Number((100 * fraction).toPrecision(12));
export const bLife = (probability) => `B${inPercent(probability)}`;

export function number(value, digits = 4) {
  if (value == null) return "–";
  const size = Math.abs(value);
  const plain = size === 0 || (size >= 1e-4 && size < 1e7);
  const maximumSignificantDigits = Math.max(digits, plain ? size.toFixed(0).length : 0);
  const text = value.toLocaleString("en-US", { maximumSignificantDigits, notation: plain ? "standard" : "scientific" });
  return text.replace("E", "e").replaceAll("-", "−");
}

/** The digits that it takes to tell these values apart, so that a bound never reads the same as its estimate. */
export function digitsFor(...values) {
  const distinct = [...new Set(values.filter((value) => value != null))];
  let digits = 3;
  while (digits < 12 && new Set(distinct.map((value) => number(value, digits))).size < distinct.length) digits++;
  return digits + 1;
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
