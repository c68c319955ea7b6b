import { scheme } from "../form/scheme.js";
import { bounds, quantities, reportLabels } from "../form/shared.js";

export default {
  key: "kaplan-meier",
  route: "nonparametric",
  question: "What share survives, with no model?",
  name: "Kaplan–Meier estimate",
  about: "This gives R(t) from the failures and suspensions alone, as a plot and a table.",
  takesFile: true,
  plots: { nonparametric: "Reliability" },

  fields(form, reading) {
    scheme(form, reading);
    quantities(form);
    bounds(form);
    reportLabels(form);
  },
};
