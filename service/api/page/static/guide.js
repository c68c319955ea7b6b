// Finds the page's own place for what a message names: a field, a section, a row of the data or another analysis.

import { KINDS } from "./form/kinds.js";
import { pointerTo } from "./form/form.js";

export class Guide {
  #page;
  #box;

  /** The options of `box` come first, where the page has several. */
  constructor(page, box) {
    this.#page = page;
    this.#box = box;
  }

  /** What the places depend on, so that a message is worded again when it changes. */
  get topic() {
    return this.#page.analysis.key;
  }

  retry = () => this.#page.retry();

  /** `pointer` says which case or part the message is about. */
  placeOf(mention, pointer = "") {
    if (mention.route) return this.#analysisAt(mention.route);
    const here = () => mentioned(this.#forms, mention, pointer);
    const found = here();
    if (found) return { label: labelOf(found, mention), go: () => focus(here()) };
    const isThere = ([, form]) => mentioned([form], mention, "");
    const [analysis, form] = this.#page.otherForms().find(isThere) ?? [];
    if (!analysis) return undefined;
    const go = async () => {
      this.#page.changed({ analysis: analysis.key });
      await this.#page.settled();
      focus(here());
    };
    return { label: labelOf(mentioned([form], mention, ""), mention), go };
  }

  /** The innermost field that holds what the pointer names, or else a field within it. */
  fieldAt(pointer) {
    const fields = this.#forms.flatMap((form) => form.fields);
    const holders = fields.filter((field) => `${pointer}/`.startsWith(`${field.pointer}/`));
    holders.sort((one, other) => other.pointer.length - one.pointer.length);
    // The data's own faults are not those of data/unrecorded.
    if (!pointer || pointer.endsWith("/data")) return undefined;
    return holders[0] ?? firstToFill(fields.filter((field) => field.pointer.startsWith(`${pointer}/`)));
  }

  placeAt(pointer) {
    const field = this.fieldAt(pointer);
    return field && { label: field.fullLabel, go: () => focus(this.fieldAt(pointer)) };
  }

  rowAt(pointer) {
    const [, file, rows, row] = pointer.split("/");
    const editor = this.#box?.editor;
    if (file !== "file" || rows !== "rows" || !editor?.hasRow(Number(row))) return undefined;
    return { label: `row ${row}`, go: () => editor.goToRow(Number(row)) };
  }

  /** Takes a remedy. A list gains the value, and any other field is set to it. */
  answer(options) {
    for (const [option, value] of Object.entries(options)) {
      const field = this.fieldAt(`/${option}`);
      const text = field?.kind === "texts" ? KINDS.texts.write([...new Set([...(field.value ?? []), value])]) : value;
      if (field) field.answers[field.key] = text;
      else this.#box.set.options[option] = text;
    }
    this.#box?.ask(Object.keys(options));
    this.#page.changed({ isAnswer: true });
  }

  get #forms() {
    return [this.#box?.form, this.#page.form].filter(Boolean);
  }

  #analysisAt(route) {
    const analysis = this.#page.analyses.find((each) => `/v1/${each.route}` === route);
    return analysis && { label: analysis.name, go: () => this.#page.changed({ analysis: analysis.key }) };
  }
}

const firstToFill = (fields) => fields.find(({ text }) => !text) ?? fields[0];

function focus(found) {
  (found?.type === "section" ? firstToFill(found.fields) : found)?.widget?.focus();
}

/** The field or the section. An option may be named from within the case or the part that `pointer` leads into. */
function mentioned(forms, { option, value }, pointer) {
  const fields = forms.flatMap((form) => form.fields);
  const spelling = value === undefined ? option : `${option}=${value}`;
  const isSpelled = ({ mentionedAs }) =>
    mentionedAs?.includes("=") ? spelling.startsWith(mentionedAs) : mentionedAs === option;
  const special = fields.find(isSpelled);
  if (special) return special;
  const places = [...fields, ...forms.flatMap((form) => form.sections)];
  const steps = pointer.split("/");
  for (let depth = steps.length; depth > 0; depth--) {
    const wanted = steps.slice(0, depth).join("/") + pointerTo(option.split("."));
    const found =
      places.find((place) => place.pointer === wanted) ??
      firstToFill(fields.filter((field) => field.pointer.startsWith(`${wanted}/`)));
    if (found) return found;
  }
  return undefined;
}

function labelOf(found, { option, value }) {
  const label = found.fullLabel ?? found.label;
  if (!value || !found.pointer.endsWith(`/${option.split(".").at(-1)}`) || found.type === "section") return label;
  if (found.control === "checkbox") return label;
  return `${label}: ${found.choices?.find(([choice]) => choice === value)?.[1] ?? value}`;
}
