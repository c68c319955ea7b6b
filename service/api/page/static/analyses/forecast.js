import { columnsFor } from "../form/form.js";
import { scheme } from "../form/scheme.js";
import { bounds, distribution, known, reportLabels } from "../form/shared.js";
import { terms, useCondition } from "../form/stresses.js";
import { MIXTURES } from "./mixture.js";
import { lines } from "./parts.js";

const isNevada = (reading) => ["nevada", "claims_and_sales"].includes(reading?.read_as.form);

export default {
  key: "forecast",
  route: "forecasts",
  question: "How many more will fail?",
  name: "Forecast failures",
  about: "From a fleet's ages, or a chart of warranty returns, this forecasts the failures to come.",
  takesFile: true,
  takesSales: true,
  suits: (reading) => isNevada(reading) && "These are warranty returns by shipment.",
  plots: { forecast: "Forecast" },

  fields(form, reading) {
    const note = "One span or several. The units still running are those at risk.";
    const initial = isNevada(reading) ? "1, 3, 6, 12" : "";
    form.numbers("horizons", "Time ahead", { required: true, time: true, initial, note });
    form.number("warranty", "Warranty (age)", { half: true, time: true, placeholder: "never ends" });
    form.number("cost", "Cost of a failure", { half: true });
    form.flag("replacement", "Each failed unit is replaced by a new one");
    form.repeat("shipments", "Future shipment", shipment, { least: 0 });
    const basis = basisOf(form, reading);
    if (basis === "modes") form.put("competing_modes", {});
    if (basis === "stresses") regression(form, columnsFor("stress_column", reading?.read_as.pooled));
    const family = distribution(form);
    if (!basis) {
      form.choice("model", "Populations", [["", "One population"], ...MIXTURES]);
      scheme(form, reading);
    }
    known(form, family, { withLife: basis !== "stresses" });
    bounds(form);
    reportLabels(form);
  },

  examples: [
    {
      name: "Chargers: warranty returns by month",
      text: lines(
        ["Month shipped", "Units shipped", "Feb 2025", "Mar 2025", "Apr 2025", "May 2025"],
        ["Jan 2025", 700, 1, 3, 2, 6],
        ["Feb 2025", 850, "", 2, 3, 6],
        ["Mar 2025", 900, "", "", 1, 4],
        ["Apr 2025", 1100, "", "", "", 2],
      ),
      request: { warranty: 12 },
    },
  ],
};

/** There is a choice only where the data have a column of modes or of stresses. */
function basisOf(form, reading) {
  const choices = [["", "All failures together"]];
  if (columnsFor("mode_column", reading?.read_as.pooled).length) choices.push(["modes", "Each failure mode"]);
  if (columnsFor("stress_column", reading?.read_as.pooled).length) choices.push(["stresses", "Life against stress"]);
  return choices.length > 1 ? form.choice("basis", "Fit", choices, { unsent: true }) : undefined;
}

function regression(form, columns) {
  const stresses = columns.map((name) => ({ name }));
  useCondition(form.within("use"), terms(form.within("regression"), stresses));
  form.repeat("running", "Batch in use", batch, { least: 0 });
}

function batch(form) {
  form.number("count", "Units", { required: true, half: true });
  form.number("time", "Age", { required: true, half: true, time: true });
}

function shipment(form) {
  form.number("count", "Units", { required: true, half: true });
  form.number("start", "From now", { required: true, half: true, time: true });
}
