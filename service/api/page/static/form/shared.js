// The fields that many analyses have. Each is left out where the analysis's request does not have it.

import { catalogue, enumOf } from "../catalogue.js";
import { words } from "../format.js";

const WITH_AMLES = "amles";
const METHODS = Object.entries({
  mle: "Maximum likelihood (MLE)",
  rrx: "Rank regression on X (RRX)",
  rry: "Rank regression on Y (RRY)",
  mle_rba: "Weibull MLE, with reduced bias (MLE-RBA)",
  "mle, rrx, rry": "MLE, beside RRX and RRY",
  [WITH_AMLES]: "MLE, beside approximate MLEs",
});
const SIDES = { two: "Two-sided", cautious: "One-sided, on the safe side", lower: "Lower only", upper: "Upper only" };
export const INTERVALS = {
  auto: "Automatic",
  conditional: "Conditional",
  corrected_likelihood: "Likelihood ratio, r*-corrected",
  likelihood: "Likelihood ratio, uncorrected",
  wald: "Wald (Fisher matrix)",
  bootstrap: "Bootstrap",
  weibayes: "Weibayes (χ²)",
  none: "None",
};
const ENDINGS = { "": "As the data show", failure: "At a failure", time: "At a set time" };
const ROUTINE = { shared: true, routine: true };

/** The values that the service allows, with their `labels` and in that order. One without a label is spelled out. */
export function choicesOf(property, labels) {
  const allowed = enumOf(property);
  const values = new Set([...Object.keys(labels).filter((value) => !value || allowed.includes(value)), ...allowed]);
  return [...values].map((value) => [value, labels[value] ?? words(value)]);
}

export function distribution(form) {
  const options = { initial: "weibull", shared: true };
  return form.choice("distribution", "Distribution", catalogue.distributionChoices, options);
}

/** The parameter that says how long units last, as against the spread of their lives. */
export function lifeParameter(parameters) {
  const names = parameters.filter(({ threshold }) => !threshold).map(({ name }) => name);
  return ["location", "mu", "scale"].find((name) => names.includes(name));
}

/** A parameter's `time` option. */
export const timeKind = (name) => (name === "mu" ? "log" : ["location", "scale"].includes(name));

/**
 * A field for each parameter, in the object `name`: the spread first, and the threshold last. `noun` opens each label.
 * The answers are filed by distribution, since a gamma's shape is not a Weibull's.
 */
export function parameters(form, name, noun, family, { withLife = true, withThreshold = true, only, ...options } = {}) {
  const all = catalogue.distributions.get(family)?.parameters ?? [];
  const life = lifeParameter(all);
  const rank = (parameter) => (parameter.threshold ? 2 : Number(parameter.name === life));
  for (const parameter of all.toSorted((one, other) => rank(one) - rank(other))) {
    if (parameter.threshold ? !withThreshold : parameter.name === life && !withLife) continue;
    if (only && !only(parameter.name)) continue;
    form.number([name, parameter.name], `${noun} ${parameter.threshold ? "threshold" : parameter.name}`, {
      half: true,
      shared: true,
      key: `${name}/${family}/${parameter.name}`,
      time: timeKind(parameter.name),
      ...options,
      ...(parameter.threshold && { required: false, placeholder: "0" }),
      mentionedAs: options.mentionedAs && options.mentionedAs + parameter.name,
    });
  }
}

/** `withLife` is false where the life cannot be held, and only the spread and the threshold can. */
export function known(form, family, { withLife = true } = {}) {
  const describe = (section) => {
    section.note(formula(catalogue.distributions.get(family)));
    parameters(section, "known", "Known", family, { withLife, placeholder: "estimated" });
    if (form.offers("estimate")) freeThreshold(section, family);
  };
  form.section("Known parameters", describe, { name: "known" });
}

export function freeThreshold(form, family) {
  if (!catalogue.distributions.get(family).parameters.some(({ threshold }) => threshold)) return;
  const note = "A time before which nothing fails.";
  form.flag("estimate", "Estimate the threshold", { value: ["location"], shared: true, note });
}

function formula({ cdf, parameters: all }) {
  const needsZ = /\bz\b/.test(cdf) && !cdf.includes("z = t");
  const text = `F(t) = ${cdf}${needsZ ? ", z = (t − location) / scale" : ""}`;
  return all.some(({ threshold }) => threshold) ? text.replace("location", "threshold") : text;
}

/** An analysis with this field has `refine: withAmles`. */
export function method(form, family) {
  const choices = METHODS.filter(([name]) => name !== "mle_rba" || family === "weibull");
  form.choice("methods", "Method", choices, { kind: "texts", ...ROUTINE });
}

/** The service fits every AMLE that applies where no method is named. If none does, naming one gets the reason. */
export async function withAmles(request, replyTo) {
  if (request.methods?.[0] !== WITH_AMLES) return {};
  const reply = await replyTo({ methods: undefined, interval: "none" });
  const { estimates = {} } = reply.samples?.find((sample) => sample.estimates) ?? reply;
  const names = Object.keys(estimates);
  return { methods: names.length > 1 ? names : ["mle", "amle1"] };
}

/** The B-lives and the times of R(t). */
export function quantities(form) {
  const options = { half: true, ...ROUTINE };
  if (form.offers("quantiles")) form.percents("quantiles", "B-lives (% failed)", { initial: "10", ...options });
  if (form.offers("reliability_at")) form.numbers("reliability_at", "R(t) at times", { time: true, ...options });
}

export function confidence(form) {
  form.percent("confidence", "Confidence (%)", {
    half: true,
    shared: true,
    least: 50,
    most: 99.9999,
    placeholder: "95",
  });
}

export function bounds(form) {
  form.section("Bounds and more", (section) => {
    const choice = (name, label, labels, options) =>
      form.offers(name) &&
      section.choice(name, label, choicesOf(form.schema[name], labels), { ...ROUTINE, ...options });
    if (form.offers("confidence")) confidence(section);
    choice("sides", "Sides", SIDES, { half: true });
    choice("interval", "Method of bounds", INTERVALS);
    choice("ended_by", "The test ended", ENDINGS, {
      note: "The data cannot always show it, and the bounds depend on it.",
    });
    choice(
      "plotting_positions",
      "Median ranks",
      { "": "Automatic", median: "Exact", benard: "Benard’s" },
      { half: true },
    );
    choice("ties", "Tied failures", { each: "A point each", highest: "One point" }, { half: true });
    if (form.offers("hazard_at"))
      section.numbers("hazard_at", "Hazard at times", { time: true, half: true, shared: true });
    simulationSizes(section);
  });
}

/** A message may ask for fewer simulated samples, or more. */
function simulationSizes(form) {
  for (const [name, label] of [
    ["resamples", "Simulated samples"],
    ["test_resamples", "Samples for the tests"],
  ]) {
    if (form.offers(name))
      form.number(name, label, { half: true, placeholder: String(form.schema[name].default ?? "") });
  }
}

export function reportLabels(form) {
  form.section("Title and author", (section) => {
    section.text("title", "Title of the report", { shared: true });
    if (form.offers("author")) section.text("author", "Author", { shared: true });
  });
}

/** For an analysis without a file. Returns the form, with its times now in that unit. */
export function withUnit(form) {
  const unit = form.text("unit", "Unit of time", {
    placeholder: "such as hours",
    note: "Every time here is in this unit.",
  });
  return form.branch({ unit });
}
