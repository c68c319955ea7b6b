// A comparison's reply: the distributions, ranked.

import { curlDisclosure } from "./curl.js";
import { disclosure, div, element, hint, link, table, warning } from "./dom.js";
import { flag } from "./fields.js";
import { bLife, distributionName, number } from "./format.js";
import { withLabels } from "./labels.js";
import { saveButtons } from "./report.js";

const modelName = ({ distribution, three_parameter }) =>
  distributionName(distribution) + (three_parameter ? ", 3-parameter" : "");
const fixed = (value, places = 2) => value?.toFixed(places) ?? "–";

export function comparisonView(question, { models, not_fitted, warnings = [] }, { onChoose, onThreeParameter }) {
  const { quantiles, unit, three_parameter: checked } = question.json;
  const bLives = quantiles.map((fraction) => bLife(fraction) + (unit ? ` (${unit})` : ""));
  const headings = ["Distribution", ...bLives, "ΔAICc", "p-value", "AICc", "BIC", "Log-likelihood"];
  const rows = models.map((model) => [
    link(modelName(model), () => onChoose(model)),
    ...model.quantiles.map(({ value }) => number(value)),
    fixed(model.aicc === null ? null : model.aicc - models[0].aicc),
    fixed(model.goodness_of_fit.p_value, 3),
    ...[model.aicc, model.bic, model.log_likelihood].map((value) => fixed(value)),
  ]);
  const reasons = not_fitted.map((model) => hint(`${modelName(model)}: ${withLabels(model.detail)}`));
  const onchange = ({ target }) => onThreeParameter(target.checked);
  return [
    div("row spread", element("h2", {}, "All distributions compared"), saveButtons(question)),
    hint(
      "Choose one to fit it. Where ΔAICc is under 2, the data do not distinguish a distribution from the " +
        "best-fitting one. A p-value under 0.05 speaks against its fit.",
    ),
    flag("three_parameter", "Include three-parameter models, whose threshold is estimated", "true", { checked, onchange }),
    ...warnings.map(({ message }) => warning(withLabels(message))),
    rows.length && table("The best first", headings, rows),
    reasons.length && disclosure(`${reasons.length} could not be fitted`, reasons),
    curlDisclosure("v1/comparisons", question.json),
  ];
}
