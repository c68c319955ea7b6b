// The fields of life against stress: how each stress acts, its levels in use, and the coefficients that are held.
// A stress is its `name` and the `levels` that were tested. Its answers are filed under its name.

import { catalogue } from "../catalogue.js";
import { choicesOf } from "./shared.js";

const RELATIONSHIPS = {
  "": "Choose…",
  arrhenius: "Arrhenius",
  eyring: "Eyring",
  power: "Inverse power",
  reciprocal: "Reciprocal (1 / stress)",
  linear: "Linear",
  categorical: "Categories",
};
const THERMAL = ["arrhenius", "eyring"];
const SCALES = [
  ["", "Choose…"],
  ["celsius", "°C"],
  ["kelvin", "K"],
  ["fahrenheit", "°F"],
];
const SCALES_IN_A_HEADING = {
  celsius: /celsius|℃|(°|deg\w*)\s*C\b|[([]C[)\]]|(temp\w*|oven|chamber)[\s_]C$/i,
  kelvin: /kelvin|temp.*[([]K[)\]]/i,
  fahrenheit: /fahrenheit|℉|(°|deg\w*)\s*F\b|temp.*[([]F[)\]]/i,
};
const MOST_USES = 100;

const termForm = (form, { name }, index) => form.within(["terms", index], `term ${name}`);
export const temperatureScale = (heading) =>
  Object.keys(SCALES_IN_A_HEADING).find((unit) => SCALES_IN_A_HEADING[unit].test(heading)) ?? "";
const isText = (level) => typeof level === "string";

export const coefficientName = ({ name, relationship }) =>
  THERMAL.includes(relationship) ? `activation energy of ${name} (eV)` : `coefficient of ${name}`;

/** Asks for the stresses by name, where no reading of a file gives them. */
export function namedStresses(form, label, options) {
  const seeded = (request) => (request.terms ?? []).map(({ stress }) => stress).join(", ");
  const names = form.texts("stresses", label, { unsent: true, seeded, ...options });
  return [...new Set(names)].map((name) => ({ name }));
}

/** Returns the stresses, each with its `relationship`. One is filled in only where the heading leaves no doubt. */
export function terms(form, stresses, { withCategories = true } = {}) {
  const all = choicesOf(catalogue.schemas.Term.properties.relationship, RELATIONSHIPS);
  const choices = all.filter(([choice]) => withCategories || choice !== "categorical");
  return stresses.map((stress, index) => {
    const { name, levels = [] } = stress;
    const term = termForm(form, stress, index);
    const scale = temperatureScale(name);
    const offered = levels.some(isText) ? choices.filter(([choice]) => choice === "categorical") : choices;
    const initial = scale && offered === choices ? "arrhenius" : offered[0][0];
    term.put("stress", name);
    const relationship = term.choice("relationship", `Life against ${name}`, offered, { required: true, initial });
    if (THERMAL.includes(relationship))
      term.choice("unit", `${name} is in`, SCALES, { required: true, initial: scale });
    return { ...stress, relationship };
  });
}

/** The level of each stress, in the object that this branch stands for. */
export function useCondition(form, stresses) {
  for (const { name, levels = [], relationship } of stresses) {
    const label = `${name} in use`;
    if (relationship !== "categorical") form.number([name], label, { required: true });
    else if (!levels.length) form.text([name], label, { required: true });
    else {
      const choices = [["", "Choose…"], ...levels.map((level) => [String(level), String(level)])];
      form.choice([name], label, choices, { required: true, kind: levels.some(isText) ? "text" : "number" });
    }
  }
}

export function useConditions(form, stresses) {
  const describe = (use) => useCondition(use, stresses);
  if (stresses.length) form.repeat("use", "Use condition", describe, { most: MOST_USES, copies: stresses.length > 1 });
}

export function heldCoefficients(form, stresses) {
  form.section("Activation energy and other coefficients", (section) => {
    for (const [index, stress] of stresses.entries()) {
      termForm(section, stress, index).number("known", `Known ${coefficientName(stress)}`, {
        key: `known ${stress.relationship}`, // an energy is no exponent
        placeholder: "estimated",
        mentionedAs: `terms=${stress.name}:`,
      });
    }
    const names = stresses.map(({ name }) => name);
    const pairs = names.flatMap((one, index) => names.slice(index + 1).map((other) => [one, other]));
    if (!pairs.length) return;
    const nameOf = (pair) => pair.join(" × ");
    const choices = pairs.map((pair) => [nameOf(pair), nameOf(pair)]);
    const chosen = section.ticks("interactions", "Interactions", choices, { unsent: true, seeded: () => "" });
    if (chosen)
      section.put(
        "interactions",
        pairs.filter((pair) => chosen.includes(nameOf(pair))),
      );
  });
}
