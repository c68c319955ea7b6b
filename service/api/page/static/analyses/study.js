import { catalogue, enumOf } from "../catalogue.js";
import { div, element, hint, table, warning } from "../dom.js";
import { priors } from "../form/priors.js";
import { plannedScheme, schemeName, schemeValues } from "../form/scheme.js";
import { INTERVALS, choicesOf, confidence, distribution, freeThreshold, parameters } from "../form/shared.js";
import { bLife, count, distributionName, methodName, namedValues, number } from "../format.js";
import { STUDY_EXAMPLES } from "./study-examples.js";

const MOST_ROWS = 300;
const MOST_WARNINGS = 3;
const LONGEST_LABEL = 60;
const OWN = "own";
const OWN_CASE = { distribution: "weibull", truth: { scale: 1, shape: 2 }, scheme: { type: "type2", n: 20, r: 10 } };
const WAYS = [
  ["form", "In this form"],
  ["json", "As JSON"],
];
/** What the form has no field for, each with the value that it has anyway. */
const NOT_IN_THE_FORM = {
  terms: null,
  sides: "two",
  resamples: 2000,
  ties: "each",
  plotting_positions: null,
  ended_by: null,
};

export default {
  key: "study",
  route: "simulations",
  question: "How good is each estimator?",
  name: "Monte Carlo study",
  about: "A study draws many samples under each scheme, fits each by every method, and measures the errors.",
  action: "Start the study",
  job: { kind: "simulation", noun: "study", resultView },
  start: { replications: 10_000, seed: 1 },

  fields(form) {
    const papers = STUDY_EXAMPLES.map(({ name }) => [name, name]);
    const seeded = ({ cases }) => (cases ? OWN : papers[0][0]);
    const start = form.choice("start", "Start from", [...papers, [OWN, "Cases of my own"]], { unsent: true, seeded });
    const paper = STUDY_EXAMPLES.find(({ name }) => name === start);
    if (paper) form.note(paper.description);
    form.number("replications", "Replications", { half: true, placeholder: "10000" });
    form.number("seed", "Seed", { half: true, placeholder: "drawn" });
    // Each starting point keeps its own cases, so a look at another loses no edit.
    const cases = form.seed?.cases ?? paper?.cases ?? [OWN_CASE];
    const isFilled = form.answers[`filled ${start}`];
    form.answers[`filled ${start}`] = true;
    form
      .within([], start)
      .branch({ seed: !isFilled && { cases } })
      .repeat("cases", "Case", studyCase, { copies: true });
  },
};

const schemeText = (scheme) => [schemeName(scheme.type), schemeValues(scheme)].filter(Boolean).join(", ");
const caseLabel = ({ scheme }, index) => `${index + 1}: ${scheme ? schemeValues(scheme) : ""}`.slice(0, LONGEST_LABEL);
const needsJson = (studied) =>
  Object.entries(NOT_IN_THE_FORM).some(([name, usual]) => (studied[name] ?? usual) !== usual);

function studyCase(form, index) {
  const seeded = (studied) => (needsJson(studied) ? "json" : "form");
  if (form.choice("way", "Written", WAYS, { unsent: true, seeded }) === "json") {
    const note = "Any case that POST /v1/simulations takes, such as a planned accelerated test.";
    form.json([], "The case, as JSON", { key: "json", required: true, initial: JSON.stringify(OWN_CASE), note });
    return "written as JSON";
  }
  const family = distribution(form);
  form.put("truth", {});
  parameters(form, "truth", "True", family);
  plannedScheme(form);
  form.section("Estimators", (section) => estimators(section, family), { name: "known" });
  priors(form, family);
  form.section("Quantities and bounds", quantitiesAndBounds);
  form.put("label", caseLabel(form.stated, index));
  return `${distributionName(family)}, ${schemeText(form.stated.scheme)}`;
}

function estimators(form, family) {
  parameters(form, "known", "Known", family, { placeholder: "estimated" });
  freeThreshold(form, family);
  const methods = enumOf(catalogue.schemas.Case.properties.methods.anyOf[0].items);
  const note = "With none ticked, the MLE and each AMLE that applies.";
  form.ticks(
    "methods",
    "Methods",
    methods.map((name) => [name, methodName(name)]),
    { note },
  );
}

function quantitiesAndBounds(form) {
  form.percents("quantiles", "B-lives (% failed)", { half: true });
  form.numbers("reliability_at", "R(t) at times", { half: true });
  const choices = choicesOf(catalogue.schemas.Case.properties.interval, { "": "Not measured", ...INTERVALS });
  if (
    form.choice(
      "interval",
      "Coverage of the bounds",
      choices.filter(([name]) => name !== "none"),
    )
  )
    confidence(form);
}

