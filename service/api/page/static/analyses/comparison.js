import { catalogue } from "../catalogue.js";
import { fill, inlineLink } from "../dom.js";
import { scheme } from "../form/scheme.js";
import { bounds, quantities, reportLabels } from "../form/shared.js";

const WITH_THRESHOLD = "3-parameter";
const plain = (name) => name.toLowerCase().replace(/[^\p{L}]/gu, "");

export default {
  key: "comparison",
  route: "comparisons",
  question: "Which distribution fits best?",
  name: "Compare distributions",
  about: "This fits every distribution to your failures and suspensions, ranks them, and tests each one's fit.",
  takesFile: true,
  plots: { comparison: "The four best" },

  fields(form, reading) {
    form.flag("three_parameter", "Include three-parameter models", { note: "Their threshold is estimated." });
    scheme(form, reading);
    quantities(form);
    bounds(form);
    reportLabels(form);
    form.note("Choose a distribution in the result to fit it, with bounds.");
  },

  /** Each model's name in a table leads to its fit. */
  decorate(article, page) {
    for (const cell of article.querySelectorAll("tbody .text")) {
      const name = cell.textContent.trim();
      const hasThreshold = name.includes(WITH_THRESHOLD);
      const family = plain(name.replace(WITH_THRESHOLD, ""));
      const [distribution] = catalogue.distributionChoices.find(([, label]) => plain(label) === family) ?? [];
      const go = () => page.turnTo("fit", { distribution, known: {}, estimate: hasThreshold ? ["location"] : [] });
      if (distribution) fill(cell, inlineLink(name, go, { href: "#fit" }));
    }
  },
};
