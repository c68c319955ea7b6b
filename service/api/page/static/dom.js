// Building elements. A string always becomes a text node, never markup.

export const byId = (id) => document.getElementById(id);

/** `onclick` and its like become listeners. An attribute that is false or missing is left out, and so is a child. */
export function element(tag, attributes = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) node.setAttribute(name, value === true ? "" : value);
  }
  return fill(node, ...children);
}

export function fill(node, ...children) {
  node.replaceChildren(...children.flat().filter(Boolean));
  return node;
}

export const div = (className, ...children) => element("div", { class: className }, ...children);
export const hint = (...text) => element("p", { class: "hint" }, ...text);
export const button = (text, onclick, attributes) =>
  element("button", { type: "button", onclick, ...attributes }, text);
export const link = (text, onclick) => button(text, onclick, { class: "link" });
export const empty = (title, text) => div("empty", element("h2", {}, title), element("p", {}, text));
export const warning = (text) => element("p", { class: "notice warning" }, text);

export const disclosure = (summary, ...children) =>
  element("details", {}, element("summary", {}, summary), div("stack", ...children));

export const headline = (name, value, note) => div(null, hint(name), element("strong", {}, value), hint(note));

/** The first `textColumns` columns hold text, and the rest numbers. */
export function table(caption, headings, rows, textColumns = 1) {
  const cell = (tag, scope, content, column) => element(tag, { scope, class: column < textColumns && "text" }, content);
  const line = (cells) => element("tr", {}, cells.map((each, i) => cell(i ? "td" : "th", !i && "row", each, i)));
  const head = element("thead", {}, element("tr", {}, headings.map((each, i) => cell("th", "col", each, i))));
  const grid = element("table", {}, element("caption", {}, caption), head, element("tbody", {}, rows.map(line)));
  return element("div", { class: "scroll", tabindex: 0, role: "region", "aria-label": caption }, grid);
}

export function save(blob, name) {
  const href = URL.createObjectURL(blob);
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** Scrolls only if the node's top is out of sight, as it is below the form on a narrow screen. */
export function bringIntoView(node) {
  const { top } = node.getBoundingClientRect();
  if (top < 0 || top > innerHeight / 2) node.scrollIntoView();
}
