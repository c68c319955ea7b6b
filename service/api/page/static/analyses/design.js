import { confidence, distribution, known, parameters, reportLabels, withUnit } from "../form/shared.js";
import { coefficientName, namedStresses, terms } from "../form/stresses.js";

const AIMS = [
  ["best", "The best plans for one stress"],
  ["own", "How good my own plan is"],
  ["plain", "A plan for one condition"],
];

export default {
  key: "design",
  route: "designs",
  question: "At what stresses should I test?",
  name: "Test design",
  about: "From your guesses at the life, this finds the stresses and units that estimate a B-life best.",
  action: "Design the test",
  plots: { design: "Precision against the low level", "design-units": "Precision against the units" },
  start: {
    distribution: "weibull",
    terms: [{ stress: "Oven", relationship: "arrhenius", unit: "celsius" }],
    truth: { Oven: 0.7, shape: 2, scale: 60000 },
    use: [{ Oven: 55 }],
    highest: { Oven: 150 },
    units: 60,
    test_time: 2000,
  },

  fields(plainForm) {
    const form = withUnit(plainForm);
    const aim = form.choice("aim", "Find", AIMS, { unsent: true, routine: true });
    const stresses = aim === "plain" ? [] : plannedStresses(form);
    for (const { name } of stresses) form.number(["use", 0, name], `${name} in use`, { required: true, half: true });
    if (aim === "best")
      for (const { name } of stresses)
        form.number(["highest", name], `Highest ${name}`, { required: true, half: true });
    const family = distribution(form);
    guesses(form, family, stresses);
    form.number("test_time", "Test time", { required: true, half: true, time: true });
    form.percent("quantile", "B-life (% failed)", { half: true, placeholder: "10" });
    if (aim === "own") ownSamples(form, stresses);
    else form.number("units", "Units on test", { half: true, placeholder: "to be found" });
    const note = "The factor by which the bounds may stand off the estimate, such as 2.";
    form.number("precision", "Precision to reach", { half: true, note });
    confidence(form);
    known(form, family, { withLife: false });
    form.section("Simulation", (section) => {
      section.number("replications", "Simulated tests", { half: true, placeholder: "automatic" });
      section.number("seed", "Seed", { half: true, placeholder: "0" });
    });
    reportLabels(form);
  },
};

function plannedStresses(form) {
  const note = "Give each a name. A plan of your own may have several, with commas between them.";
  return terms(form, namedStresses(form, "Stresses", { required: true, note }), { withCategories: false });
}

function guesses(form, family, stresses) {
  for (const { name, relationship } of stresses) {
    form.number(["truth", name], `Guessed ${coefficientName({ name, relationship })}`, {
      required: true,
      key: `truth ${name} ${relationship}`, // an energy is no exponent
    });
  }
  parameters(form, "truth", "Guessed", family, { required: true });
  if (stresses.length) form.note("The guessed life is that in use.");
}

function ownSamples(form, stresses) {
  const describe = (sample) => {
    for (const { name } of stresses) sample.number(["at", name], name, { required: true, half: true });
    sample.number("units", "Units", { required: true, half: true });
  };
  form.repeat("samples", "Sample", describe, { least: 2, copies: true });
}
