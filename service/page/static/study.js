// Starting a Monte Carlo study, and its table.

import { byId, disclosure, div, element, empty, fill, hint, table } from "./dom.js";
import { STUDY_EXAMPLES } from "./examples.js";
import { choice, field, inputOf, readFields, writeFields } from "./fields.js";
import { bLife, count, methodName, number } from "./format.js";
import { JobPanel } from "./job.js";

const MOST_ROWS = 300;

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
  const rows = result.cases.flatMap((each, index) => caseRows(each, index, methods));
  const headings = ["Case", "Quantity", ...methods.map(methodName)];
  return [
    div("row spread", element("h2", {}, "The study's result"), hint(`${count(result.replications)} replications`)),
    table("Mean squared error (and bias)", headings, rows.slice(0, MOST_ROWS), 2),
    rows.length > MOST_ROWS && hint(`These are the first ${MOST_ROWS} of ${count(rows.length)} rows.`),
    plot,
  ];
}

/** A curve of R(t) is left to the plot. */
function quantitiesOf({ parameters, quantiles, reliability, failed }) {
  const times = reliability.length > 3 ? [] : reliability;
  const figures = [
    ...Object.entries(parameters),
    ...quantiles.map((row) => [bLife(row.probability), row]),
    ...times.map((row) => [`R(${number(row.time, 10)})`, row]),
  ];
  return new Map([
    ...figures.map(([name, { mse, bias }]) => [name, `${number(mse, 3)} (${number(bias, 2)})`]),
    ...figures.filter(([, row]) => "coverage" in row).map(([name, row]) => [`${name}: coverage`, number(row.coverage)]),
    ...(failed ? [["runs with no estimate", count(failed)]] : []),
  ]);
}

function caseRows({ label, methods }, index, allMethods) {
  const columns = allMethods.map((name) => (methods[name] ? quantitiesOf(methods[name]) : new Map()));
  const names = [...new Set(columns.flatMap((column) => [...column.keys()]))];
  const caseName = label || `Case ${index}`;
  return names.map((name, row) => [row ? "" : caseName, name, ...columns.map((column) => column.get(name) ?? "")]);
}
