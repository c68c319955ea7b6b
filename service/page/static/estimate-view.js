// An estimate's reply: the main figures, the plots, the table and the warnings.

import { curlDisclosure } from "./curl.js";
import { button, div, element, fill, headline, hint, table, warning } from "./dom.js";
import { bLife, digitsFor, distributionName, inPercent, methodName, number, sampleCounts, words } from "./format.js";
import { picture } from "./picture.js";
import { schemeName } from "./scheme-fields.js";

const PLOTS = { probability: "Probability plot", reliability: "Reliability", hazard: "Hazard" };
const BOUNDS = { wald: "Wald", weibayes: "Weibayes" };

function boundsName({ method, correction, bartlett_factor: widened }) {
  if (method !== "likelihood") return BOUNDS[method] ?? method;
  return `${correction ? "r*-corrected " : widened ? "widened " : ""}likelihood-ratio`;
}
const MOST_HEADLINES = 3;

let chosenPlot = "probability";

export function estimateView(request, reply) {
  const { mle, ...others } = reply.estimates;
  const figures = figuresOf(mle, request.age);
  const scheme = request.scheme ? `; ${schemeName(request.scheme.type)}` : "";
  const title = element("h2", {}, `${distributionName(reply.distribution)} fit`);
  return [
    div("row spread", title, hint(sampleCounts(reply.sample) + scheme)),
    div("headlines", figures.slice(0, MOST_HEADLINES).map((figure) => headlineOf(figure, mle.interval))),
    warningsOf(reply),
    div("beside", plots(request), div("stack", mleTable(figures, mle), notes(figures, mle), amleTable(others))),
    curlDisclosure("v1/estimates", request),
  ].flat();
}

/** What was asked for first, then the mean and the parameters. */
function figuresOf(estimate, age) {
  const given = age === undefined ? "" : ` from age ${number(age, 10)}`;
  const parameters = Object.entries(estimate.parameters).filter(([, row]) => !row.known || row.value);
  return [
    ...estimate.quantiles.map((row) => ({ ...row, name: bLife(row.probability) })),
    ...estimate.reliability.map((row) => ({ ...row, name: `R(${number(row.time, 10)})${given}`, ceiling: 1 })),
    ...estimate.hazard.map((row) => ({ ...row, name: `Hazard at ${number(row.time, 10)}` })),
    { ...estimate.mean, name: "Mean life" },
    ...parameters.map(([name, row]) => ({ ...row, name: words(name) + (row.known ? " (known)" : "") })),
  ];
}

/** The value and both bounds as text; null where there is none. */
function shown({ value, lower, upper, ceiling }) {
  const digits = digitsFor(value, lower, upper, ceiling);
  return [value, lower, upper].map((each) => (each == null ? null : number(each, digits)));
}

function headlineOf(figure, interval) {
  const [value, lower, upper] = shown(figure);
  if (!interval || !(lower || upper)) return headline(figure.name, value ?? "–", interval && "No finite bound");
  const level = `${inPercent(interval.confidence)}%`;
  const bounds = lower && upper ? `${lower} to ${upper}` : lower ? `at least ${lower}` : `at most ${upper}`;
  if (!value) return headline(figure.name, bounds, `with ${level} confidence`);
  return headline(figure.name, value, `${level} bound${lower && upper ? "s" : ""}: ${bounds}`);
}

function mleTable(figures, { interval }) {
  const isShown = [true, ...["upper", "lower"].map((other) => interval && interval.sides !== other)];
  const kept = (cells) => cells.filter((_, index) => isShown[index]);
  const rows = figures.map((figure) => {
    const [value, ...bounds] = shown(figure);
    const cells = [value ?? "–", ...bounds.map((bound) => (figure.known ? "" : (bound ?? "open")))];
    return [figure.name + (figure.exact === false ? " *" : ""), ...kept(cells)];
  });
  return table("Maximum likelihood", ["Quantity", ...kept(["Estimate", "Lower", "Upper"])], rows);
}

function notes(figures, { interval, log_likelihood }) {
  const but = figures.some(({ exact }) => exact === false) ? " (* approximate)" : "";
  const method = interval && boundsName(interval);
  return hint(
    interval && `${inPercent(interval.confidence)}% ${method} bounds${interval.exact ? `, exact${but}` : ""}. `,
    log_likelihood != null && `Log-likelihood ${number(log_likelihood, 6)}.`,
  );
}

function amleTable(estimates) {
  const columns = Object.values(estimates).map((estimate) => figuresOf(estimate));
  if (!columns.length) return null;
  const rows = columns[0].map(({ name }, row) => [name, ...columns.map((column) => shown(column[row])[0] ?? "–")]);
  return table("Approximate MLEs", ["Quantity", ...Object.keys(estimates).map(methodName)], rows);
}

/** An AMLE's warning is shown only where it says something that the MLE's do not. */
function warningsOf({ estimates, not_fitted }) {
  const common = new Set(estimates.mle.warnings.map(({ code }) => code));
  const messages = Object.entries(estimates).flatMap(([method, { warnings }]) =>
    warnings
      .filter(({ code }) => method === "mle" || !common.has(code))
      .map(({ message }) => (method === "mle" ? message : `${methodName(method)}: ${message}`)),
  );
  return [...messages, ...not_fitted.map(({ method, detail }) => `${methodName(method)}: ${detail}`)].map(warning);
}

/** Each plot is drawn when it is first looked at. */
function plots(json) {
  const [frame, drawn] = [div(null), {}];
  const buttons = Object.entries(PLOTS).map(([kind, name]) => button(name, () => show(kind), { value: kind }));

  function show(kind) {
    chosenPlot = kind;
    const description = `${PLOTS[kind]} of the ${distributionName(json.distribution)} fit`;
    drawn[kind] ??= picture({ route: `v1/plots/${kind}`, json, name: `${json.distribution}-${kind}`, description });
    fill(frame, drawn[kind]);
    for (const each of buttons) each.setAttribute("aria-pressed", each.value === kind);
  }

  show(chosenPlot);
  return div("stack", element("div", { class: "row switch", role: "group", "aria-label": "Plot" }, buttons), frame);
}
