import { catalogue } from "../catalogue.js";
import { confidence, parameters, reportLabels, withUnit } from "../form/shared.js";

const GOALS = [
  ["reliability", "A reliability"],
  ["mean", "A mean life"],
];

export default {
  key: "demonstration",
  route: "demonstrations",
  question: "How many units must I test?",
  name: "Demonstration test",
  about: "This finds how many units to test, and for how long, so that passing shows your target.",
  action: "Plan the test",
  plots: { demonstration: "Chance of passing" },
  start: {
    target: { reliability: 0.9, time: 1000 },
    confidence: 0.9,
    distribution: "weibull",
    known: { shape: 2 },
    test_time: 1500,
  },

  fields(plainForm) {
    const form = withUnit(plainForm);
    target(form);
    confidence(form);
    form.number("allowed_failures", "Failures allowed", { half: true, placeholder: "0" });
    const choices = [["", "None: a success-run test"], ...catalogue.distributionChoices];
    const family = form.choice("distribution", "Assumed distribution", choices);
    parameters(form, "known", "Known", family, { withLife: false, required: true });
    if (family === "exponential") form.flag("replacement", "Failed units are replaced");
    // A success run lasts for the target's own time.
    if (family) form.number("test_time", "Test time per unit", { half: true, time: true, placeholder: "to be found" });
    form.number("units", "Units on test", { half: true, placeholder: "to be found" });
    if (form.offers("acceleration_factor")) {
      const note = "An hour on test is this many in use. The test time is time on test.";
      form.number("acceleration_factor", "Acceleration factor", { placeholder: "1", note });
    }
    form.section("Chance of passing", (section) => {
      if (family) section.numbers("life_ratios", "True life, in multiples of the target", { placeholder: "1.5, 2, 3" });
    });
    reportLabels(form);
  },
};

function target(form) {
  const seeded = (request) => (request.target?.mean ? "mean" : "reliability");
  if (form.choice("goal", "The test must show", GOALS, { unsent: true, routine: true, seeded }) === "mean") {
    form.number("target/mean", "Mean life (MTTF or MTBF)", { required: true, time: true });
    return;
  }
  form.percent("target/reliability", "Reliability (%)", { required: true, half: true, isLarge: true });
  form.number("target/time", "At time", { half: true, time: true });
}
