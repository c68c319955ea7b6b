// A form is described afresh at every change, from the answers alone. Each call states one field, puts its value in
// the request and returns that value. So a field that is not on the page can state nothing.
//
// A field's `name` is its path in the request, as "target/time" or ["use", 0, "Oven"]. Its options are all optional:
//
//   required     there is no result until it is filled in
//   initial      its text until the user changes it
//   note, placeholder, suggestions, rows, half     how it looks; `half` takes half the width
//   time         it is in the data's unit of time ("log" for a logarithm), and is converted along with the data
//   shared       it means the same in every analysis of these data, which all get its answer
//   key          what its answer is filed under, where the name would not say what it is about
//   routine      it is not listed beside the result while it is at its initial text
//   unsent       it only steers the form. `seeded(json)` finds its text from a request
//   mentionedAs  how a message's mention of it begins, where that is not its name: "terms=Oven:"

import { Fault, KINDS } from "./kinds.js";
import { converted } from "./units.js";

const pathOf = (name) => (Array.isArray(name) ? name : name.split("/").filter(Boolean));
const valueAt = (json, path) => path.reduce((node, step) => node?.[step], json) ?? undefined;

export const pointerTo = (path) =>
  path.map((step) => `/${String(step).replaceAll("~", "~0").replaceAll("/", "~1")}`).join("");

/** The names of the columns that the service found to suit an option. `pooled` is as in `read_as`. */
export const columnsFor = (option, pooled = []) =>
  pooled.filter((each) => each.option === option).map(({ column }) => column);

export class Form {
  /** The texts as they were typed, by key. It is the only state, and belongs to a data set where there is one. */
  answers;
  /** A request that fills the answers that are not yet given. */
  seed;
  /** The properties of the request, as OpenAPI describes them. */
  schema = {};
  /** The data's unit of time, and whether a change of it converts the data or only labels them. */
  unit;
  isUnitConverted = false;
  /** What the file's columns are: its `headings`, those `taken` for other roles, and `pooled` as in `read_as`. */
  table = { headings: [], taken: [], pooled: [] };
  /** Gives the data box that is filed under a key. */
  boxFor;

  // What the calls build up. Every branch of a form shares these, but for `parts`.
  request = {};
  columns = {};
  fields = [];
  sections = [];
  boxes = [];
  parts = [];

  // Where a branch stands.
  owner = "";
  prefix = "";
  path = [];
  titles = [];

  constructor(settings) {
    Object.assign(this, settings);
  }

  branch(changes) {
    return new Form({ ...this, ...changes });
  }

  /** Whether the request has this field. */
  offers(name) {
    return name in this.schema;
  }

  /** States a value that has no field. */
  put(name, value) {
    const path = [...this.path, ...pathOf(name)];
    const holder = (depth) => (typeof path[depth + 1] === "number" ? [] : {});
    const parent = path.slice(0, -1).reduce((node, step, depth) => (node[step] ??= holder(depth)), this.request);
    parent[path.at(-1)] = value;
  }

  /** What this branch has stated so far. */
  get stated() {
    return valueAt(this.request, this.path) ?? {};
  }

  text(name, label, options) {
    return this.#field("text", name, label, options);
  }

  texts(name, label, options) {
    return this.#field("texts", name, label, options);
  }

  number(name, label, options) {
    return this.#field("number", name, label, options);
  }

  numbers(name, label, options) {
    return this.#field("numbers", name, label, options);
  }

  /** Typed in percent and sent as a fraction. It also takes `least`, `most` and `isLarge`: see kinds.js. */
  percent(name, label, options) {
    return this.#field("percent", name, label, options);
  }

  percents(name, label, options) {
    return this.#field("percents", name, label, options);
  }

  json(name, label, options) {
    return this.#field("json", name, label, { rows: 6, ...options });
  }

  /** `choices` are pairs of a text and its label. The text "" states nothing, and others are read as `kind`. */
  choice(name, label, choices, { kind = "text", ...options } = {}) {
    return this.#field(kind, name, label, { control: "select", choices, initial: choices[0][0], ...options });
  }

