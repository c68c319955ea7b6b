// The choice of a censoring scheme, and the fields of the one that is chosen.

import { described, variants } from "./catalogue.js";
import { div, fill, hint } from "./dom.js";
import { choice, field, inputOf } from "./fields.js";
import { words } from "./format.js";

const LABELS = {
  n: "Units on test, n",
  r: "Failure r",
  k: "Failure k",
  l: "Failure l",
  t1: "Time t1",
  t2: "Time t2",
  t3: "Time t3",
};
const FAMILIAR_FIRST = ["complete", "type1", "type2", "progressive_type2", "multiply_type2"];
const AS_THE_DATA_SHOW = "As the data show";

export const schemeName = (type) => words(type).replace(/type1/i, "Type-I").replace(/type2/i, "Type-II");

export class SchemeFields {
  #schemes;
  #select;
  #note = hint();
  #fields = div("pairs");

  constructor(schemes) {
    this.#schemes = schemes;
    const types = [...new Set([...FAMILIAR_FIRST, ...schemes.keys()])];
    const choices = [["", AS_THE_DATA_SHOW], ...types.map((type) => [type, schemeName(type)])];
    const chooser = choice("/scheme/type", "Censoring scheme", choices, { onchange: () => this.rebuild() });
    chooser.append(this.#note);
    this.#select = inputOf(chooser);
    this.nodes = [chooser, this.#fields];
  }

  /** A file with a column of removals states its own scheme. */
  setFromFile(scheme) {
    this.#select.options[0].text = scheme ? `${schemeName(scheme.type)}, from the file` : AS_THE_DATA_SHOW;
    if (!scheme) return;
    this.#select.value = "";
    this.rebuild();
  }

  rebuild() {
    const schema = this.#schemes.get(this.#select.value);
    const names = Object.keys(schema?.properties ?? {}).filter((name) => name !== "type");
    const [description, unrecorded] = described(schema ?? {}).split(/Needs (data\.unrecorded)/);
    fill(this.#note, schema && `${description} Your data list the failures alone.`);
    fill(
      this.#fields,
      names.map((name) => schemeField(name, schema.properties[name], schema.required.includes(name))),
      unrecorded && field("/data/unrecorded", "Failures before the first recorded one", { wide: true, required: true }),
    );
  }
}

function schemeField(name, schema, isRequired) {
  const types = variants(schema).map(({ type }) => type);
  const kind = types.includes("string") ? "text" : types.includes("array") ? "numbers" : "number";
  const wide = kind !== "number";
  const need = isRequired ? { required: true } : { placeholder: "optional" };
  const note = wide && described(schema);
  return field(`/scheme/${name}`, LABELS[name] ?? words(name), { kind, wide, note, ...need });
}
