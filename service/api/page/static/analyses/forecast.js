import { scheme } from "../form/scheme.js";
import { bounds, distribution, known, reportLabels } from "../form/shared.js";
import { MIXTURES } from "./mixture.js";
import { lines } from "./parts.js";

const isNevada = (reading) => reading?.read_as.form === "nevada";

export default {
  key: "forecast",
  route: "forecasts",
  question: "How many more will fail?",
  name: "Forecast failures",
  about: "From a fleet's ages, or a chart of warranty returns, this forecasts the failures to come.",
  takesFile: true,
  suits: (reading) => isNevada(reading) && "This is a chart of returns by shipment.",
  plots: { forecast: "Forecast" },

  fields(form, reading) {
    const note = "One span or several. The units still running are those at risk.";
    const initial = isNevada(reading) ? "1, 3, 6, 12" : "";
    form.numbers("horizons", "Time ahead", { required: true, time: true, initial, note });
    form.number("warranty", "Warranty (age)", { half: true, time: true, placeholder: "never ends" });
    if (form.offers("cost")) form.number("cost", "Cost of a failure", { half: true });
    if (form.offers("replacement")) form.flag("replacement", "Each failed unit is replaced by a new one");
    form.repeat("shipments", "Future shipment", shipment, { least: 0 });
    const family = distribution(form);
    form.choice("model", "Populations", [["", "One population"], ...MIXTURES]);
    scheme(form, reading);
    known(form, family);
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

function shipment(form) {
  form.number("count", "Units", { required: true, half: true });
  form.number("start", "From now", { required: true, half: true, time: true });
}
