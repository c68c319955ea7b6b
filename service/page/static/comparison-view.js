// A comparison's reply: the distributions, ranked.

import { curlDisclosure } from "./curl.js";
import { disclosure, element, hint, link, table } from "./dom.js";
import { distributionName, number } from "./format.js";

const HEADINGS = ["Distribution", "AICc", "Behind the best", "BIC", "Log-likelihood", "p-value of fit"];

export function comparisonView(request, { models, not_fitted }, onChoose) {
  const fixed = (value) => value?.toFixed(2).replace("-", "−") ?? "–";
  const rows = models.map(({ distribution, aicc, bic, log_likelihood, goodness_of_fit }) => [
    link(distributionName(distribution), () => onChoose(distribution)),
    ...[aicc, aicc === null ? null : aicc - models[0].aicc, bic, log_likelihood].map(fixed),
    number(goodness_of_fit.p_value, 2),
  ]);
  const reasons = not_fitted.map(({ distribution, detail }) => hint(`${distributionName(distribution)}: ${detail}`));
  return [
    element("h2", {}, "All distributions compared"),
    hint(
      "Choose one to fit it. The data hardly tell apart those that are less than 2 behind the best, and a p-value " +
        "under 0.05 speaks against a distribution. Thresholds are held at 0, and every other parameter is estimated.",
    ),
    rows.length && table("The best first", HEADINGS, rows),
    reasons.length && disclosure(`${reasons.length} could not be fitted`, reasons),
    curlDisclosure("v1/comparisons", request),
  ];
}
