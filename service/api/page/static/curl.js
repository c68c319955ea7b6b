// A request as a command to paste into a shell.

import { apiKey } from "./api.js";
import { button, disclosure, div, element, fill, save } from "./dom.js";

const LONGEST_INLINE = 20_000;

export function curlDisclosure(route, json) {
  const body = JSON.stringify(json);
  const isInline = body.length <= LONGEST_INLINE;
  const lines = [
    `curl ${quoted(new URL(route, location.href).href)}`,
    apiKey() && '-H "Authorization: Bearer $API_KEY"', // never the key itself, since commands get passed around
    "-H 'Content-Type: application/json'",
    `--data-binary ${isInline ? quoted(body) : "@request.json"}`,
  ];
  const command = element("pre", { tabindex: 0 }, lines.filter(Boolean).join(" \\\n  "));
  const outcome = element("span", { class: "hint", role: "status" });
  const actions = [
    button("Copy", () => copy(command, outcome)),
    !isInline && button("Save request.json", () => save(new Blob([body]), "request.json")),
  ];
  return disclosure("This request as curl", command, div("row", ...actions, outcome));
}

const quoted = (text) => `'${text.replaceAll("'", "'\\''")}'`;

async function copy(command, outcome) {
  try {
    await navigator.clipboard.writeText(command.textContent);
    fill(outcome, "Copied.");
  } catch {
    // The clipboard API is absent over plain HTTP.
    getSelection().selectAllChildren(command);
    fill(outcome, document.execCommand("copy") ? "Copied." : "Selected: press Ctrl+C.");
  }
}
