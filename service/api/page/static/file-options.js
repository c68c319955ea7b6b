// The options that say what a file cannot. Those that a refusal asks about are brought out from among the rest.

import { described, variants } from "./catalogue.js";
import { button, byId, div, fill } from "./dom.js";
import { choice, field, inputOf, labelOf, readFields, writeFields } from "./fields.js";
import { words } from "./format.js";
import { registerLabel } from "./labels.js";

const LABELS = {
  right_censored_code: "Suspension code",
  left_censored_code: "Found-failed code",
  right_censored_column: "Suspensions column",
  left_censored_column: "Found-failed column",
  lower_column: "Last-seen-working column",
  upper_column: "Failed-by column",
  as_of: "Running up to date",
  end_time: "Survivors' age",
  returns: "Failures are dated",
  where: "Keep only rows with",
  decimal: "Decimal mark",
};
const VALUES = {
  dmy: "Day first",
  mdy: "Month first",
  ymd: "Year first",
  interval: "Within their period",
  exact: "At their period's end",
};
const MOST_REMEDY_VALUES = 6;
/** For these a remedy's value is only a suggestion, so it is typed and not picked. */
const ONLY_THE_USER_KNOWS = ["as_of", "end_time"];

export class FileOptions {
  #form = byId("data-form");
  #fields;

  constructor(parameters) {
    this.#fields = new Map(parameters.map((parameter) => [parameter.name, optionField(parameter)]));
    this.write({});
  }

  read() {
    return readFields(this.#form);
  }

  write(options) {
    this.#arrange(() => false);
    writeFields(this.#form, options);
  }

  set(name, value) {
    writeFields(this.#fields.get(name), { [name]: value });
  }

  query() {
    const options = Object.entries(this.read());
    return new URLSearchParams(options.flatMap(([name, value]) => [value].flat().map((each) => [name, each])));
  }

  /** Brings out the options that a refusal or a warning names, and those in use. Returns whether it names any. */
  ask({ detail = "", errors = [], remedies = [] }) {
    const isNamed = (name) =>
      errors.some(({ pointer }) => pointer.split("/")[1] === name) ||
      remedies.some(({ option }) => option === name) ||
      new RegExp(name.includes("_") ? `\\b${name}\\b` : `\\b${name}=`).test(detail);
    this.#arrange((name) => isNamed(name) || inputOf(this.#fields.get(name)).value);
    return [...this.#fields.keys()].some(isNamed);
  }

  /** A button for each answer that a refusal offers. */
  remedyButtons(remedies, onTaken) {
    const buttons = remedies.flatMap(({ option, values = [], also = {} }) => {
      const take = (value) => () => {
        for (const [name, each] of Object.entries({ ...also, [option]: value })) this.#add(name, each);
        onTaken();
      };
      const offered = ONLY_THE_USER_KNOWS.includes(option) ? [] : values.slice(0, MOST_REMEDY_VALUES);
      return offered.map((value) => button(this.#answerText(option, value), take(value), { class: "offer" }));
    });
    return buttons.length && div("row", buttons);
  }

  #answerText(name, value) {
    const input = inputOf(this.#fields.get(name));
    return `${labelOf(input)}: ${input.options ? valueLabel(value) : value}`;
  }

  #add(name, value) {
    const isList = inputOf(this.#fields.get(name)).dataset.kind === "texts";
    this.set(name, isList ? [...new Set([...(this.read()[name] ?? []), value])] : value);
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

const valueLabel = (value) => VALUES[value] ?? words(value);

function optionField(parameter) {
  const [name, label] = [`/${parameter.name}`, LABELS[parameter.name] ?? words(parameter.name)];
  const { type, enum: values } = variants(parameter.schema)[0];
  const note = described(parameter).replace(/Repeat it for [^.]*\./, "Put commas between several.");
  const choices = values?.map((each) => [each, valueLabel(each)]);
  registerLabel(parameter.name, label, choices);
  if (choices) return choice(name, label, [["", "Automatic"], ...choices], { note });
  return field(name, label, { kind: type === "array" ? "texts" : "text", note });
}
