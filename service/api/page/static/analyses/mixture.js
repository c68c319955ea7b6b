import { scheme } from "../form/scheme.js";
import { bounds, distribution, known, quantities, reportLabels } from "../form/shared.js";

export const MIXTURES = [
  ["defective", "Only a fraction can fail"],
  ["two_populations", "Two populations"],
];

export default {
  key: "mixture",
  route: "mixtures",
  question: "Is there a weak subpopulation?",
  name: "Subpopulations",
  about: "From failures and suspensions, this finds a defective fraction, or two populations and the life of each.",
  takesFile: true,
  plots: { mixture: "Probability" },

  fields(form, reading) {
    form.choice("model", "Populations", MIXTURES);
    const family = distribution(form);
    scheme(form, reading);
    quantities(form);
    known(form, family);
    bounds(form);
    reportLabels(form);
  },
};
