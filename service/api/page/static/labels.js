// The service's messages name options as the API spells them. The page says them by their labels.

import { methodName } from "./format.js";

const labels = new Map();
const valueLabels = new Map();

/** `choices` are pairs of a value and its label. */
export function registerLabel(name, label, choices = []) {
  labels.set(name, label);
  for (const [value, text] of choices) valueLabels.set(`${name}=${value}`, text);
}

const PHRASES = [
  [/\bgive it as \w+_column to (\/v1\/\w+)/g, "choose $1"],
  [/\bin the mode's known, or for a file as mode_models=.*?(?=\.( |$))/g, "under “A model for each mode”"],
  [/\bin known\b/g, "under “Known parameters”"],
  [/\b(Check|out of) known\b/g, "$1 “Known parameters”"],
  [/\binterval is none\b/g, "“Method of bounds” is “None”"],
  [/\bknown must give\b/g, "you must give"],
  [/\bwith where\b/g, "with where="],
  [/\bas right_censored\b/g, "as suspensions"],
  [/\bas left_censored\b/g, "as found failed"],
  [/\b(amle\d\w*|mle_rba|mle|rrx|rry)\b(?=[ ,.])/g, (name) => methodName(name)],
];

/** What a message quotes from the file stays as it is. */
export function withLabels(message) {
  const outsideQuotes = (text, change) => text.replace(/("[^"]*")|[^"]+/g, (part, quoted) => quoted ?? change(part));
  return outsideQuotes(message, (part) =>
    PHRASES.reduce((text, [pattern, plain]) => text.replace(pattern, plain), part).replace(
      /(\/v1\/\w+|\w+_\w+|\w+(?==))(=\w*)?/g,
      labelled,
    ),
  );
}

function labelled(whole, name, value = "") {
  if (!labels.has(name)) return whole;
  const label = `“${labels.get(name)}”`;
  if (value.length < 2) return label;
  return `${label} = ${valueLabels.has(whole) ? `“${valueLabels.get(whole)}”` : value.slice(1)}`;
}

/** A message about one field may open with its path, as in "scheme.n is required." */
export function withFieldLabel(message, pointer, label) {
  const [path] = message.match(/^[^\s,]+/) ?? [""];
  const named = `/${path.replace(/\[(\d+)\]/g, "/$1").replaceAll(".", "/")}`;
  return named === pointer ? `“${label}”${message.slice(path.length)}` : message;
}
