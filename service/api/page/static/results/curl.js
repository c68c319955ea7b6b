// A request as a command to paste into a shell.

import { apiKey } from "../api.js";
import { button, disclosure, div, element, fill, save } from "../dom.js";

const LONGEST_INLINE = 20_000;

/** It takes the arguments of a call. `fileName` is that of the file which the body came from, if it did. */
export function curlDisclosure(route, { json, body = JSON.stringify(json) }, fileName) {
  const isInline = typeof body === "string" && body.length <= LONGEST_INLINE;
  const name = fileName ?? (json ? "request.json" : "data.txt");
  const isForm = body instanceof FormData;
  const files = isForm ? [...body].map(([part, file]) => [part, file.name || name, file]) : [["", name, body]];
  const sent = ([part, file]) => (isForm ? `-F ${quoted(`${part}=@${file}`)}` : `--data-binary ${quoted(`@${file}`)}`);
  const lines = [
    `curl ${quoted(new URL(route, location.href).href)}`,
    apiKey() && '-H "Authorization: Bearer $API_KEY"', // never the key itself, since commands get passed around
    json && "-H 'Content-Type: application/json'",
    ...(isInline ? [`--data-raw ${json ? quoted(body) : escaped(body)}`] : files.map(sent)),
  ];
  const command = element("pre", { tabindex: 0 }, lines.filter(Boolean).join(" \\\n  "));
  const outcome = element("span", { class: "hint", role: "status" });
  const actions = [
    button("Copy", () => copy(command, outcome)),
    !isInline && files.map(([, file, content]) => button(`Save ${file}`, () => save(new Blob([content]), file))),
  ];
  return disclosure("This request as curl", command, div("row", ...actions, outcome));
}

const quoted = (text) => `'${text.replaceAll("'", "'\\''")}'`;

/** On one line and with no tab, which a shell would take for a key. */
function escaped(text) {
  const escapes = { "\\": "\\\\", "'": "\\'", "\t": "\\t", "\n": "\\n" };
  return `$'${text.replace(/[\\'\t\n]/g, (letter) => escapes[letter])}'`;
}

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
