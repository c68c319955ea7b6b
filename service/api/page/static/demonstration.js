// Planning a demonstration test: how many units, for how long.

import { byId, disclosure, div, fill } from "./dom.js";
import { choice, field, flag, inputOf, readFields, requireFilled, writeFields } from "./fields.js";
import { knownFields } from "./known-fields.js";
import { recall, remember } from "./memory.js";
import { labelFields } from "./model-form.js";
import { Panel } from "./panel.js";
import { reportView } from "./report.js";

const EXAMPLE = {
  target: { reliability: 0.9, time: 1000 },
  confidence: 0.9,
  distribution: "weibull",
  known: { shape: 2 },
  test_time: 1500,
};

/** Returns what to call when the view is shown. */
export function setUpDemonstration({ distributions, distributionChoices }) {
  const view = byId("plan-view");
  const [form, output] = [view.querySelector("form"), view.querySelector(".outputs")];
  const panel = new Panel(output, form);
  const goal = choice("goal", "The test must show", [["reliability", "A reliability"], ["mean", "A mean life"]]);
  const none = ["", "None: a success-run test"];
  const distribution = choice("/distribution", "Assumed distribution", [none, ...distributionChoices], {
    onchange: rebuildKnown,
  });
  const targets = {
    reliability: [
      field("/target/reliability", "Reliability (%)", { kind: "percent", required: true }),
      field("/target/time", "At time"),
    ],
    mean: [field("/target/mean", "Mean life (MTTF or MTBF)", { required: true, wide: true })],
  };
  const known = div("pairs");
  const fields = div(
    "stack",
    div("pairs", ...Object.values(targets)),
    div(
      "pairs",
      field("/confidence", "Confidence (%)", { kind: "percent", placeholder: "95" }),
      field("/allowed_failures", "Failures allowed", { placeholder: "0" }),
    ),
    distribution,
    known,
    div(
      "pairs",
      field("/test_time", "Test time per unit", { note: "Leave it empty to find it." }),
      field("/units", "Units on test", { note: "Leave it empty to find it." }),
    ),
    disclosure(
      "Chance of passing, title and unit",
      field("/life_ratios", "True life, in multiples of the target", { kind: "numbers", placeholder: "1.5, 2, 3" }),
      labelFields(),
    ),
  );

  function rebuildKnown() {
    const { value } = inputOf(distribution);
    fill(
      known,
      knownFields(distributions.get(value)?.parameters ?? [], { withLife: false, required: true }),
      value === "exponential" && flag("/replacement", "Failed units are replaced", "true", { kind: "json" }),
    );
  }

  function offerTarget() {
    for (const [name, nodes] of Object.entries(targets)) {
      for (const node of nodes) node.hidden = inputOf(node).disabled = name !== inputOf(goal).value;
    }
  }

  const plan = () =>
    panel.show(async () => {
      requireFilled(form);
      const json = readFields(fields);
      remember("demonstration", json);
      return reportView({ name: "demonstration", route: "demonstrations", json }, { demonstration: "Chance of passing" });
    });

  const start = recall("demonstration") ?? EXAMPLE;
  fill(view.querySelector(".fields"), goal, fields);
  inputOf(goal).value = "mean" in start.target ? "mean" : "reliability";
  inputOf(distribution).value = start.distribution ?? "";
  rebuildKnown();
  writeFields(fields, start);
  offerTarget();
  form.addEventListener("change", () => {
    offerTarget();
    if (form.checkValidity()) plan();
    else panel.wait("How many units, for how long?", "Fill in the target, and the spread of lives that you assume.");
  });
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    plan();
  });
  return () => output.firstChild || plan();
}
