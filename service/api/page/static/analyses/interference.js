import { life, sharedUnit } from "../form/life.js";
import { bounds, reportLabels } from "../form/shared.js";

export default {
  key: "interference",
  route: "interferences",
  question: "How often does stress exceed strength?",
  name: "Stress against strength",
  about: "This finds the chance that a load exceeds a unit’s strength, or that one design outlasts another.",
  plots: { interference: "Overlap" },
  start: {
    stress: { distribution: "normal", known: { location: 300, scale: 30 } },
    strength: { distribution: "normal", known: { location: 450, scale: 40 } },
  },

  fields(plainForm) {
    plainForm.group("stress", "Stress", (form) => life(form, "stress"));
    plainForm.group("strength", "Strength", (form) => life(form, "strength"));
    const form = sharedUnit(plainForm);
    bounds(form);
    reportLabels(form);
  },
};
