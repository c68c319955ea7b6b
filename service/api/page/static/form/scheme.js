// The choice of a censoring scheme, and the fields of the one that is chosen.

import { catalogue, described, variants } from "../catalogue.js";
import { shorthand, words } from "../format.js";

const LABELS = {
  n: "Units on test, n",
  r: "Failure r",
  k: "Failure k",
  l: "Failure l",
  group_size: "Units in a group",
  t1: "Time t1",
  t2: "Time t2",
  t3: "Time t3",
};
const TIMES = ["time", "times", "t1", "t2", "t3"];
const FAMILIAR_FIRST = ["complete", "type1", "type2", "progressive_type2", "multiply_type2"];

export const schemeName = (type) => words(type).replace(/type1/i, "Type-I").replace(/type2/i, "Type-II");

/** As in "n = 20, r = 7". */
export function schemeValues({ type, ...values }) {
  const written = (name, value) => (name === "removals" && Array.isArray(value) ? shorthand(value) : value);
  const stated = Object.entries(values).filter(([, value]) => value !== null);
  return stated.map(([name, value]) => `${name.replaceAll("_", " ")} = ${written(name, value)}`).join(", ");
}

/** How the test of some data was run. A file with a column of removals says so itself. */
export function scheme(form, reading) {
  if (reading?.scheme) return form.note(`The file gives the censoring scheme: ${schemeName(reading.scheme.type)}.`);
  const schema = schemeFields(form, [["", "As the data show"]], " Your data list the failures alone.");
  if (schema?.description.includes("data.unrecorded")) {
    form.number("data/unrecorded", "Failures before the first recorded one", { required: true, shared: true });
  }
}

/** How a test will be run. */
export const plannedScheme = (form) => schemeFields(form, [], "");

function schemeFields(form, firstChoices, remark) {
  const types = [...new Set([...FAMILIAR_FIRST, ...catalogue.schemes.keys()])];
  const choices = [...firstChoices, ...types.map((type) => [type, schemeName(type)])];
  const schema = catalogue.schemes.get(form.choice("scheme/type", "Censoring scheme", choices, { shared: true }));
  if (!schema) return undefined;
  form.note(described(schema).split(" Needs data.")[0] + remark);
  for (const [name, property] of Object.entries(schema.properties)) {
    if (name !== "type") schemeField(form, name, property, schema.required.includes(name));
  }
  return schema;
}

function schemeField(form, name, property, required) {
  const types = variants(property).map(({ type }) => type);
  const kind = types.includes("string") ? "text" : types.includes("array") ? "numbers" : "number";
  form[kind](`scheme/${name}`, LABELS[name] ?? words(name), {
    required,
    shared: true,
    half: kind === "number",
    time: TIMES.includes(name),
    note: kind === "number" ? undefined : described(property),
    placeholder: required ? undefined : "optional",
  });
}
