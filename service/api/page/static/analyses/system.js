import { life, sharedUnit } from "../form/life.js";
import { bounds, quantities, reportLabels } from "../form/shared.js";

const STRUCTURE =
  "Join the parts’ names with series(…), parallel(…) and 2 of (…). Each mention of a name is one more unit.";

export default {
  key: "system",
  route: "systems",
  question: "How reliable is a system of parts?",
  name: "System of parts",
  about: "From parts that were tested apart, this finds the life of the system, and the part that limits it.",
  plots: { system: "Reliability" },
  start: {
    parts: [
      { label: "fan", distribution: "weibull", known: { shape: 2, scale: 3000 } },
      { label: "board", distribution: "exponential", known: { scale: 40000 } },
    ],
    structure: "series(parallel(fan, fan), board)",
    reliability_at: [1000],
  },

  fields(plainForm) {
    plainForm.repeat("parts", "Part", part, { most: 100 });
    structure(plainForm);
    const form = sharedUnit(plainForm);
    quantities(form);
    bounds(form);
    reportLabels(form);
  },
};

export function structure(form) {
  form.text("structure", "Structure", { placeholder: "all in series", note: STRUCTURE });
}

function part(form) {
  form.text("label", "Name", { required: true });
  life(form);
}
