// Form fields. Each is named by its JSON pointer in the request, which is also how an error finds it.

import { Problem } from "./api.js";
import { element, hint } from "./dom.js";
import { inPercent } from "./format.js";
import { registerLabel } from "./labels.js";

const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;

function parseNumber(text) {
  if (NUMBER.test(text) && Number.isFinite(Number(text))) return Number(text);
  const advice = text.includes(",") ? " Use a decimal point, no thousands separator, and a space between numbers." : "";
  throw new Error(`"${text}" is not a number.${advice}`);
}

function parsePercent(text) {
  const percent = parseNumber(text.replace(/^B|\s*%$/i, ""));
  if (percent <= 0 || percent >= 100) throw new Error("A percentage must lie between 0 and 100.");
  return Number((percent / 100).toPrecision(12));
}

// A comma with no space after it may be a decimal mark or a thousands separator, so it does not split numbers.
const list = (parse) => (text) => text.split(/,\s+|,$|[;\s]+/).filter(Boolean).map(parse);
const joined = (values) => values.join(", ");

// A text that holds a comma stands in quotes.
const parseTexts = (text) =>
  [...text.matchAll(/\s*(?:"((?:[^"]|"")*)"\s*|([^,]*))(?:,|$)/g)]
    .map(([, quoted, bare]) => quoted?.replaceAll('""', '"') ?? bare.trim())
    .filter(Boolean);
const quotedIfNeeded = (text) => (/[,"]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);

function parseShipment(text) {
  const [count, start, ...rest] = text.trim().split(/\s+at\s+/);
  if (!start || rest.length) throw new Error("Write each as units, then time from now, as in 400 at 3; 500 at 6.");
  return { start: parseNumber(start), count: parseNumber(count) };
}

/** For each kind of field: from its text to a JSON value, and back. */
const KINDS = {
  text: [String, String],
  texts: [parseTexts, (values) => joined(values.map(quotedIfNeeded))],
  number: [parseNumber, String],
  numbers: [list(parseNumber), joined],
  percent: [parsePercent, inPercent],
  percents: [list(parsePercent), (values) => joined(values.map(inPercent))],
  shipments: [
    (text) => text.split(/;|,\s/).filter((each) => each.trim()).map(parseShipment),
    (values) => values.map(({ count, start }) => `${count} at ${start}`).join("; "),
  ],
  json: [JSON.parse, (values) => `[\n${values.map((each) => JSON.stringify(each)).join(",\n")}\n]`],
};

let fieldsMade = 0;

/** With `choices`, pairs of a value and its label, it is a select. */
export function field(name, label, { kind = "number", choices, note, wide, value = "", ...attributes } = {}) {
  const id = `field-${++fieldsMade}`;
  const tag = choices ? "select" : attributes.rows ? "textarea" : "input";
  const options = choices?.map(([choice, text]) => element("option", { value: choice }, text));
  const common = { id, name, "data-kind": kind, autocomplete: "off", spellcheck: "false" };
  const input = element(tag, { ...common, "aria-describedby": note && `${id}-note`, ...attributes }, options);
  if (value) input.value = value;
  if (/^\/\w+_\w+$/.test(name)) registerLabel(name.slice(1), label);
  const classes = ["field", wide && "wide", attributes.type === "checkbox" && "flag"].filter(Boolean).join(" ");
  const help = note && Object.assign(hint(note), { id: `${id}-note` });
  return element("div", { class: classes }, element("label", { for: id }, label), input, help);
}

export const choice = (name, label, choices, options) => field(name, label, { kind: "text", choices, ...options });
/** A checkbox, which states `value` when it is ticked. */
export const flag = (name, label, value, options) =>
  field(name, label, { kind: "text", type: "checkbox", value, wide: true, ...options });
export const inputOf = (node) => node.querySelector("[name]");
export const labelOf = (input) => input.closest(".field").querySelector("label").textContent;
export const pointerTo = (...keys) =>
  keys.map((key) => `/${String(key).replaceAll("~", "~0").replaceAll("/", "~1")}`).join("");

const inputsIn = (container) => [...container.querySelectorAll("[data-kind]")];
const keysOf = (input) => input.name.split("/").slice(1).map((key) => key.replaceAll("~1", "/").replaceAll("~0", "~"));

/** The JSON that the fields in `container` state. An empty field states nothing. */
export function readFields(container) {
  const json = {};
  for (const input of inputsIn(container)) {
    const text = input.value.trim();
    if (!text || input.disabled || (input.type === "checkbox" && !input.checked)) continue;
    const keys = keysOf(input);
    const holder = (depth) => (depth === 0 && /^\d+$/.test(keys[1]) ? [] : {});
    const parent = keys.slice(0, -1).reduce((node, key, depth) => (node[key] ??= holder(depth)), json);
    try {
      parent[keys.at(-1)] = KINDS[input.dataset.kind][0](text);
    } catch (error) {
      throw Problem.at(input.name, error.message);
    }
  }
  return json;
}

export function requireFilled(form) {
  const errors = [...form.querySelectorAll(":invalid")].map((input) => ({
    pointer: input.name,
    detail: `“${labelOf(input)}” is required.`,
  }));
  if (errors.length) throw new Problem({ detail: errors[0].detail, errors });
}

/** Fields that `json` does not state are emptied, unless it `keepsOthers`. */
export function writeFields(container, json, { keepsOthers = false } = {}) {
  for (const input of inputsIn(container)) {
    const value = keysOf(input).reduce((node, key) => node?.[key], json) ?? undefined;
    if (keepsOthers && value === undefined) continue;
    if (input.type === "checkbox") input.checked = value !== undefined;
    else input.value = value === undefined ? "" : KINDS[input.dataset.kind][1](value);
  }
}

/** Opens whatever hides a field. */
export function reveal(input) {
  input.closest("details")?.setAttribute("open", "");
}
