// The box that data are pasted or typed into, with the rows numbered as the service's messages number them.

import { div, element, setText } from "../dom.js";

const EXAMPLE = "Hours\tStatus\n410\tFailed\n760\tFailed\n1500\tSuspended";

export class Editor {
  node;
  input;
  #numbers = element("pre", { "aria-hidden": "true" });
  #rows = 1;
  #isPartial = false;
  #hasTyped = false;

  /** `onText(text, {isPartial, isTyping})` is called at each change. */
  constructor(id, onText) {
    this.input = element("textarea", { id, rows: 7, wrap: "off", spellcheck: "false", autocapitalize: "off" });
    const { input } = this;
    this.node = div("editor", div("numbers", this.#numbers), input);
    input.addEventListener("beforeinput", () => {
      this.#isPartial = input.selectionEnd - input.selectionStart < input.value.length;
    });
    input.addEventListener("input", ({ inputType }) => {
      const isTyping = inputType !== "insertFromPaste";
      this.#hasTyped = isTyping;
      if (!isTyping && !this.#isPartial) requestAnimationFrame(() => input.scrollTo(0, 0)); // to show the headings
      this.#count();
      onText(input.value, { isPartial: this.#isPartial, isTyping });
    });
    input.addEventListener("keydown", (event) => this.#onKey(event));
    input.addEventListener("blur", () => (this.#hasTyped = false));
    input.addEventListener("scroll", () => this.#number());
    new ResizeObserver(() => this.#number()).observe(input);
  }

  show({ text, bytes, name }, { isRefused }) {
    this.input.placeholder = bytes ? `${name}\n\nPaste or drop to replace it.` : EXAMPLE;
    this.input.setAttribute("aria-invalid", isRefused);
    if (this.input.value === text) return;
    this.input.value = text;
    this.input.scrollTo(0, 0);
    this.#count();
  }

  hasRow(row) {
    return !!this.input.value && row <= this.#rows;
  }

  goToRow(row) {
    const { input } = this;
    const lines = input.value.split("\n");
    const start = lines.slice(0, row - 1).reduce((length, line) => length + line.length + 1, 0);
    input.focus();
    input.setSelectionRange(start, start + lines[row - 1].length);
    input.scrollTo(0, (row - 0.5) * this.#lineHeight - input.clientHeight / 2);
  }

  /** While a row is being typed, Tab goes to its next cell. At the row's end, or after Escape, it leaves the box. */
  #onKey(event) {
    if (event.key === "Escape") this.#hasTyped = false;
    if (event.key !== "Tab" || event.shiftKey || !this.#hasTyped || !this.#hasNextCell()) return;
    event.preventDefault();
    document.execCommand("insertText", false, "\t"); // unlike a change of the value, this can be undone
  }

  #hasNextCell() {
    const { value, selectionStart } = this.input;
    const line = value.slice(0, selectionStart).split("\n").at(-1);
    if (!line) return false;
    if (!value.includes("\n")) return !line.endsWith("\t") && !/[,;]/.test(line);
    const cells = (text) => text.split("\t").length;
    const [rest] = value.slice(selectionStart).split("\n", 1);
    return cells(line + rest) < Math.max(...value.split("\n", 10).map(cells));
  }

  get #lineHeight() {
    return parseFloat(getComputedStyle(this.input).lineHeight);
  }

  #count() {
    this.#rows = this.input.value.split("\n").length;
    this.node.style.setProperty("--digits", Math.max(2, String(this.#rows).length));
    this.#number();
  }

  /** Only the rows in sight are numbered, since there may be a million. */
  #number() {
    const { scrollTop, clientHeight } = this.input;
    const height = this.#lineHeight;
    if (!height) return;
    const hidden = Math.floor(scrollTop / height);
    const length = Math.min(Math.ceil(clientHeight / height) + 1, this.#rows - hidden);
    setText(this.#numbers, Array.from({ length }, (_, index) => hidden + index + 1).join("\n"));
    this.#numbers.style.translate = `0 ${hidden * height - scrollTop}px`;
  }
}
