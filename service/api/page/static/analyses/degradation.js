import { bounds, distribution, quantities, reportLabels } from "../form/shared.js";
import { heldCoefficients, namedStresses, terms, useConditions } from "../form/stresses.js";
import { lines } from "./parts.js";

const MODELS = Object.entries({
  "": "As the readings suggest",
  random_paths: "Repeated readings (random paths)",
  destructive: "Destructive readings",
  pseudo_failures: "Pseudo failure times",
});
const TIME_SCALES = Object.entries({ linear: "Time", sqrt: "Square root of time", log: "Log of time" });
const VALUE_SCALES = Object.entries({ linear: "The reading", log: "Log of the reading" });

export default {
  key: "degradation",
  route: "degradations",
  question: "How long until wear reaches its limit?",
  name: "Life from measured wear",
  about: "From readings of capacity, output or strength over time, this finds the life before anything has failed.",
  takesFile: true,
  readsItself: true,
  plots: { wear: "Paths", "wear-life": "Life", "wear-stress": "Life against stress", "wear-residuals": "Residuals" },

  columns(form) {
    form.column("id_column", "Unit column");
    form.column("value_column", "Reading column");
  },

  fields(form) {
    form.number("limit", "A unit fails at the reading", { required: true });
    form.choice("value_scale", "Paths are straight in", VALUE_SCALES, { half: true });
    form.choice("time_scale", "Against", TIME_SCALES, { half: true });
    const placeholder = "their headings, if it was accelerated";
    const stresses = terms(form, namedStresses(form, "Stress columns", { placeholder, mentionedAs: "terms" }));
    useConditions(form, stresses);
    if (form.choice("model", "Model", MODELS) === "pseudo_failures") distribution(form);
    quantities(form);
    heldCoefficients(form, stresses);
    bounds(form);
    reportLabels(form);
  },

  examples: [
    {
      name: "Cells: capacity that fades toward 80%",
      text: lines(
        ["Cycles", "C1", "C2", "C3", "C4", "C5", "C6"],
        [0, 100.4, 99.1, 101.2, 99.8, 98.9, 100.6],
        [150, 98.3, 97.7, 99.0, 98.6, 96.7, 99.1],
        [300, 96.9, 95.8, 96.5, 96.9, 95.1, 97.0],
        [450, 94.7, 94.6, 94.6, 95.7, 92.8, 95.6],
        [600, 93.2, 92.9, 92.2, 94.3, 91.1, 93.6],
      ),
      request: { limit: 80 },
    },
  ],
};
