// The question, its data, its form and its result. Every change goes the same way: the answers change, the form is
// described from them, and the result follows the form. Nothing here knows of any one analysis.

import { catalogue } from "./catalogue.js";
import { DataBox } from "./data/box.js";
import {
  bringIntoView,
  button,
  byId,
  div,
  element,
  empty,
  fillIfChanged,
  hint,
  keepingFocus,
  setText,
  warning,
} from "./dom.js";
import { Form } from "./form/form.js";
import { Fault } from "./form/kinds.js";
import { FormView } from "./form/view.js";
import { Guide } from "./guide.js";
import { recall, remember } from "./memory.js";
import { placeLink, worded } from "./messages.js";
import { JobPanel } from "./results/job.js";
import { ReportPanel } from "./results/panel.js";
import { Question } from "./results/question.js";

const TYPING_PAUSE_MS = 600;

export class Workspace {
  analyses;
  analysis;
  /** As it was last described. */
  form;
  guide;
  isTyping = false;
  /** The data of every analysis that takes one file. */
  box;
  #boxes = new Map();
  /** By analysis, for those that take no file: its `answers`, `isAnswered`, and its latest `job` and `request`. */
  #drafts = recall("drafts") ?? {};
  #view = new FormView(this);
  #report = new ReportPanel(this);
  #job = new JobPanel(this);
  #columnOptions;
  #timer;
  #isSubmitted = false;

