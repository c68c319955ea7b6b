// The answers and assumptions that a result rests on. They are listed beside it, whichever sections are folded.

import { button, div, element, fillIfChanged, link } from "../dom.js";
import { KINDS } from "../form/kinds.js";

const LONGEST_VALUE = 60;

function statement({ fullLabel, control, choices, kind, value, text, unit }) {
  if (control === "checkbox") return fullLabel;
  const labelOf = (each) => choices.find(([choice]) => choice === each)[1];
  let shown = KINDS[kind].write(value);
  if (control === "select") shown = labelOf(text);
  if (control === "ticks") shown = value.map(labelOf).join(", ");
  if (shown.length > LONGEST_VALUE) shown = `${shown.slice(0, LONGEST_VALUE)}…`;
  return `${fullLabel}: ${shown}${unit ? ` ${unit}` : ""}`;
}

export class Assumptions {
  node = element("section", { class: "assumptions", "aria-label": "Answers and assumptions" });
  #page;
  #fields = [];

  constructor(page) {
    this.#page = page;
  }

  show(fields) {
    this.#fields = fields.filter(
      ({ value, routine, text, initial }) => value !== undefined && !(routine && text === initial),
    );
    const items = this.#fields.map((field) => [statement(field), !field.required && field.text !== field.initial]);
    fillIfChanged(
      this.node,
      items,
      () =>
        items.length && [
          element("h2", { class: "hint" }, "This rests on"),
          items.map((item, index) => this.#item(...item, index)),
        ],
    );
  }

  #item(text, canDrop, index) {
    const drop = () => {
      const { answers, key } = this.#fields[index];
      delete answers[key];
      this.#page.changed({ isAnswer: true });
    };
    const dropper = canDrop && button("×", drop, { class: "link", "aria-label": `Drop ${text}` });
    return div(
      "assumption",
      link(text, () => this.#fields[index].widget.focus()),
      dropper,
    );
  }
}
