// A comparison's reply: the distributions, ranked.

import { curlDisclosure } from "./curl.js";
import { disclosure, element, hint, link, table } from "./dom.js";
import { distributionName } from "./format.js";

const HEADINGS = ["Distribution", "ΔAICc", "p-value", "AICc", "BIC", "Log-likelihood"];

export function comparisonView(request, { models, not_fitted }, onChoose) {
  const fixed = (value, places = 2) => value?.toFixed(places).replace("-", "−") ?? "–";
  const rows = models.map(({ distribution, aicc, bic, log_likelihood, goodness_of_fit }) => [
    link(distributionName(distribution), () => onChoose(distribution)),
    fixed(aicc === null ? null : aicc - models[0].aicc),
    fixed(goodness_of_fit.p_value, 3),
    ...[aicc, bic, log_likelihood].map((value) => fixed(value)),
  ]);
  const reasons = not_fitted.map(({ distribution, detail }) => hint(`${distributionName(distribution)}: ${detail}`));
  return [
    element("h2", {}, "All distributions compared"),
    hint(
      "Choose one to fit it. With a ΔAICc under 2, the data hardly tell a distribution from the best; a p-value " +
        "under 0.05 speaks against its fit. Thresholds are held at 0, and every other parameter is estimated.",
    ),
    rows.length && table("The best first", HEADINGS, rows),
    reasons.length && disclosure(`${reasons.length} could not be fitted`, reasons),
    curlDisclosure("v1/comparisons", request),
  ];
}
