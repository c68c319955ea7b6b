// The fields of priors: a range for each parameter, and in a regression for each coefficient.

import { catalogue } from "../catalogue.js";
import { capitalised } from "../format.js";
import { lifeParameter, timeKind } from "./shared.js";
import { coefficientName } from "./stresses.js";

const NOTE = "What earlier designs or tests showed. With a range, the bounds are credible bounds, given that range.";

function range(form, name, label, { key, time }) {
  const prior = form.within(["prior", name], key);
  const end = (side, word, more) => prior.number(side, `${label} ${word}`, { half: true, time, ...more });
  const lower = end("lower", "from");
  const upper = end("upper", "to", { required: lower !== undefined });
  if (lower === undefined && upper === undefined) return;
  prior.percent("probability", `${label}: probability of that range (%)`, {
    least: 1,
    most: 99.9999,
    placeholder: "95",
  });
}

/** With `stresses`, each of which has its `relationship`, the life is not a parameter and their coefficients are. */
export function priors(form, family, stresses) {
  const describe = (section) => {
    section.note(NOTE);
    for (const { name, relationship } of stresses ?? []) {
      if (!relationship || relationship === "categorical") continue;
      const label = capitalised(coefficientName({ name, relationship }));
      range(section, name, label, { key: `prior/${relationship}/${name}` });
    }
    const all = catalogue.distributions.get(family)?.parameters ?? [];
    const life = lifeParameter(all);
    for (const { name, threshold } of all.toReversed()) {
      if (threshold ? !form.stated.estimate : stresses && name === life) continue;
      const label = threshold ? "Threshold" : capitalised(name);
      range(section, name, label, { key: `prior/${family}/${name}`, time: timeKind(name) });
    }
  };
  form.section("Prior knowledge", describe, { name: "prior" });
}