  /** Any number of the `choices`, as a list. */
  ticks(name, label, choices, options) {
    return this.#field("texts", name, label, { control: "ticks", choices, ...options });
  }

  /** A checkbox, which states `value` when it is ticked. */
  flag(name, label, { value = true, ...options } = {}) {
    return this.#field("json", name, label, { control: "checkbox", ticked: JSON.stringify(value), ...options });
  }

  /**
   * A column of the file, for an option such as `group_column`. With `many` there may be several. It starts as the
   * columns that the service found to suit the option, or else as the `likely` ones. `unset` names the choice of none.
   */
  column(option, label, { many = false, likely = [], unset = "None", ...options } = {}) {
    const suited = columnsFor(option, this.table.pooled);
    const found = suited.length ? suited : likely;
    const kind = many ? "texts" : "text";
    const initial = KINDS[kind].write(many ? found : found.slice(0, 1));
    const field = { initial, shared: true, unsent: true, ...options };
    // A column that was chosen and has since gone stays on offer, to be refused and not passed over in silence.
    const chosen = this.answers[this.#keyOf(option, field)];
    const free = this.table.headings.filter((heading) => !this.table.taken.includes(heading));
    const names = [...new Set([...free, ...found, ...(chosen ? [KINDS[kind].read(chosen)].flat() : [])])];
    const choices = names.map((name) => [name, name]);
    let value;
    if (!free.length && !found.length)
      value = this.#field(kind, option, label, { placeholder: "its heading", ...field });
    else if (many) value = this.ticks(option, label, choices, field);
    else value = this.choice(option, label, [["", field.required ? "Choose…" : unset], ...choices], field);
    if (value !== undefined) this.columns[option] = value;
    return value;
  }

  note(text) {
    this.parts.push({ type: "note", key: this.#keyOf(`note ${text}`), text });
  }

  /** A part of the form that folds away. With `name`, a message that mentions that option leads here. */
  section(title, describe, { name, key = title } = {}) {
    const section = { type: "section", key: this.#keyOf(`section ${key}`), label: title, parts: [] };
    const firstField = this.fields.length;
    describe(this.branch({ parts: section.parts }));
    section.fields = this.fields.slice(firstField);
    if (!section.fields.length) return;
    this.parts.push(section);
    if (name) this.sections.push({ ...section, pointer: pointerTo([...this.path, name]) });
  }

  /** The same form, for the object at `name`. Where that is a place in a list, `key` says what the object is about. */
  within(name, key = pathOf(name).join("/")) {
    return this.branch({ path: [...this.path, ...pathOf(name)], prefix: `${this.prefix}${key}/` });
  }

  /** Fields under a title, for the object at `name`. */
  group(name, title, describe, { key } = {}) {
    const inner = this.within(name, key).branch({ parts: [], titles: [...this.titles, title] });
    this.parts.push({ type: "group", key: inner.#keyOf("group"), label: title, parts: inner.parts });
    return describe(inner);
  }

  /**
   * A list of objects that the user adds to and removes from. `describe(item, index)` states one, and may return a
   * summary of it, under which it is then folded. With `copies`, a new one starts as a copy of the last.
   */
  repeat(name, noun, describe, { least = 1, most = Infinity, copies = false } = {}) {
    const { answers } = this;
    const key = this.#keyOf(name);
    const seeded = valueAt(this.seed, [...this.path, ...pathOf(name)])?.length ?? 0;
    const count = Math.max(least, seeded);
    // An id is never used twice, so that a new item cannot find the answers of one that was removed.
    answers[key] ??= { ids: [...Array(count).keys()], nextId: count };
    const list = answers[key];
    const itemOf = (id, index) => this.within([...pathOf(name), index], `${name} ${id}`);

    for (const [index, id] of list.ids.entries()) {
      const label = list.ids.length > 1 ? `${noun} ${index + 1}` : noun;
      const isAlone = list.ids.length === 1 && least === 1;
      const item = itemOf(id, index).branch({ parts: [], titles: isAlone ? this.titles : [...this.titles, label] });
      this.put([...pathOf(name), index], {});
      const summary = describe(item, index);
      const remove = () => list.ids.splice(index, 1);
      if (list.ids.length > least) item.#action("remove", `Remove ${label.toLowerCase()}`, remove);
      const part = { key: item.#keyOf("group"), label, parts: item.parts };
      const isFolded = typeof summary === "string";
      this.parts.push(
        isFolded ? { ...part, type: "section", label: `${label}: ${summary}` } : { ...part, type: "group" },
      );
    }

    const add = () => {
      const start = itemOf(list.nextId, 0).#keyOf("");
      if (copies && list.ids.length) copyAnswers(answers, itemOf(list.ids.at(-1), 0).#keyOf(""), start);
      list.ids.push(list.nextId++);
      return start;
    };
    if (list.ids.length < most) this.#action(`add ${name}`, `Add a ${noun.toLowerCase()}`, add);
  }

  /** A box for data of this branch's own. */
  dataBox() {
    const key = this.#keyOf("data");
    const box = this.boxFor(key);
    box.titles = this.titles;
    this.boxes.push(box);
    this.parts.push({ type: "node", key, node: box.node });
    return box;
  }

  /** `act` changes the answers, and may return how the keys of the fields to go to begin. */
  #action(key, label, act) {
    this.parts.push({ type: "action", key: this.#keyOf(key), label, act });
  }

  #keyOf(name, { key = pathOf(name).join("/"), shared } = {}) {
    return shared && !this.prefix ? key : `${this.owner}:${this.prefix}${key}`;
  }

  #field(kind, name, label, options = {}) {
    const path = [...this.path, ...pathOf(name)];
    const { answers } = this;
    const key = this.#keyOf(name, options);
    const field = { control: "input", initial: "", ...options, type: "field", kind, key, label, answers };
    field.pointer = pointerTo(path);
    field.fullLabel = [...this.titles, label].join(", ");
    field.unit = options.time === true ? this.unit : undefined;
    if (this.seed && !(key in answers)) this.#takeSeed(field, path);
    if (options.time) this.#followUnit(field);
    field.text = offeredText(field);
    try {
      const isConfirmed = answers[`${key} confirmed`] === field.text;
      if (field.text.trim()) field.value = KINDS[kind].read(field.text.trim(), { ...options, isConfirmed });
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
      field.fault = error;
    }
    if (field.value?.length === 0) field.value = undefined;
    field.isMissing = !!field.required && field.value === undefined;
    if (field.value !== undefined && !options.unsent) this.put(name, field.value);
    this.fields.push(field);
    this.parts.push(field);
    return field.value;
  }

  #takeSeed({ key, kind, seeded }, path) {
    const value = valueAt(this.seed, path);
    if (seeded) this.answers[key] = seeded(valueAt(this.seed, this.path) ?? {});
    else if (value !== undefined) this.answers[key] = KINDS[kind].write(value);
  }

  #followUnit({ key, time }) {
    if (!this.unit) return;
    const typedIn = this.answers[`${key} unit`];
    if (this.answers[key] && typedIn !== this.unit && this.isUnitConverted) {
      this.answers[key] = converted(this.answers[key], typedIn, this.unit, { isLog: time === "log" });
    }
    this.answers[`${key} unit`] = this.unit;
  }
}

/** An answer that was given elsewhere may not be among this field's choices. */
function offeredText({ answers, key, initial, control, choices, ticked }) {
  const text = answers[key] ?? initial;
  const isOffered = (each) => choices.some(([choice]) => choice === each);
  if (control === "select") return isOffered(text) ? text : initial;
  if (control === "ticks") return KINDS.texts.write(KINDS.texts.read(text).filter(isOffered));
  if (control === "checkbox") return text === ticked ? text : "";
  return text;
}

function copyAnswers(answers, from, to) {
  for (const [key, answer] of Object.entries(answers)) {
    if (key.startsWith(from)) answers[to + key.slice(from.length)] = structuredClone(answer);
  }
}
