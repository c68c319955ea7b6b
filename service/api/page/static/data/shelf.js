// The data sets of a tab: the one at hand, and the last few before it. This is the page's model of state.
//
// A data set is its `text` or its `bytes`, with all that the user has said about it:
//
//   options   the answers about how it is read
//   answers   the answers and assumptions of its analyses
//   sales     the `bytes` and the `name` of the table of sales, where the data are warranty claims
//   asked     the options that a refusal has asked about, which stay in sight
//
// They survive an edit. Other data get a data set of their own, which starts with none.

import { packed, recall, remember, unpacked } from "../memory.js";
import { hasRows, isEdit, renumber } from "./edits.js";

const MOST_EARLIER = 5;

let versions = 0;

function dataSet(content) {
  const id = ++versions;
  return { text: "", options: {}, answers: {}, asked: [], ...content, id, version: id };
}

function stored({ bytes, sales, ...rest }) {
  return { ...rest, base64: bytes && packed(bytes), sales: sales && stored(sales) };
}

function restored({ base64, sales, ...rest }) {
  return { ...rest, bytes: base64 && unpacked(base64), sales: sales && restored(sales) };
}

export const hasData = ({ text, bytes }) => !!bytes || hasRows(text);

export class Shelf {
  current;
  /** The latest first. */
  earlier;
  /** Whether the current data set would outlive a reload. */
  isKept = true;
  #name;

  constructor(name) {
    this.#name = name;
    [this.current = dataSet(), ...this.earlier] = (recall(name) ?? []).map((each) => dataSet(restored(each)));
  }

  /** The text in the box has changed, or a file of text has come. `name` is that file's. */
  takeText(text, { isPartial = false, name } = {}) {
    const { current } = this;
    const isEdited = isEdit(current.text, text, { isPartial });
    const earlier = !isEdited && !this.#isPrepared && this.earlier.find((each) => isEdit(each.text, text));
    if (earlier) this.takeUp(earlier);
    else if (!isEdited && hasData(current)) this.#start({});
    if (isEdited || earlier) renumber(this.current.options, this.current.text, text);
    Object.assign(this.current, { text, version: ++versions, isUntouched: false, isChanged: !name }, name && { name });
  }

  takeBytes(bytes, name) {
    if (hasData(this.current)) this.#start({});
    Object.assign(this.current, { text: "", bytes, name, isChanged: false, version: ++versions });
  }

  /** With none, the sales are removed. */
  takeSales(sales) {
    Object.assign(this.current, { sales, version: ++versions, isUntouched: false });
  }

  takeExample({ name, text, request = {}, options = {} }) {
    this.#start({ text, example: name, seed: request, options: { ...options }, isUntouched: true });
  }

  takeUp(set) {
    this.earlier = this.earlier.filter((each) => each !== set);
    this.#shelve();
    this.current = set;
    set.isNew = false;
  }

  /** At the user's word, and never otherwise. */
  copyAnswers({ options, answers, asked }) {
    Object.assign(this.current, structuredClone({ options, answers, asked }), { isNew: false });
  }

  save() {
    const [current, ...earlier] = [this.current, ...this.earlier].map(stored);
    const canKeep = ({ base64, sales }) => base64 !== null && sales?.base64 !== null;
    const first = canKeep(current) ? current : dataSet();
    const hasRoom = remember(this.#name, [first, ...earlier.filter(canKeep)]) || remember(this.#name, [first]);
    this.isKept = hasRoom && canKeep(current);
  }

  /** Whether answers were given ahead of the data, which they are then for. */
  get #isPrepared() {
    return !hasData(this.current) && this.current.isAnswered;
  }

  #start(content) {
    this.#shelve();
    this.current = dataSet({ ...content, isNew: true });
  }

  /** An example that was only looked at must not push the user's own data off the shelf. */
  #shelve() {
    if (!hasData(this.current) || this.current.isUntouched) return;
    this.earlier = [this.current, ...this.earlier].slice(0, MOST_EARLIER);
  }
}
