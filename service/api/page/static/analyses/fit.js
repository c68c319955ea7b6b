import { priors } from "../form/priors.js";
import { scheme } from "../form/scheme.js";
import { bounds, distribution, known, method, quantities, reportLabels, withAmles } from "../form/shared.js";
import { each, lines } from "./parts.js";

export default {
  key: "fit",
  route: "estimates",
  question: "How long do they last?",
  name: "Fit a distribution",
  about: "From failures and suspensions, this gives B10, the mean life and R(t), with their bounds and plots.",
  takesFile: true,
  refine: withAmles,
  plots: { probability: "Probability", reliability: "Reliability", hazard: "Hazard", density: "Density" },

  fields(form, reading) {
    const family = distribution(form);
    method(form, family);
    scheme(form, reading);
    quantities(form);
    known(form, family);
    priors(form, family);
    bounds(form);
    reportLabels(form);
  },

  // The data are made up, but for the insulation's.
  examples: [
    {
      name: "Pumps: failures and suspensions",
      text: lines(
        ["Hours", "Status"],
        ...each("Failed", 415, 690, 845, 1010, 1175, 1290, 1460, 1585, 1770, 1935, 2210, 2430),
        ...each("Suspended", 620, 1340, 1880, 2500, 2500, 2500, 2500, 2500),
      ),
      request: { reliability_at: [1000] },
    },
    {
      name: "Seals: found failed at inspections",
      text: lines(
        ["Start", "End", "Count"],
        ["*", 200, 2],
        [200, 400, 9],
        [400, 600, 11],
        [600, 900, 10],
        [900, 1200, 6],
        [1200, "*", 12],
      ),
      request: { distribution: "lognormal", quantiles: [0.1, 0.5] },
    },
    {
      name: "Relays: stopped at the 7th failure of 20",
      text: lines("Kilocycles", 212, 298, 371, 405, 468, 522, 559),
      request: { scheme: { type: "type2", n: 20, r: 7 } },
    },
    {
      name: "Bearings: no failure, and a known shape",
      text: lines(["Hours", "Status", "Count"], [1500, "Suspended", 12], [2200, "Suspended", 4]),
      request: { known: { shape: 1.5 }, sides: "lower", confidence: 0.9, reliability_at: [1000] },
    },
    {
      name: "Valves: two failures, and a range for the shape",
      text: lines(["Hours", "Status", "Count"], [950, "Failed", 1], [1620, "Failed", 1], [1800, "Suspended", 22]),
      request: { prior: { shape: { lower: 1.5, upper: 3 } } },
    },
    {
      // Minutes to the breakdown of electrical insulation, as Kang, Cho and Han (2008) censor them.
      name: "Insulation (Lawless, 1982): progressive removals",
      text: lines(["Minutes", "Removals"], [12.3, 0], [21.8, 2], [28.6, 0], [46.9, 2], [75.3, 2], [98.1, 0]),
      request: { distribution: "half_logistic", estimate: ["location"], reliability_at: [50] },
    },
  ],
};
