// A regression's fields: for each stress of the file, how it acts on life and its level in use.

import { disclosure, div } from "./dom.js";
import { choice, field, flag, pointerTo } from "./fields.js";

const SCALES = { celsius: "°C", kelvin: "K", fahrenheit: "°F" };
const SCALES_IN_A_HEADING = {
  celsius: /celsius|℃|(°|deg\w*)\s*C\b|[([]C[)\]]/i,
  kelvin: /kelvin|temp.*[([]K[)\]]/i,
  fahrenheit: /fahrenheit|℉|(°|deg\w*)\s*F\b|temp.*[([]F[)\]]/i,
};
const thermal = (law, name) => Object.entries(SCALES).map(([unit, sign]) => [`${law} ${unit}`, `${name}, ${sign}`]);
const RELATIONSHIPS = [
  ["", "Choose…"],
  ...thermal("arrhenius", "Arrhenius"),
  ...thermal("eyring", "Eyring"),
  ["power", "Inverse power"],
  ["linear", "Linear"],
  ["categorical", "Categories"],
];

const stressesOf = ({ samples }) => Object.keys(samples[0].at);

export function termFields(dataset) {
  const stresses = stressesOf(dataset);
  const pairs = stresses.flatMap((one, index) => stresses.slice(index + 1).map((other) => [one, other]));
  const held = (stress, index) =>
    field(`/terms/${index}/known`, `${stress}: known coefficient`, { placeholder: "estimated", wide: true });
  const interaction = (pair, index) =>
    flag(`/interactions/${index}`, `${pair.join(" × ")} interaction`, JSON.stringify(pair), { kind: "json" });
  return [
    ...stresses.map((stress, index) => stressFields(stress, index, dataset.samples)),
    disclosure("Activation energy and other coefficients", stresses.map(held), pairs.map(interaction)),
  ];
}

/** A relationship is filled in only where the heading names a scale of temperature. */
function stressFields(stress, index, samples) {
  const levels = [...new Set(samples.map(({ at }) => at[stress]))];
  const isCategory = levels.some((level) => typeof level === "string");
  const scale = Object.keys(SCALES).find((unit) => SCALES_IN_A_HEADING[unit].test(stress));
  const use = [pointerTo("use", 0, stress), `${stress} in use`];
  return div(
    "stack",
    choice(`/terms/${index}/relationship`, `Life against ${stress}`, RELATIONSHIPS.slice(isCategory ? -1 : 0), {
      required: true,
      value: !isCategory && scale && `arrhenius ${scale}`,
    }),
    isCategory
      ? choice(...use, [["", "Choose…"], ...levels.map((level) => [level, level])], { required: true })
      : field(...use, { required: true }),
  );
}

export function withTerms({ terms = [], interactions = [], ...options }, dataset) {
  const termOf = (stress, index) => {
    const [relationship, unit] = terms[index]?.relationship?.split(" ") ?? [];
    return { ...terms[index], stress, relationship, unit };
  };
  return { ...options, terms: stressesOf(dataset).map(termOf), interactions: interactions.filter(Boolean) };
}