  constructor(analyses) {
    this.analyses = analyses;
    const examples = analyses.flatMap(({ key, examples: own = [] }) => own.map((each) => ({ ...each, analysis: key })));
    this.box = new DataBox("sets", this, { id: "data-text", examples });
    this.#columnOptions = analyses.flatMap(columnOptions);
    byId("data-card").append(this.box.node);
    byId("model-fields").append(this.#view.node);
    byId("result").append(this.#report.node, this.#job.node);
    for (const id of ["data-card", "model-card"]) {
      byId(id).addEventListener("submit", (event) => {
        event.preventDefault();
        // Enter in a field keeps the user at that field.
        this.submit({ staysInPlace: document.activeElement.matches("input, select") });
      });
    }
    addEventListener("pagehide", () => this.#save());
  }

  /** The analysis that the data at hand were last put to. */
  get analysisOfData() {
    return this.analyses.find(({ key }) => key === this.box.set.analysis) ?? this.analyses[0];
  }

  open(analysis, jobId) {
    if (analysis !== this.analysis) this.#job.clearRefusal();
    this.analysis = analysis;
    this.guide = new Guide(this, analysis.takesFile ? this.box : undefined);
    if (jobId && jobId !== this.#draft.job) Object.assign(this.#draft, { job: jobId, request: undefined });
    this.changed();
    this.#showAddress("replaceState");
  }

  /** After any change. `analysis` is the key of one to turn to, and `isAnswer` says that the user stated something. */
  changed({ isTyping = false, isAnswer = false, analysis } = {}) {
    if (analysis && analysis !== this.analysis.key) {
      history.pushState(null, "", `#${analysis}`);
      dispatchEvent(new HashChangeEvent("hashchange"));
      return;
    }
    this.isTyping = isTyping;
    this.#isSubmitted = false;
    clearTimeout(this.#timer);
    if (isTyping) this.#timer = setTimeout(() => this.changed(), TYPING_PAUSE_MS);
    if (isAnswer) this.#noteAnswer();
    this.refresh();
  }

  refresh() {
    keepingFocus(() => {
      this.#describe();
      for (const box of this.form.boxes) {
        const problem = box.problem ?? (box === this.box && this.#report.problem);
        if (problem && box.ask(optionsAskedBy(problem))) this.#describe();
      }
      if (!this.isTyping) this.#save();
      this.#showInputs();
      this.#showResult();
      if (!this.isTyping) this.#markErrors();
    });
  }

  /** After a new key, or once the network is back. */
  retry() {
    for (const part of [this.box, ...this.#boxes.values(), this.#report, this.#job]) part.retry();
    this.changed();
  }

  /** Waits until the data are read. */
  async settled() {
    while (this.form.boxes.some((box) => box.isAwaited) && !this.isTyping) {
      await Promise.all(this.form.boxes.map((box) => box.answered));
    }
  }

  /** Unlike a change, this takes an unfinished form as an error, and tries a refused request again. */
  async submit({ staysInPlace = false } = {}) {
    this.retry();
    await this.settled();
    this.#isSubmitted = true;
    this.refresh();
    const [unsound] = this.#unsoundFields;
    const unread = this.form.boxes.find((box) => box.isEmpty || box.problem);
    if (unread) return staysInPlace ? undefined : bringIntoView(unread.node);
    if (unsound) return staysInPlace && document.activeElement.form ? undefined : unsound.widget.focus();
    if (!staysInPlace) bringIntoView(byId("result"));
    await (this.analysis.job ? this.#startJob() : this.#report.answered);
  }

  /** Turns to an analysis of the same data, with the shared answers that `request` states. */
  turnTo(key, request) {
    const analysis = this.analyses.find((each) => each.key === key);
    const stated = this.#trialForm(analysis, { answers: {}, seed: request });
    const named = stated.fields.filter(({ pointer }) => pointer.split("/")[1] in request);
    for (const field of named) this.box.set.answers[field.key] = field.text;
    this.changed({ analysis: key });
    bringIntoView(byId("result"));
  }

  /** A job that was started elsewhere fills the form, so that the inputs beside its result are its own. */
  takeJob({ kind, request }) {
    if (this.#draft.request !== undefined || kind !== this.analysis.job.kind) return;
    Object.assign(this.#draft, { answers: {}, seed: request });
    this.#describe();
    this.#draft.request = JSON.stringify(this.form.request);
    this.refresh();
  }

  /** The other analyses of a file, each with its form, to look for a field in. */
  otherForms() {
    const others = this.analysis.takesFile
      ? this.analyses.filter((each) => each.takesFile && each !== this.analysis)
      : [];
    return others.map((analysis) => [analysis, this.#trialForm(analysis, { answers: {} })]);
  }

  /** The box that a node is in, or else the main one. */
  boxAround(node) {
    return this.form?.boxes.find((box) => box.node.contains(node)) ?? this.box;
  }

  leave() {
    this.#job.leave();
  }

  get #draft() {
    this.#drafts[this.analysis.key] ??= { answers: {}, seed: this.analysis.start };
    return this.#drafts[this.analysis.key];
  }

  get #fields() {
    return [...this.form.boxes.flatMap((box) => box.form.fields), ...this.form.fields];
  }

  get #unsoundFields() {
    return this.#fields.filter(({ fault, isMissing }) => fault || isMissing);
  }

  #noteAnswer() {
    this.#job.clearRefusal();
    if (!this.analysis.takesFile) this.#draft.isAnswered = true;
    for (const { set } of this.form.boxes) Object.assign(set, { isAnswered: true, isUntouched: false });
  }

  #save() {
    for (const box of [this.box, ...this.#boxes.values()]) box.shelf.save();
    remember("drafts", this.#drafts);
  }

  #boxFor = (key) => {
    if (!this.#boxes.has(key)) this.#boxes.set(key, new DataBox(`sets ${key}`, this));
    return this.#boxes.get(key);
  };

  #newForm(analysis, settings) {
    return new Form({
      owner: analysis.key,
      schema: catalogue.requestOf(analysis.route),
      boxFor: this.#boxFor,
      ...settings,
    });
  }

  #trialForm(analysis, settings) {
    const form = this.#newForm(analysis, settings);
    analysis.columns?.(form);
    analysis.fields(form, undefined);
    return form;
  }

  #describe() {
    if (this.analysis.takesFile) return this.#describeWithFile();
    const draft = this.#draft;
    this.form = this.#newForm(this.analysis, { answers: draft.answers, seed: draft.seed });
    this.analysis.fields(this.form);
    delete draft.seed;
    this.#requireOneUnit();
  }

  #describeWithFile() {
    const { analysis, box } = this;
    const claimed = columnOptions(analysis);
    const isAsked = (name) => box.set.asked.includes(name);
    box.set.analysis = analysis.key;
    box.open((name) => claimed.includes(name) || (this.#columnOptions.includes(name) && !isAsked(name)));
    const form = this.#newForm(analysis, { ...box.formSettings, boxes: [box] });
    if (analysis.readsItself) form.table.taken = []; // the plain reading knows nothing of its roles
    analysis.columns?.(form);
    const lacksColumn = form.fields.some(({ isMissing }) => isMissing);
    const reading = box.readWith(lacksColumn ? {} : form.columns, { isRead: !analysis.readsItself });
    form.reading = lacksColumn ? undefined : reading;
    Object.assign(form, box.formSettings);
    analysis.fields(form, form.reading);
    this.form = form;
    if (!box.isAwaited) delete box.set.seed;
    this.#requireOneUnit();
  }

  /** Lives in different units cannot be set beside each other. */
  #requireOneUnit() {
    const [first, ...others] = this.form.boxes.filter(({ unit }) => unit);
    if (first && this.form.offers("unit")) this.form.request.unit = first.unit;
    for (const { unit, unitField } of others) {
      const fault = `These data are in ${unit}, and others in ${first.unit}. All must be in one unit.`;
      if (unit !== first.unit) unitField.fault ??= new Fault(fault);
    }
  }

  #showInputs() {
    const { analysis } = this;
    byId("data-card").hidden = !analysis.takesFile;
    setText(byId("model-name"), analysis.name);
    setText(byId("submit"), analysis.action ?? "Analyse");
    this.#view.show(this.form);
    for (const box of this.form.boxes) box.show(box === this.box ? this.guide : new Guide(this, box));
    if (analysis.takesFile && !this.box.isAwaited) this.#suggest();
  }

  #suggest() {
    const reading = this.box.plainReading;
    const reasons = this.analyses.map((analysis) => [analysis, reading && analysis.suits?.(reading)]);
    const suited = reasons.filter(([, reason]) => reason);
    const lacksColumn = reading && !this.analysis.readsItself && !this.form.reading && !this.box.problem;
    if (!suited.length && lacksColumn) suited.push([this.analyses[0], "These data look like one sample."]);
    // The other suggestions take the rows for lives.
    const areNoLives = this.analysis.readsItself && suited.some(([analysis]) => analysis === this.analysis);
    const others = areNoLives ? [] : suited.filter(([analysis]) => analysis !== this.analysis);
    fillIfChanged(
      this.box.suggestions,
      others.map(([{ key }, reason]) => [key, reason]),
      () => others.map(([analysis, reason]) => this.#questionButton(analysis, reason)),
    );
  }

  #questionButton({ key, question, name }, reason = name) {
    const label = [element("strong", {}, question), " ", element("span", {}, reason)];
    return button(label, () => this.changed({ analysis: key }), { class: "offer question" });
  }

  #showResult() {
    const { analysis, form, box } = this;
    this.#job.node.hidden = !analysis.job;
    this.#report.node.hidden = !!analysis.job;
    if (analysis.job) {
      const { job, request } = this.#draft;
      this.#report.wait("job", () => []);
      return this.#job.show(analysis, job, { isOutdated: !!request && request !== JSON.stringify(form.request) });
    }
    this.#job.leave();
    const hasData = !analysis.takesFile || !box.isEmpty;
    const topic = [analysis.key, ...form.boxes.map(({ set }) => set.id)].join();
    this.#report.begin({ topic, question: analysis.question, fields: this.#fields, hasData });
    this.#showCautions();
    if (!hasData) return this.#report.wait(["no data", analysis.key], () => this.#welcome());
    if (this.isTyping || form.boxes.some((each) => each.isAwaited)) return this.#report.markBusy();
    if (this.#waitsForInputs()) return;
    const file = analysis.takesFile ? box.file : undefined;
    if (file?.name && form.offers("file_name"))
      form.put("file_name", box.set.isChanged ? `${file.name}, as edited` : file.name);
    this.#report.ask(new Question(analysis, form.request, file));
  }

  /** The report is not told that a form is still an example, nor how the data of several boxes were read. */
  #showCautions() {
    const isExample = !!this.analysis.start && !this.#draft.isAnswered;
    const doubted = this.form.boxes.filter((box) => box !== this.box && box.warnings.length);
    const about = (box) => (each) =>
      warning([`${box.titles.join(", ")}: `, worded(each.message, each.mentions, new Guide(this, box))]);
    this.#report.caution([isExample, doubted.map(({ titles, warnings }) => [titles, warnings])], () => [
      isExample && warning("This is an example, and uses none of your data. Put your own figures in the form."),
      doubted.map((box) => box.warnings.map(about(box))),
    ]);
  }

  /** Says what stands in the way of a result, if anything does. */
  #waitsForInputs() {
    const unread = this.form.boxes.find((box) => box.isEmpty || box.problem);
    const unsound = this.#unsoundFields;
    if (unread) {
      const label = [...unread.titles, "Your data"].join(", ");
      const go = () => (unread.node.querySelector(".reading :is(a, button)") ?? unread.editor.input).focus();
      const text = unread.problem ? "The data could not be read. See why under " : "Paste or drop the data under ";
      this.#report.wait([text, label, unread.set.id], () =>
        empty("No result yet", [text, placeLink({ label, go }), "."]),
      );
    } else if (unsound.length) {
      const verb = unsound.some(({ fault }) => fault) ? "Check " : "Fill in ";
      const links = () =>
        unsound.map(({ fullLabel, widget }) => placeLink({ label: fullLabel, go: () => widget.focus() }));
      const cause = unsound.find(({ fault }) => fault)?.fault.message ?? "";
      const sentence = () => [verb, links().flatMap((link, index) => [index ? " and " : "", link]), `. ${cause}`];
      const state = [verb, cause, unsound.map(({ key, fullLabel, control }) => [key, fullLabel, control])];
      this.#report.wait(state, () => empty("No result yet", sentence()));
    }
    return !!unread || unsound.length > 0;
  }

  #welcome() {
    const others = this.analyses.filter((analysis) => analysis !== this.analysis);
    return [
      empty(this.analysis.question, `${this.analysis.about} Paste or drop your data, or try an example.`),
      hint("Or ask another question"),
      div(
        "questions",
        others.map((analysis) => this.#questionButton(analysis)),
      ),
    ];
  }

  #markErrors() {
    const refusals = [[this.guide, this.analysis.job ? this.#job.problem : this.#report.problem]];
    for (const box of this.form.boxes) refusals.push([new Guide(this, box), box.problem]);
    const refused = new Map();
    for (const [guide, problem] of refusals) {
      for (const error of problem?.errors.toReversed() ?? [])
        refused.set(guide.fieldAt(error.pointer), [error, guide, problem]);
    }
    for (const field of this.#fields) {
      const { widget, fault, isMissing, label } = field;
      if (fault) widget.markFault();
      else if (isMissing && this.#isSubmitted) widget.markError(label, () => `“${label}” is required.`);
      else if (refused.has(field)) this.#markRefusal(widget, ...refused.get(field));
      else widget.markError();
    }
  }

  /** A refusal of the data stands just above its field, so it is not said twice. */
  #markRefusal(widget, { detail, mentions, pointer }, guide, problem) {
    const isOfData = this.form.boxes.some((box) => box.problem === problem && box.node.contains(widget.node));
    widget.markError(detail, () => !isOfData && element("p", {}, worded(detail, mentions, guide, pointer)));
  }

  async #startJob() {
    const { analysis } = this;
    const draft = this.#draft;
    const { request } = this.form;
    const job = await this.#job.start(analysis, request);
    if (job) Object.assign(draft, { job: job.id, request: JSON.stringify(request) });
    if (analysis !== this.analysis) return;
    this.refresh();
    this.#showAddress("pushState");
    if (this.#job.problem) this.guide.placeAt(this.#job.problem.errors[0]?.pointer ?? "")?.go();
  }

  #showAddress(method) {
    const job = this.analysis.job && this.#draft.job;
    const address = `#${this.analysis.key}${job ? `/${job}` : ""}`;
    if (job && address !== location.hash) history[method](null, "", address);
  }
}

const optionsAskedBy = ({ remedies, errors }) => [
  ...remedies.map(({ option }) => option),
  ...errors.map(({ pointer }) => pointer.split("/")[1]),
];

/** The options of the file, such as `group_column`, that an analysis has fields for. */
function columnOptions(analysis) {
  const form = new Form({ answers: {} });
  analysis.columns?.(form);
  return form.fields.map(({ pointer }) => pointer.slice(1));
}