function resultView({ request, result }, plot) {
  const methods = [...new Set(result.cases.flatMap((each) => Object.keys(each.methods)))];
  const headings = ["Quantity", ...methods.map(methodName)];
  const models = [...new Set(request.cases.map(modelText))];
  const titles = request.cases.map((studied, index) => caseTitle(studied, index, { withModel: models.length > 1 }));
  const tableOf = (caption, cellsOf) => {
    const rows = result.cases.flatMap((each, index) => caseRows(each, titles[index], methods, cellsOf));
    const cut = rows.length > MOST_ROWS && hint(`These are the first ${MOST_ROWS} of ${count(rows.length)} rows.`);
    return rows.length ? [table(caption, headings, rows.slice(0, MOST_ROWS)), cut] : [];
  };
  const run = `${count(result.replications)} replications, from seed ${request.seed}`;
  return [
    div("row spread", element("h2", {}, "The study's result"), hint(run)),
    models.length === 1 && element("p", {}, `${models[0]}.`),
    ...warningsOf(result),
    ...tableOf("Mean squared error (and bias)", meanCells),
    ...tableOf("Median absolute error (and median bias)", medianCells),
    plot,
  ];
}

function modelText({ distribution: family, truth, known = {}, estimate = [], prior = {} }) {
  const facts = [
    `${distributionName(family)} with ${namedValues(truth)}`,
    Object.keys(known).length && `known ${namedValues(known)}`,
    estimate.length && "threshold estimated",
    ...Object.entries(prior).map(([name, { lower, upper }]) => `a prior on ${name} of ${lower} to ${upper}`),
  ];
  return facts.filter(Boolean).join("; ");
}

/** It is made from the request that was run, so it cannot name one scheme over another's numbers. */
function caseTitle(studied, index, { withModel }) {
  const { scheme, samples, label } = studied;
  const test = scheme ? schemeText(scheme) : `${samples.length} test conditions`;
  const named = label && label !== caseLabel(studied, index) ? ` (${label})` : "";
  return `Case ${index + 1}${named}: ${withModel ? `${modelText(studied)}; ` : ""}${test}`;
}

function warningsOf({ cases }) {
  const messages = cases.flatMap(({ methods }, index) =>
    Object.entries(methods).flatMap(([method, { warnings = [] }]) =>
      warnings.map(({ message }) => `Case ${index + 1}, ${methodName(method)}: ${message}`),
    ),
  );
  const more = messages.length - MOST_WARNINGS;
  const rest = more > 0 && hint(`The same holds for ${count(more)} more. The table marks each such MSE as unsettled.`);
  return [...messages.slice(0, MOST_WARNINGS).map(warning), rest];
}

/** A curve of R(t) is left to the plot. */
function quantitiesOf({ parameters, quantiles, reliability }) {
  const times = reliability.length > 3 ? [] : reliability;
  return [
    ...Object.entries(parameters),
    ...quantiles.map((row) => [bLife(row.probability), row]),
    ...times.map((row) => [`R(${row.time})`, row]),
  ];
}

const errorAndBias = (error, bias) => `${number(error, 3)} (${number(bias, 2)})`;

function meanCells(method) {
  const { used, failed, bounded = used } = method;
  const quantities = quantitiesOf(method);
  const covered = quantities.filter(([, row]) => "coverage" in row);
  return new Map([
    ...quantities.map(([name, row]) => [name, errorAndBias(row.mse, row.bias) + (row.dominated ? ", unsettled" : "")]),
    ...covered.map(([name, row]) => [`${name}: coverage`, number(row.coverage, 3)]),
    ...(failed ? [["runs with no estimate", count(failed)]] : []),
    ...(bounded === used ? [] : [["runs with bounds", count(bounded)]]),
  ]);
}

/** A result from an earlier release has no medians. */
function medianCells(method) {
  const quantities = quantitiesOf(method).filter(([, row]) => "median_bias" in row);
  return new Map(quantities.map(([name, row]) => [name, errorAndBias(row.median_absolute_error, row.median_bias)]));
}

function caseRows({ methods }, title, allMethods, cellsOf) {
  const columns = allMethods.map((name) => (methods[name] ? cellsOf(methods[name]) : new Map()));
  const names = [...new Set(columns.flatMap((column) => [...column.keys()]))];
  const cells = (name) => columns.map((column) => column.get(name) ?? "");
  return names.length ? [title, ...names.map((name) => [name, ...cells(name)])] : [];
}
