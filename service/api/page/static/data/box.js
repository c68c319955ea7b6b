// The user's data on the page: pasted, typed, dropped, chosen or an example. The service reads them, and says how.

import { Problem } from "../api.js";
import { disclosure, div, element, fillIfChanged, hint, link, warning } from "../dom.js";
import { Form } from "../form/form.js";
import { Fault } from "../form/kinds.js";
import { FormView } from "../form/view.js";
import { count, sampleCounts } from "../format.js";
import { problemView, worded } from "../messages.js";
import { Editor } from "./editor.js";
import { readingOptions, timeUnits } from "./options.js";
import { Reader, bodyOf, queryOf } from "./readings.js";
import { SalesPlace, fileChooser } from "./sales.js";
import { Shelf, hasData } from "./shelf.js";

/** A file of text up to this size goes into the box, where its rows can be seen and mended. */
const LARGEST_SHOWN = 300_000;

let boxesMade = 0;

export class DataBox {
  node;
  shelf;
  editor;
  /** The form of the reading options, as `open` last described it. */
  form;
  /** What the box is for, where a page has several. */
  titles = [];
  /** Where the page puts the analyses that these data suit. */
  suggestions = div("stack tight");
  #page;
  #view;
  #plain;
  #full;
  #unitTyped;
  #columns = {};
  #isRead = true;
  #unopened;
  #examples;
  #side;
  #sales = new SalesPlace({
    take: (file) => this.takeFile(file, { isSales: true }),
    remove: () => {
      this.shelf.takeSales();
      this.#page.changed();
    },
  });
  #wayBack = div("stack tight");
  #status = element("div", { class: "stack", "aria-live": "polite" });

  /** `name` is what its data sets are kept under. Each of the `examples` has a `name` and a `text`. */
  constructor(name, page, { id = `data-text-${++boxesMade}`, examples = [] } = {}) {
    this.shelf = new Shelf(name);
    this.#page = page;
    this.#view = new FormView(page);
    this.#plain = new Reader(page);
    this.#full = new Reader(page);
    this.editor = new Editor(id, (text, how) => this.#takeText(text, how));
    this.#examples = examples.length && this.#exampleChooser(examples);
    this.#status.classList.add("reading");
    const label = element("label", { class: "label", for: id }, "Paste from a spreadsheet, type, or drop a file");
    const chooser = fileChooser("Choose a file…", (file) => this.takeFile(file));
    this.node = div(
      "data stack",
      div("field", label, this.editor.node),
      div("row", chooser, this.#examples),
      this.#sales.node,
      this.#wayBack,
      this.suggestions,
      this.#status,
      this.#view.node,
    );
  }

  get set() {
    return this.shelf.current;
  }

  /** The reading with no column named for an analysis, which shows what the file suits. */
  get plainReading() {
    return this.#plain.reading;
  }

  get isAwaited() {
    return this.#plain.isAwaited || this.#full.isAwaited;
  }

  get answered() {
    return Promise.all([this.#plain.answered, this.#full.answered]);
  }

  get isEmpty() {
    return !hasData(this.set);
  }

  /** Why the data cannot be read. */
  get problem() {
    return this.#isRead && !this.isAwaited ? this.#reader.problem : undefined;
  }

  get unit() {
    return this.#loadUnit ?? this.#reader.reading?.read_as.unit ?? this.#unitTyped;
  }

  /** What the service doubts about these data. */
  get warnings() {
    return this.#reader.reading?.warnings ?? [];
  }

  get unitField() {
    return this.form.fields.find(({ pointer }) => pointer === "/time_unit");
  }

  /** For a form about these data. */
  get formSettings() {
    const { read_as: readAs } = this.#plain.reading ?? {};
    const { columns = {}, ignored_columns: ignored = [], pooled = [] } = readAs ?? {};
    const headings = [...new Set([...ignored, ...Object.values(columns)])];
    return {
      answers: this.set.answers,
      seed: this.set.seed,
      table: { headings, pooled, taken: [columns.time, columns.status] },
      // While the data are read again, the unit is not yet known.
      unit: this.#reader.reading || !this.#isRead ? this.unit : undefined,
      isUnitConverted: !readAs || !!readAs.unit,
    };
  }

  /** The data as a file route takes them, and as they were read. */
  get file() {
    const { name, version } = this.set;
    return { body: bodyOf(this.set), query: queryOf(this.#options), name, version, data: this.#reader.reading?.data };
  }

  /** The first step of a reading: the options, and the plain reading. */
  open(isLeftOut = () => false) {
    const { set } = this;
    this.form = new Form({ answers: set.options, table: this.formSettings.table, titles: this.titles });
    const ownWords = this.#page.analysis.optionWords;
    this.#unitTyped = readingOptions(this.form, { asked: set.asked, isLeftOut, isOfLoads: !!this.#side, ownWords });
    this.#plain.follow(set, this.isEmpty ? undefined : this.#plainOptions);
  }

  /** The second step, with the `columns` that an analysis names. Unless `isRead`, its own route reads the file. */
  readWith(columns, { isRead = true } = {}) {
    this.#columns = columns;
    this.#isRead = isRead;
    const isWanted = isRead && !this.isEmpty && this.#differsFromPlain;
    this.#full.follow(this.set, isWanted ? this.#options : undefined, Object.keys(columns).join());
    this.#explainUnit();
    return isRead ? this.#reader.reading : undefined;
  }

  /** `side` is that of an interference, if the data are one. */
  read(side) {
    this.#side = side;
    this.open();
    return this.readWith({});
  }

  retry() {
    this.#plain.retry();
    this.#full.retry();
  }

  /** Keeps in sight the options that a refusal asks about. Returns whether any is new. */
  ask(names) {
    const isInSight = (name) =>
      this.set.asked.includes(name) || this.#page.form.fields.some(({ pointer }) => pointer === `/${name}`);
    const added = names.filter((name) => !isInSight(name));
    this.set.asked.push(...new Set(added));
    return added.length > 0;
  }

  async takeFile(file, { isSales = false } = {}) {
    if (!file) return;
    const content = await file.arrayBuffer().catch(() => null);
    const text = content && shownText(content);
    if (isSales && content?.byteLength) this.shelf.takeSales({ bytes: new Uint8Array(content), name: file.name });
    else if (text) this.shelf.takeText(text, { name: file.name });
    else if (content?.byteLength) this.shelf.takeBytes(new Uint8Array(content), file.name);
    const detail = content ? `${file.name} is empty.` : `${file.name} could not be opened. Choose it again.`;
    this.#unopened = content?.byteLength ? undefined : { version: this.set.version, problem: new Problem({ detail }) };
    this.#page.changed();
  }

  show(guide) {
    const { set, problem, isAwaited } = this;
    this.editor.show(set, { isRefused: !!problem });
    this.#view.show(this.form);
    if (this.#examples) this.#examples.value = set.example ?? "";
    this.#showWayBack();
    this.#sales.show(set.sales, this.#mayBeClaims);
    this.#status.setAttribute("aria-busy", isAwaited);
    if (isAwaited && this.#status.firstChild && this.#reader.reading) return;
    if (this.#page.isTyping) return;
    const unopened = this.#unopened?.version === set.version && this.#unopened.problem;
    const reading = this.#isRead && this.#reader.reading;
    const state = [
      isAwaited,
      unopened,
      problem,
      reading?.read_as,
      reading?.sample,
      set.name,
      this.shelf.isKept,
      guide.topic,
    ];
    fillIfChanged(this.#status, state, () => {
      if (isAwaited) return hint("Reading…");
      return [
        unopened && problemView(unopened, guide),
        problem ? problemView(problem, guide) : reading && readingView(reading, set.name),
        reading && this.#warningsView(guide),
        !this.shelf.isKept && hint("These data are too large to be kept over a reload."),
      ];
    });
  }

  get #loadUnit() {
    return this.#side && this.#reader.reading?.load_unit;
  }

  get #mayBeClaims() {
    if (this.isEmpty || !this.#isRead || this.#side) return false;
    const isNamed = ({ mentions = [] }) => mentions.some(({ option }) => option === "sales");
    const isInvited = this.#page.analysis.takesSales && !this.#reader.reading?.sample.right_censored;
    return !!isInvited || [...this.warnings, this.problem ?? {}].some(isNamed);
  }

  get #plainOptions() {
    return { ...this.form.request, ...(this.#side && { side: this.#side }) };
  }

  get #options() {
    const isConverted = timeUnits().includes(this.#unitTyped);
    return { ...this.#plainOptions, ...this.#columns, ...(isConverted && { time_unit: this.#unitTyped }) };
  }

  get #differsFromPlain() {
    return Object.keys(this.#columns).length > 0 || timeUnits().includes(this.#unitTyped);
  }

  get #reader() {
    return this.#differsFromPlain ? this.#full : this.#plain;
  }

  /** A word that the service cannot convert to may label a file that names no unit, and no other. */
  #explainUnit() {
    const field = this.unitField;
    const typed = this.#unitTyped;
    const unconverted = this.#plain.reading ?? (timeUnits().includes(typed) ? undefined : this.#full.reading);
    const own = this.#loadUnit ?? unconverted?.read_as.unit;
    field.placeholder = own ?? (this.#side ? "such as MPa" : "such as hours");
    if (!typed || typed.toLowerCase() === own?.toLowerCase()) return;
    if (!own) field.note = this.#plain.reading && "The file names no unit, so its times are taken to be in this one.";
    else if (timeUnits().includes(typed) && !this.#loadUnit) field.note = `The file's ${own} are converted.`;
    else {
      const others = timeUnits().includes(own) ? ` They can be converted to ${timeUnits().join(", ")}.` : "";
      field.fault = new Fault(`The file's ${this.#side ? "values" : "times"} are in ${own}, which cannot be converted to "${typed}".${others}`);
    }
  }

  /** A warning says less than the suggestion of an analysis, and nothing once that analysis is the one at hand. */
  #warningsView(guide) {
    const { analysis, box } = this.#page;
    const isHeeded = ({ code, mentions = [] }) =>
      code === "groups_pooled" || mentions.some(({ route }) => route === `/v1/${analysis.route}`);
    const shown = this === box ? this.warnings.filter((each) => !isHeeded(each)) : this.warnings;
    return shown.map(({ message, mentions }) => warning(worded(message, mentions, guide)));
  }

  #takeText(text, { isPartial, isTyping }) {
    // A stray space must not replace a file.
    if (text.trim() || !this.set.bytes) this.shelf.takeText(text, { isPartial });
    this.#page.changed({ isTyping });
  }

  #exampleChooser(examples) {
    const options = examples.map(({ name }) => element("option", {}, name));
    const first = element("option", { value: "" }, "Try an example…");
    const onchange = ({ target }) => {
      const example = examples.find(({ name }) => name === target.value);
      const own = this.shelf.earlier.find((set) => !set.example);
      if (example) this.shelf.takeExample(example);
      else if (own) this.shelf.takeUp(own);
      else this.shelf.takeText("");
      this.#page.changed({ analysis: example?.analysis ?? this.set.analysis });
    };
    return element("select", { "aria-label": "Example data", onchange }, first, options);
  }

  #showWayBack() {
    const { earlier } = this.shelf;
    const [last] = earlier;
    const isNew = this.set.isNew && last;
    const canCopy = isNew && last.isAnswered && !this.set.example && !this.isEmpty;
    const back = (set, text) =>
      link(text + nameOf(set), () => {
        this.shelf.takeUp(set);
        this.#page.changed({ analysis: set.analysis });
      });
    const copy = () => {
      this.shelf.copyAnswers(last);
      this.#page.changed({ isAnswer: true });
    };
    fillIfChanged(this.#wayBack, [earlier.map(({ version }) => version), !!isNew, !!canCopy], () => {
      const others = isNew ? earlier.slice(1) : earlier;
      return [
        canCopy &&
          hint("These are new data, so no earlier answer or assumption applies. ", link("Use them here too", copy)),
        isNew && back(last, "Back to "),
        others.length &&
          disclosure(
            "Earlier data",
            others.map((set) => back(set, "")),
          ),
      ];
    });
  }
}

function nameOf({ name, example, text }) {
  const lines = text.trim().split("\n");
  return name ?? example ?? `“${lines[0].replaceAll("\t", ", ").slice(0, 40)}” (${count(lines.length)} rows)`;
}

/** The text of a small file in UTF-8. Any other is sent as it is, for the service to decode. */
function shownText(content) {
  if (content.byteLength > LARGEST_SHOWN) return null;
  try {
    const text = new TextDecoder("utf-8", { fatal: true }).decode(content);
    return text.includes("\0") ? null : text.replace(/\r\n?/g, "\n");
  } catch {
    return null;
  }
}

function readingView({ sample, read_as: readAs, warnings }, name) {
  const areRowsUnits = !warnings.some(({ code }) => code === "repeated_units");
  const counts = areRowsUnits ? sampleCounts(sample) : `${count(readAs.rows)} rows`;
  return element("p", { class: "notice" }, element("strong", {}, name ? `${name}: ${counts}` : counts), readAs.summary);
}
