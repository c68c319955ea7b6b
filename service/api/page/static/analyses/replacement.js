import { scheme } from "../form/scheme.js";
import { bounds, distribution, known, reportLabels } from "../form/shared.js";
import { each, lines } from "./parts.js";

export default {
  key: "replacement",
  route: "replacements",
  question: "When should I replace a part?",
  name: "Planned replacement",
  about: "From failures and suspensions, this finds the age at which planned replacement costs least, and its saving.",
  takesFile: true,
  plots: { replacement: "Cost" },

  fields(form, reading) {
    form.number("costs/planned", "Cost of a planned replacement", { required: true });
    const note = "All of it: the replacement, and the damage and downtime too.";
    form.number("costs/failure", "Cost of a failure", { required: true, note });
    form.numbers("ages", "Other ages to cost", { time: true, note: "Such as the one now in use." });
    const family = distribution(form);
    scheme(form, reading);
    known(form, family);
    bounds(form);
    reportLabels(form);
  },

  examples: [
    {
      name: "Belts: when to replace them",
      text: lines(
        ["Hours", "Status"],
        ...each("Failed", 410, 560, 640, 730, 790, 880, 950, 1040, 1130),
        ...each("Running", 1200, 1200, 1200),
      ),
      request: { costs: { planned: 200, failure: 1500 } },
    },
  ],
};
