// The user's data: pasted, dropped, chosen or an example. The service reads it, and says how.

import { Problem, Turns, callJson } from "./api.js";
import { byId, element, fill, hint, warning } from "./dom.js";
import { DATA_EXAMPLES } from "./examples.js";
import { FileOptions } from "./file-options.js";
import { sampleCounts } from "./format.js";
import { withLabels } from "./labels.js";
import { packed, recall, remember, unpacked } from "./memory.js";
import { clearProblems, inputAt, showProblem } from "./problems.js";

const TYPING_PAUSE_MS = 600;
const PLACEHOLDER = "Hours\tStatus\n410\tFailed\n760\tFailed\n1500\tSuspended";

export class DataSource {
  #form = byId("data-form");
  #text = byId("data-text");
  #example = byId("data-example");
  #turns = new Turns();
  #file = null;
  #split;
  #sent;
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
    this.#form.addEventListener("change", ({ target }) => target.dataset.kind && this.read());
    this.#form.addEventListener("submit", (event) => {
      event.preventDefault();
      this.read();
    });
  }

  /** Takes up the data that the tab held before a reload. */
  restore() {
    const { text = "", file, example = "", options = {} } = recall("data") ?? {};
    this.#text.value = text;
    this.#example.value = example;
    if (file) this.#hold(unpacked(file));
    this.#options.write(options);
    this.read();
  }

  /** Names the option, such as `group_column`, by which the analysis divides the rows. Returns whether it is new. */
  splitBy(option) {
    if (option === this.#split) return false;
    if (this.#split) this.#options.set(this.#split, undefined);
    this.#split = option;
    return true;
  }

  /** The data as they were last read, with an analysis's options added to the query. */
  asFile(options) {
    const query = new URLSearchParams(this.#sent.query);
    for (const [name, value] of Object.entries(options)) {
      if (value === undefined || value.length === 0) continue;
      query.append(name, typeof value === "string" ? value : JSON.stringify(value));
    }
    return { file: this.#sent.body, query };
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
      this.#timer = setTimeout(() => this.read(), inputType === "insertFromPaste" ? 0 : TYPING_PAUSE_MS);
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
    this.#options.write({}); // an answer about one file could silently misread the next
  }

  #takeExample() {
    const example = DATA_EXAMPLES.find(({ name }) => name === this.#example.value);
    this.#startAfresh();
    this.#example.value = example?.name ?? "";
    this.#text.value = example?.text ?? "";
    this.#listeners.onExample(example);
    this.read();
  }

  async #takeFile(file) {
    if (!file) return;
    const isLatest = this.#turns.next();
    const content = await file.arrayBuffer().catch(() => null);
    if (!isLatest()) return;
    this.#startAfresh();
    this.#text.value = "";
    if (content) this.#hold({ name: file.name, bytes: new Uint8Array(content) });
    await this.read();
    if (!content) this.#showRefusal(new Problem({ detail: "The file could not be opened. Choose it again." }));
  }

  #hold(file) {
    this.#file = { ...file, packed: packed(file) };
    this.#text.placeholder = `${file.name}\n\nPaste or drop to replace it.`;
  }

  async read() {
    const isLatest = this.#turns.next();
    const isBlank = !this.#file && !this.#text.value.trim();
    clearTimeout(this.#timer);
    this.#listeners.onData(null);
    clearProblems(this.#form);
    fill(byId("reading"), !isBlank && hint("Reading…"));
    const isKept = this.#remember();
    if (isBlank) return;
    try {
      const sent = { query: this.#options.query(), body: this.#file?.bytes ?? this.#text.value };
      const dataset = await callJson(`v1/datasets?${sent.query}`, { body: sent.body });
      if (!isLatest()) return;
      if (this.#takeSplit(dataset)) return await this.read();
      this.#sent = sent;
      this.#showReading(dataset, isKept);
      this.#listeners.onData(dataset);
    } catch (problem) {
      if (isLatest()) this.#showRefusal(problem);
    }
  }

  #remember() {
    const [text, example, file] = [this.#text.value, this.#example.value, this.#file?.packed];
    return remember("data", { text, example, file, options: this.#options.read() }) && file !== null;
  }

  get #lacksSplit() {
    return this.#split && !this.#options.read()[this.#split];
  }

  /** Names the columns that plainly are what the analysis needs. Returns whether there were any. */
  #takeSplit({ read_as: { pooled = [] } }) {
    const columns = pooled.filter(({ option }) => option === this.#split).map(({ column }) => column);
    if (!this.#lacksSplit || !columns.length) return false;
    this.#options.set(this.#split, columns);
    return true;
  }

  #showReading({ sample, read_as, warnings }, isKept) {
    const summary = element("p", { class: "notice" }, element("strong", {}, sampleCounts(sample)), read_as.summary);
    const remedies = this.#lacksSplit ? [{ option: this.#split, values: read_as.ignored_columns }] : [];
    // The page offers the analyses of a pooled column itself, so their options need not be brought out.
    const asking = warnings.filter(({ code }) => code !== "groups_pooled");
    fill(
      byId("reading"),
      summary,
      warnings.map(({ message }) => warning(withLabels(message))),
      this.#options.remedyButtons(remedies, () => this.read()),
      !isKept && hint("These data are too large to be kept over a reload."),
    );
    this.#options.ask({ detail: asking.map(({ message }) => message).join(" "), remedies });
  }

  #showRefusal(problem) {
    const notice = showProblem(problem);
    fill(byId("reading"), notice, this.#options.remedyButtons(problem.remedies, () => this.read()));
    const input = this.#options.ask(problem) && inputAt(this.#form, problem.errors[0]?.pointer ?? "");
    (input || this.#text).setAttribute("aria-invalid", "true");
    if (input && document.activeElement !== this.#text && document.activeElement !== this.#example) input.focus();
  }
}
