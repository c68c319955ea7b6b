import { catalogue } from "../catalogue.js";
import { div, element, headline, table, warning } from "../dom.js";
import { distribution, parameters } from "../form/shared.js";
import { bLife, count, distributionName, namedValues, number, shorthand } from "../format.js";
import { worded } from "../messages.js";

const CRITERIA = {
  quantile_variance: "A B-life",
  d_optimal: "All parameters (D-optimal)",
  a_optimal: "All parameters (A-optimal)",
};

export default {
  key: "removals",
  route: "plans",
  question: "When should survivors come off a test?",
  name: "Progressive removals",
  about: "This finds the removals that give the most precision in the time that you have, beside plain Type-II.",
  action: "Find the best plan",
  job: { kind: "plan", noun: "plan", resultView },
  start: {
    distribution: "weibull",
    truth: { scale: 1000, shape: 2 },
    n: 20,
    m: 8,
    criterion: { type: "d_optimal" },
    max_expected_duration: 1200,
  },

  fields(form) {
    const family = distribution(form);
    // Plans cover location-scale models, so a shape outside those is taken as known.
    const isHeld = (name) => catalogue.distributions.get(family).amle_needs_known.includes(name);
    const options = { required: true, withThreshold: false };
    form.put("truth", {});
    parameters(form, "truth", "Your guess at", family, { ...options, only: (name) => !isHeld(name) });
    parameters(form, "known", "Known", family, { ...options, only: isHeld });
    if (form.choice("criterion/type", "Most precise for", Object.entries(CRITERIA)) === "quantile_variance") {
      form.percent("criterion/probability", "B-life (% failed)", { required: true, initial: "10" });
    }
    form.number("n", "Units on test, n", { required: true, half: true });
    form.number("m", "Failures, m", { required: true, half: true });
    const note = "On the mean time to the last failure. A single test may run longer.";
    form.number("max_expected_duration", "Limit on the expected duration", { placeholder: "none", note });
  },
};

function resultView({ request, result }, plot, guide) {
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
  return [
    element("h2", {}, `${distributionName(request.distribution)} test plan`),
    element("p", {}, `${planned(request)} ${searched(request, search)}`),
    div(
      "headlines",
      headline("Remove at each failure", shorthand(plans[0].removals), "3*0 stands for 0, 0, 0"),
      headline("Precision", `× ${number(plans[0].efficiency)}`, "relative to plain Type-II"),
      headline("Expected duration", duration(plans[0]), `plain Type-II: ${duration(baseline)}`),
    ),
    warnings.map(({ message, mentions }) => warning(worded(message, mentions, guide))),
    plot,
    table("The best plans", ["Plan", "Removals", "Precision", "Expected duration", "Criterion"], rows, 2),
    simulationTable(named, result.replications),
  ];
}

function planned({ n, m, truth, known, criterion }) {
  const aim = criterion.probability ? bLife(criterion.probability) : CRITERIA[criterion.type].replace("All", "all");
  return `For ${n} units and ${m} failures, with ${namedValues({ ...truth, ...known })}, most precise for ${aim}.`;
}

function searched({ max_expected_duration: limit }, { method, schemes }) {
  const within = limit ? ` that is expected to end by ${limit}` : "";
  if (method === "exhaustive") return `Of ${count(schemes)} schemes, it is the best${within}.`;
  return `Of ${number(schemes, 2)} schemes, a local search found none better${within}.`;
}

function simulationTable(named, replications) {
  const rows = named.flatMap(([plan, { simulation }]) => {
    const quantiles = simulation?.quantiles.map((row) => [bLife(row.probability), row]) ?? [];
    const lines = [...quantiles, ...Object.entries(simulation?.parameters ?? {})].map(([name, row]) => [
      name,
      `${number(row.mse, 3)} ± ${number(row.mse_se, 2)}`,
      number(row.mean_width, 3),
      number(row.coverage, 3),
    ]);
    return lines.length ? [`Plan ${plan}`, ...lines] : [];
  });
  const headings = ["Quantity", "MSE", "Mean width of bounds", "Coverage"];
  return rows.length && table(`In ${count(replications)} simulated tests`, headings, rows);
}
