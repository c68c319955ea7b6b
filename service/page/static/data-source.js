// The user's data: pasted, dropped, chosen or an example. The service reads it, and says how.

import { Problem, Turns, callJson } from "./api.js";
import { byId, element, fill, hint, warning } from "./dom.js";
import { DATA_EXAMPLES } from "./examples.js";
import { FileOptions } from "./file-options.js";
import { sampleCounts } from "./format.js";
import { clearProblems, inputAt, showProblem } from "./problems.js";

const TYPING_PAUSE_MS = 600;
const PLACEHOLDER = "Hours\tStatus\n410\tFailed\n760\tFailed\n1500\tSuspended";

export class DataSource {
  #form = byId("data-form");
  #text = byId("data-text");
  #example = byId("data-example");
  #turns = new Turns();
  #file = null;
  #timer;
  #options;
  #listeners;

  /** `onExample` gets the example, or null when the user's own data replace one. `onData` gets null while unread. */
  constructor(catalogue, listeners) {
    this.#listeners = listeners;
    this.#options = new FileOptions(catalogue.fileOptions);
    this.#text.placeholder = PLACEHOLDER;
    this.#example.append(...DATA_EXAMPLES.map(({ name }) => element("option", {}, name)));
    this.#example.addEventListener("change", () => this.#takeExample());
    this.#listenForText();
    this.#listenForFiles();
    this.#form.addEventListener("change", ({ target }) => target.dataset.kind && this.#read());
    this.#form.addEventListener("submit", (event) => {
      event.preventDefault();
      this.#read();
    });
  }

  #listenForText() {
    let replacesAll = false;
    this.#text.addEventListener("beforeinput", () => {
      replacesAll = this.#text.selectionEnd - this.#text.selectionStart === this.#text.value.length;
    });
    this.#text.addEventListener("input", ({ inputType }) => {
      if (replacesAll || this.#file || inputType === "insertFromPaste") this.#startAfresh();
      this.#turns.next();
      clearTimeout(this.#timer);
      this.#timer = setTimeout(() => this.#read(), inputType === "insertFromPaste" ? 0 : TYPING_PAUSE_MS);
    });
  }

  #listenForFiles() {
    const chooser = byId("data-file");
    byId("choose-file").addEventListener("click", () => chooser.click());
    chooser.addEventListener("change", async () => {
      await this.#takeFile(chooser.files[0]);
      chooser.value = ""; // so that the same file can be chosen again, once mended
    });
    for (const type of ["dragover", "dragleave", "drop"]) {
      addEventListener(type, (event) => {
        if (!event.dataTransfer.types.includes("Files")) return;
        event.preventDefault();
        document.body.classList.toggle("dropping", type === "dragover");
        if (type !== "drop") return;
        location.hash = "fit";
        this.#takeFile(event.dataTransfer.files[0]);
      });
    }
  }

  #startAfresh() {
    if (this.#example.value) this.#listeners.onExample(null);
    this.#example.value = "";
    this.#file = null;
    this.#text.placeholder = PLACEHOLDER;
    this.#options.clear();
  }

  #takeExample() {
    const example = DATA_EXAMPLES.find(({ name }) => name === this.#example.value);
    this.#startAfresh();
    this.#example.value = example?.name ?? "";
    this.#text.value = example?.text ?? "";
    this.#listeners.onExample(example);
    this.#read();
  }

  async #takeFile(file) {
    if (!file) return;
    this.#startAfresh();
    this.#file = file;
    this.#text.value = "";
    this.#text.placeholder = `${file.name}\n\nPaste or drop to replace it.`;
    await this.#read();
  }

  async #read() {
    const isLatest = this.#turns.next();
    const isBlank = !this.#file && !this.#text.value.trim();
    clearTimeout(this.#timer);
    this.#listeners.onData(null);
    clearProblems(this.#form);
    fill(byId("reading"), !isBlank && hint("Reading…"));
    if (isBlank) return;
    try {
      const dataset = await callJson(`v1/datasets?${this.#options.query()}`, { body: await this.#content() });
      if (!isLatest()) return;
      this.#showReading(dataset);
      this.#listeners.onData(dataset);
    } catch (problem) {
      if (isLatest()) this.#showRefusal(problem);
    }
  }

  async #content() {
    if (!this.#file) return this.#text.value;
    return this.#file.arrayBuffer().catch(() => {
      throw new Problem({ detail: "The file could not be opened, or it has changed. Choose it again." });
    });
  }

  #showReading({ sample, read_as, warnings }) {
    const counts = element("strong", {}, sampleCounts(sample));
    const summary = element("p", { class: "notice" }, counts, read_as.summary);
    fill(byId("reading"), summary, warnings.map(({ message }) => warning(this.#options.withLabels(message))));
    this.#options.ask({ detail: warnings.map(({ message }) => message).join(" "), errors: [] });
  }

  #showRefusal(problem) {
    if (!(problem instanceof Problem)) throw problem;
    fill(byId("reading"), showProblem(new Problem({ ...problem, detail: this.#options.withLabels(problem.detail) })));
    const input = this.#options.ask(problem) && inputAt(this.#form, problem.errors[0]?.pointer ?? "");
    (input || this.#text).setAttribute("aria-invalid", "true");
    if (input && document.activeElement !== this.#text && document.activeElement !== this.#example) input.focus();
  }
}
