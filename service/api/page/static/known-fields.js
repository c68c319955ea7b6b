// The fields of a distribution's known parameters.

import { field } from "./fields.js";

/** The parameter that says how long units last, as against the spread of their lives. */
function lifeParameter(parameters) {
  const names = parameters.filter(({ threshold }) => !threshold).map(({ name }) => name);
  return ["location", "mu", "scale"].find((name) => names.includes(name));
}

export function knownFields(parameters, { withLife = true, ...attributes } = {}) {
  const shown = parameters.filter(({ name }) => withLife || name !== lifeParameter(parameters));
  const fieldOf = ({ name, threshold }) =>
    threshold
      ? field(`/known/${name}`, "Known threshold", { placeholder: "0" })
      : field(`/known/${name}`, `Known ${name}`, attributes);
  return shown.sort((one, other) => one.threshold - other.threshold).map(fieldOf);
}
