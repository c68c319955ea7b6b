import { priors } from "../form/priors.js";
import { bounds, distribution, known, quantities, reportLabels } from "../form/shared.js";
import { askSteppedStresses, steppedStresses, steps, useProfiles } from "../form/steps.js";
import { heldCoefficients, temperatureScale, terms, useConditions } from "../form/stresses.js";
import { at, each, hasColumnFor, lines } from "./parts.js";

export default {
  key: "regression",
  route: "regressions",
  question: "How long at the stress of use?",
  name: "Accelerated life test",
  about: "With a column of temperatures, voltages or other stresses, this carries a test to the conditions of use.",
  takesFile: true,
  columns(form) {
    askSteppedStresses(form);
    const required = !steppedStresses(form).length;
    // A qualification test has one temperature, which divides nothing, and so the service does not point it out.
    const likely = required ? form.table.headings.filter(temperatureScale) : [];
    form.column("stress_column", "Stress columns", { required, many: true, likely });
  },
  suits: hasColumnFor("stress_column", "the stress of an accelerated test"),
  plots: {
    regression: "Probability",
    "life-stress": "Life against stress",
    residuals: "Residuals",
    "stress-profile": "Steps and ramps",
  },

  fields(form, reading) {
    const stepped = steppedStresses(form);
    const isStepped = ({ name }) => stepped.some((each) => each.name === name);
    const stresses = terms(form, [...stepped, ...stressesOf(reading).filter((stress) => !isStepped(stress))]);
    steps(form, stresses.filter(isStepped));
    useConditions(form, stresses);
    useProfiles(form, stresses);
    const family = distribution(form);
    quantities(form);
    heldCoefficients(form, stresses);
    known(form, family, { withLife: false });
    priors(form, family, stresses);
    bounds(form);
    reportLabels(form);
  },

  examples: [
    {
      name: "Capacitors: an accelerated test at three temperatures",
      text: lines(
        ["Hours", "Status", "Oven (°C)"],
        ...at(85, each("Failed", 2210, 3140, 3720), each("Suspended", 4000, 4000, 4000, 4000, 4000)),
        ...at(105, each("Failed", 690, 1080, 1350, 1610, 1940, 2380), each("Suspended", 2500, 2500)),
        ...at(125, each("Failed", 205, 330, 415, 490, 560, 680, 770, 945)),
      ),
      request: { use: [{ "Oven (°C)": 55 }] },
    },
  ],
};

function stressesOf(reading) {
  return Object.entries(reading?.stress_levels ?? {}).map(([name, levels]) => ({ name, levels }));
}
