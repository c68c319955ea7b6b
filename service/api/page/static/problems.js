// Showing a refusal: in a notice, and at each field that it points to.

import { Problem } from "./api.js";
import { element } from "./dom.js";
import { labelOf, reveal } from "./fields.js";
import { withFieldLabel, withLabels } from "./labels.js";

const TITLES = {
  no_estimate: "These data give no estimate",
  ambiguous_file: "The file leaves a question open",
  limit_exceeded: "This is past a limit of the service",
};

/** Marks the fields at fault in `container`, if one is given, and returns the notice. */
export function showProblem(problem, container) {
  if (!(problem instanceof Problem)) throw problem;
  let summary = problem.detail;
  for (const { pointer, detail } of container ? problem.errors : []) {
    const input = inputAt(container, pointer);
    if (!input) continue;
    // A path that leads deeper, into JSON, says more than the field's label does.
    const isWholeField = [pointer, pointer.replace(/\/\d+$/, "")].includes(input.name);
    const plain = isWholeField ? withFieldLabel(detail, pointer, labelOf(input)) : detail;
    summary = summary.replace(detail, () => plain);
    if (!input.hasAttribute("aria-invalid")) mark(input, withLabels(plain));
  }
  const title = TITLES[problem.code] && element("strong", {}, TITLES[problem.code]);
  return element("p", { class: "notice problem", role: "alert" }, title, withLabels(summary));
}

export function clearProblems(container) {
  for (const message of container.querySelectorAll(".error")) message.remove();
  for (const input of container.querySelectorAll("[aria-invalid]")) {
    input.removeAttribute("aria-invalid");
    input.removeAttribute("aria-errormessage");
  }
}

/** The innermost field that holds what the pointer names, or else the first field within it. */
export function inputAt(container, pointer) {
  const inputs = [...container.querySelectorAll("[name^='/']:enabled")];
  const holders = inputs.filter(({ name }) => `${pointer}/`.startsWith(`${name}/`));
  holders.sort((one, other) => other.name.length - one.name.length);
  const within = inputs.filter(({ name }) => pointer && name.startsWith(`${pointer}/`));
  return holders[0] ?? within.find(({ value }) => !value) ?? within[0];
}

function mark(input, detail) {
  const id = `${input.id}-error`;
  input.setAttribute("aria-invalid", "true");
  input.setAttribute("aria-errormessage", id);
  input.closest(".field").append(element("p", { class: "error", id }, detail));
  reveal(input);
}
