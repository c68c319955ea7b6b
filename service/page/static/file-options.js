// The options that say what a file cannot. Those that a refusal asks about are brought out from among the rest.

import { described, variants } from "./catalogue.js";
import { byId, fill } from "./dom.js";
import { choice, field, inputOf, readFields, writeFields } from "./fields.js";
import { words } from "./format.js";

export class FileOptions {
  #form = byId("data-form");
  #fields;

  constructor(parameters) {
    this.#fields = new Map(parameters.map((parameter) => [parameter.name, optionField(parameter)]));
    this.clear();
  }

  /** An answer about one file could silently misread the next. */
  clear() {
    this.#arrange(() => false);
    writeFields(this.#form, {});
  }

  query() {
    const options = Object.entries(readFields(this.#form));
    return new URLSearchParams(options.flatMap(([name, value]) => [value].flat().map((each) => [name, each])));
  }

  /** Brings out the options that a refusal or a warning names, and those in use. Returns whether it names any. */
  ask({ detail, errors }) {
    const isNamed = (name) =>
      errors.some(({ pointer }) => pointer.split("/")[1] === name) ||
      (name.includes("_") ? detail.includes(name) : detail.includes(`${name}=`));
    this.#arrange((name) => isNamed(name) || inputOf(this.#fields.get(name)).value);
    return [...this.#fields.keys()].some(isNamed);
  }

  /** A message names options as the API spells them. What it quotes from the file stays as it is. */
  withLabels(message) {
    const labelled = (name) => (this.#fields.has(name) ? `“${words(name)}”` : name);
    return message.replace(/"[^"]*"|\w+_\w+|\w+(?==)/g, labelled);
  }

  #arrange(isAsked) {
    const focused = document.activeElement;
    const fields = (asked) => [...this.#fields].filter(([name]) => !!isAsked(name) === asked).map(([, node]) => node);
    fill(byId("asked-options"), fields(true));
    fill(byId("file-options").lastElementChild, fields(false));
    byId("read-again").hidden = !fields(true).length;
    focused?.focus({ preventScroll: true }); // a field loses the focus when it is moved
  }
}

function optionField(parameter) {
  const [name, label] = [`/${parameter.name}`, words(parameter.name)];
  const { type, enum: values } = variants(parameter.schema)[0];
  const note = described(parameter).replace("Repeat it for several.", "Put commas between several.");
  if (values) return choice(name, label, [["", "Automatic"], ...values.map((each) => [each, words(each)])], { note });
  return field(name, label, { kind: type === "array" ? "texts" : "text", note });
}
