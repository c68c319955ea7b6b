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
  node.replaceChildren(...children.flat(Infinity).filter(Boolean));
  return node;
}

const filledFor = new WeakMap();

/** Does nothing while `state` is the same, since a button that is replaced loses a click. Returns whether it filled. */
export function fillIfChanged(node, state, describe) {
  const signature = JSON.stringify(state);
  if (filledFor.get(node) === signature) return false;
  filledFor.set(node, signature);
  fill(node, describe());
  return true;
}

export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

/** Makes these the children, and moves none that is already in its place. */
export function arrange(parent, children) {
  for (const child of [...parent.children]) if (!children.includes(child)) child.remove();
  for (const [index, child] of children.entries()) {
    if (parent.children[index] !== child) parent.insertBefore(child, parent.children[index] ?? null);
  }
}

/** If `change` moves the focused element, the focus follows it. If it removes it, the focus stays where it stood. */
export function keepingFocus(change) {
  const around = [];
  for (let node = document.activeElement; node && node !== document.body; node = node.parentElement) around.push(node);
  change();
  if (document.activeElement !== document.body) return;
  const nearest = around.find((node) => node.isConnected && node.checkVisibility?.() !== false);
  if (nearest?.tabIndex < 0) nearest.tabIndex = -1;
  nearest?.focus({ preventScroll: true });
}

export function unfoldTo(node) {
  for (let fold = node.closest("details"); fold; fold = fold.parentElement?.closest("details")) fold.open = true;
}

export const div = (className, ...children) => element("div", { class: className }, ...children);
export const hint = (...text) => element("p", { class: "hint" }, ...text);
export const button = (text, onclick, attributes) =>
  element("button", { type: "button", onclick, ...attributes }, text);
export const link = (text, onclick) => button(text, onclick, { class: "link" });
export const offer = (text, onclick) => button(text, onclick, { class: "offer" });
export const empty = (title, text) => div("empty", element("h2", {}, title), element("p", {}, text));
export const warning = (text) => element("p", { class: "notice warning" }, text);

/** Unlike a `link`, which is a button, it wraps with its sentence. */
export function inlineLink(text, go, attributes) {
  const onclick = (event) => {
    event.preventDefault();
    go();
  };
  return element("a", { href: "#", onclick, ...attributes }, text);
}

export const disclosure = (summary, ...children) =>
  element("details", {}, element("summary", {}, summary), div("stack", ...children));

export const headline = (name, value, note) => div(null, hint(name), element("strong", {}, value), hint(note));

/** The first `textColumns` columns hold text, and the rest numbers. A row that is a string heads those below it. */
export function table(caption, headings, rows, textColumns = 1) {
  const cell = (tag, scope, content, column) => element(tag, { scope, class: column < textColumns && "text" }, content);
  const cells = (row) => row.map((each, i) => cell(i ? "td" : "th", !i && "row", each, i));
  const band = (text) => element("th", { class: "band", colspan: headings.length }, element("span", {}, text));
  const line = (row) => element("tr", {}, typeof row === "string" ? band(row) : cells(row));
  const head = element(
    "thead",
    {},
    element(
      "tr",
      {},
      headings.map((each, i) => cell("th", "col", each, i)),
    ),
  );
  const grid = element("table", { "aria-label": caption }, head, element("tbody", {}, rows.map(line)));
  const frame = element("div", { class: "scroll", tabindex: 0, role: "region", "aria-label": caption }, grid);
  return div("stack tight", element("h3", {}, caption), frame);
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
