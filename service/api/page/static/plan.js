// Starting a plan, and its table.

import { byId, div, element, empty, fill, headline, hint, table, warning } from "./dom.js";
import { choice, field, inputOf, readFields, writeFields } from "./fields.js";
import { bLife, count, distributionName, number, shorthand } from "./format.js";
import { JobPanel } from "./job.js";
import { withLabels } from "./labels.js";

const CRITERIA = Object.entries({
  quantile_variance: "A B-life",
  d_optimal: "All parameters (D-optimal)",
  a_optimal: "All parameters (A-optimal)",
});
const EXAMPLE = {
  distribution: "weibull",
  truth: { scale: 1000, shape: 2 },
  n: 20,
  m: 8,
  criterion: { type: "d_optimal", probability: 0.1 },
  max_expected_duration: 1200,
};

export function setUpPlan({ distributions, distributionChoices }) {
  const view = byId("removals-view");
  const distribution = choice("/distribution", "Distribution", distributionChoices, { onchange: rebuildGuesses });
  const criterion = choice("/criterion/type", "Most precise for", CRITERIA, { onchange: offerBLife });
  const percent = field("/criterion/probability", "B-life (% failed)", { kind: "percent" });
  const guesses = div("pairs");
  const sizes = div("pairs", field("/n", "Units on test, n"), field("/m", "Failures, m"));
  const note = "On the mean time to the last failure. A single test may run longer.";
  const limit = field("/max_expected_duration", "Limit on the expected duration", { placeholder: "none", note });
  const fields = fill(view.querySelector(".fields"), distribution, guesses, sizes, criterion, percent, limit);

  /** Plans cover location-scale models, so a shape outside those is taken as known. */
  function rebuildGuesses() {
    const { parameters, amle_needs_known: held } = distributions.get(inputOf(distribution).value);
    const guess = ({ name }) =>
      held.includes(name) ? field(`/known/${name}`, `Known ${name}`) : field(`/truth/${name}`, `Your guess at ${name}`);
    fill(guesses, parameters.filter(({ threshold }) => !threshold).map(guess));
  }

  function offerBLife() {
    percent.hidden = inputOf(percent).disabled = inputOf(criterion).value !== "quantile_variance";
  }

  inputOf(distribution).value = EXAMPLE.distribution;
  rebuildGuesses();
  writeFields(fields, EXAMPLE);
  offerBLife();
  const idle = empty("When should survivors come off?", "The best schemes appear here, beside plain Type-II.");
  const request = () => ({ truth: {}, ...readFields(fields) });
  new JobPanel(view, { name: "plan", route: "v1/plans", idle, request, resultView });
}

function resultView({ request, result }, plot) {
  const { plans, baseline, search, warnings } = result;
  const named = [...plans.map((plan, index) => [`${index + 1}`, plan]), ["Type-II", baseline]];
  const duration = (plan) => (plan.expected_duration === null ? "infinite" : number(plan.expected_duration));
  const rows = named.map(([name, plan]) => [
    name,
    shorthand(plan.removals),
    number(plan.efficiency),
    duration(plan),
    number(plan.criterion),
  ]);
  const searched =
    search.method === "exhaustive"
      ? `the best of all ${count(search.schemes)} schemes`
      : `the best that a local search found, of ${number(search.schemes, 2)} schemes`;
  return [
    div("row spread", element("h2", {}, `${distributionName(request.distribution)} test plan`), hint(searched)),
    div(
      "headlines",
      headline("Remove at each failure", shorthand(plans[0].removals), "3*0 stands for 0, 0, 0"),
      headline("Precision", `× ${number(plans[0].efficiency)}`, "relative to plain Type-II"),
      headline("Expected duration", duration(plans[0]), `plain Type-II: ${duration(baseline)}`),
    ),
    warnings.map(({ message }) => warning(withLabels(message))),
    plot,
    table("The best plans", ["Plan", "Removals", "Precision", "Expected duration", "Criterion"], rows, 2),
    simulationTable(named, result.replications),
  ];
}

function simulationTable(named, replications) {
  const rows = named.flatMap(([plan, { simulation }]) => {
    const quantiles = simulation?.quantiles.map((row) => [bLife(row.probability), row]) ?? [];
    return [...quantiles, ...Object.entries(simulation?.parameters ?? {})].map(([name, row], index) => [
      index ? "" : plan,
      name,
      `${number(row.mse, 3)} ± ${number(row.mse_se, 2)}`,
      number(row.mean_width, 3),
      number(row.coverage, 3),
    ]);
  });
  const headings = ["Plan", "Quantity", "MSE", "Mean width of bounds", "Coverage"];
  return rows.length && table(`In ${count(replications)} simulated tests`, headings, rows, 2);
}
