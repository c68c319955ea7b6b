// Shows a described form. Its elements are kept from one change to the next, so the focus and the caret stay put.

import { arrange, div, element, fill, fillIfChanged, hint, link, offer, setText, unfoldTo } from "../dom.js";
import { KINDS } from "./kinds.js";

let idsMade = 0;

export class FormView {
  node = div("fields");
  #widgets = new Map();
  #page;

  /** `page.changed({isTyping})` is called after each change of an answer. */
  constructor(page) {
    this.#page = page;
  }

  /** Gives each field its `widget`. */
  show(form) {
    this.#arrange(this.node, form.parts);
  }

  #arrange(container, parts) {
    arrange(
      container,
      parts.map((part) => this.#nodeOf(part)),
    );
  }

  #nodeOf(part) {
    if (part.type === "node") return part.node;
    const name = `${part.type} ${part.control} ${part.key}`;
    if (!this.#widgets.has(name)) this.#widgets.set(name, this.#made(part));
    const widget = this.#widgets.get(name);
    widget.part = part;
    part.widget = widget;
    if (part.type === "field") widget.update();
    else setText(widget.caption, part.label ?? part.text);
    if (part.parts) this.#arrange(widget.inner, part.parts);
    return widget.node;
  }

  #made(part) {
    if (part.type === "field") return new FieldWidget(part, this.#page);
    if (part.type === "note") {
      const caption = hint();
      return { node: caption, caption };
    }
    if (part.type === "action") {
      const caption = link("", () => this.#act(widget.part));
      const widget = { node: caption, caption };
      return widget;
    }
    const isFolded = part.type === "section";
    const caption = element(isFolded ? "summary" : "legend");
    const inner = div("fields");
    return { node: element(isFolded ? "details" : "fieldset", { class: "group" }, caption, inner), caption, inner };
  }

  #act({ act }) {
    const start = act();
    this.#page.changed();
    const isAdded = ({ part }) => part.type === "field" && part.key.startsWith(start);
    if (typeof start === "string") [...this.#widgets.values()].find(isAdded)?.focus();
  }
}

class FieldWidget {
  node;
  part;
  #page;
  #id = `field-${++idsMade}`;
  #label;
  #input;
  #unit = element("span", { class: "unit hint", id: `${this.#id}-unit` });
  #note = element("p", { class: "hint", id: `${this.#id}-note` });
  #error = element("div", { class: "error", id: `${this.#id}-error` });
  #suggestions = element("datalist", { id: `${this.#id}-list` });

  constructor({ control, rows }, page) {
    this.#page = page;
    const id = this.#id;
    const common = { id, autocomplete: "off", spellcheck: "false", "aria-describedby": `${id}-unit ${id}-note` };
    this.#label = element(control === "ticks" ? "span" : "label", { class: "label", id: `${id}-label` });
    if (control === "ticks") {
      this.#input = element("div", { id, class: "ticks", role: "group", "aria-labelledby": `${id}-label` });
    } else {
      const tag = control === "select" ? "select" : rows ? "textarea" : "input";
      this.#input = element(tag, { ...common, rows, type: control === "checkbox" && "checkbox" });
      this.#label.htmlFor = id;
    }
    this.#input.addEventListener("input", () => this.answer(this.#typed(), { isTyping: control === "input" }));
    this.node = div("field", this.#label, this.#unit, this.#input, this.#note, this.#error, this.#suggestions);
    this.node.classList.toggle("flag", control === "checkbox");
  }

  answer(text, { isTyping = false } = {}) {
    this.part.answers[this.part.key] = text;
    this.#page.changed({ isTyping, isAnswer: true });
  }

  update() {
    const { control, label, unit, note, text, half, placeholder, required, choices, suggestions } = this.part;
    const input = this.#input;
    setText(this.#label, label);
    setText(this.#unit, unit ?? "");
    setText(this.#note, note ?? "");
    this.node.classList.toggle("half", !!half);
    if (choices) fillIfChanged(input, choices, () => choices.map(control === "ticks" ? tickBox : option));
    if (suggestions) {
      input.setAttribute("list", this.#suggestions.id);
      fillIfChanged(this.#suggestions, suggestions, () => suggestions.map((value) => element("option", { value })));
    }
    if (control === "ticks") {
      const ticked = KINDS.texts.read(text);
      for (const box of input.querySelectorAll("input")) box.checked = ticked.includes(box.value);
      return;
    }
    input.required = !!required;
    if (control === "checkbox") input.checked = !!text;
    else if (input.value !== text) input.value = text;
    if (control === "input") input.placeholder = placeholder ?? "";
  }

  /** `signature` says what the error is, so that one which is still there is left alone. With none, it is cleared. */
  markError(signature, describe = () => []) {
    const isNew = fillIfChanged(this.#error, signature ?? null, describe);
    for (const [name, value] of [
      ["aria-invalid", "true"],
      ["aria-errormessage", this.#error.id],
    ]) {
      if (signature) this.#input.setAttribute(name, value);
      else this.#input.removeAttribute(name);
    }
    if (signature && isNew) unfoldTo(this.node);
  }

  /** Marks the field's own fault, with the answers that would settle it. */
  markFault() {
    const { fault, text, key, answers } = this.part;
    const settle = (answer) => {
      answers[`${key} confirmed`] = answer;
      this.answer(answer);
      this.focus();
    };
    const settling = (label, answer) => offer(label, () => settle(answer));
    this.markError(fault.message, () => [
      element("p", {}, fault.message),
      fault.meant &&
        div("row", settling(`Use ${fault.meant}%`, fault.meant), fault.mayStand && settling(`Keep ${text}`, text)),
    ]);
  }

  focus() {
    unfoldTo(this.node);
    (this.#input.querySelector("input") ?? this.#input).focus({ preventScroll: true });
    this.node.scrollIntoView({ block: "nearest" });
  }

  #typed() {
    const { control, ticked } = this.part;
    if (control === "checkbox") return this.#input.checked ? ticked : "";
    if (control !== "ticks") return this.#input.value;
    return KINDS.texts.write([...this.#input.querySelectorAll(":checked")].map(({ value }) => value));
  }
}

const option = ([value, label]) => element("option", { value }, label);
const tickBox = ([value, label]) => fill(element("label"), element("input", { type: "checkbox", value }), label);
