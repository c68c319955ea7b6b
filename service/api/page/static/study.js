// Starting a Monte Carlo study, and its table.

import { byId, disclosure, div, element, empty, fill, hint, table, warning } from "./dom.js";
import { STUDY_EXAMPLES } from "./examples.js";
import { choice, field, inputOf, readFields, writeFields } from "./fields.js";
import { bLife, count, methodName, number } from "./format.js";
import { JobPanel } from "./job.js";

const MOST_ROWS = 300;
const MOST_WARNINGS = 3;

export function setUpStudy() {
  const view = byId("study-view");
  const choices = STUDY_EXAMPLES.map(({ name }, index) => [index, name]);
  const chooser = choice("example", "Start from a paper", choices, { onchange: showExample });
  const about = chooser.appendChild(hint());
  const note = "Edit them freely. The API docs list the fields, under POST /v1/simulations.";
  const fields = div(
    "stack",
    div("pairs", field("/replications", "Replications"), field("/seed", "Seed", { placeholder: "drawn" })),
    disclosure("The cases", field("/cases", "Cases, as JSON", { kind: "json", rows: 12, wrap: "off", note })),
  );

  function showExample() {
    const { description, cases } = STUDY_EXAMPLES[inputOf(chooser).value];
    fill(about, description);
    writeFields(fields, { replications: 10_000, seed: 1, cases });
  }

  fill(view.querySelector(".fields"), chooser, fields);
  showExample();
  const idle = empty("How good is each estimator?", "A study shows its bias and mean squared error in each case.");
  new JobPanel(view, { name: "study", route: "v1/simulations", idle, request: () => readFields(fields), resultView });
}

function resultView({ result }, plot) {
  const methods = [...new Set(result.cases.flatMap((each) => Object.keys(each.methods)))];
  const headings = ["Case", "Quantity", ...methods.map(methodName)];
  const tableOf = (caption, cellsOf) => {
    const rows = result.cases.flatMap((each, index) => caseRows(each, index, methods, cellsOf));
    const cut = rows.length > MOST_ROWS && hint(`These are the first ${MOST_ROWS} of ${count(rows.length)} rows.`);
    return rows.length ? [table(caption, headings, rows.slice(0, MOST_ROWS), 2), cut] : [];
  };
  return [
    div("row spread", element("h2", {}, "The study's result"), hint(`${count(result.replications)} replications`)),
    ...warningsOf(result),
    ...tableOf("Mean squared error (and bias)", meanCells),
    ...tableOf("Median absolute error (and median bias)", medianCells),
    plot,
  ];
}

const caseName = (label, index) => label || `Case ${index}`;

function warningsOf({ cases }) {
  const messages = cases.flatMap(({ label, methods }, index) =>
    Object.entries(methods).flatMap(([method, { warnings = [] }]) =>
      warnings.map(({ message }) => `${caseName(label, index)}, ${methodName(method)}: ${message}`),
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

function caseRows({ label, methods }, index, allMethods, cellsOf) {
  const columns = allMethods.map((name) => (methods[name] ? cellsOf(methods[name]) : new Map()));
  const names = [...new Set(columns.flatMap((column) => [...column.keys()]))];
  const cells = (name) => columns.map((column) => column.get(name) ?? "");
  return names.map((name, row) => [row ? "" : caseName(label, index), name, ...cells(name)]);
}
