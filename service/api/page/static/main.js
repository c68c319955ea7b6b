// The page's start: the API key, the catalogue, and the views.

import { apiKey, setApiKey } from "./api.js";
import { loadCatalogue } from "./catalogue.js";
import { setUpDemonstration } from "./demonstration.js";
import { byId, element, fill } from "./dom.js";
import { setUpFit } from "./fit.js";
import { setUpPlan } from "./plan.js";
import { showProblem } from "./problems.js";
import { setUpStudy } from "./study.js";

let hasStarted = false;
const onShown = {};

async function start() {
  try {
    const catalogue = await loadCatalogue();
    if (hasStarted) return;
    hasStarted = true;
    fill(byId("start-problem"));
    for (const setUp of [setUpFit, setUpStudy, setUpPlan]) setUp(catalogue);
    onShown["plan-view"] = setUpDemonstration(catalogue);
    showView();
  } catch (problem) {
    if (problem.status !== 401) fill(byId("start-problem"), showProblem(problem));
  }
}

function showView() {
  const views = [...document.querySelectorAll(".view")];
  const current = views.find(({ id }) => id === `${location.hash.slice(1)}-view`) ?? views[0];
  for (const view of views) view.hidden = view !== current || !hasStarted;
  for (const link of document.querySelectorAll("header nav a")) {
    link.setAttribute("aria-current", link.hash === current.dataset.task && "page");
  }
  onShown[current.id]?.();
}

function showKeyForm(isShown, problem) {
  byId("key-form").hidden = !isShown;
  byId("key-toggle").setAttribute("aria-expanded", isShown);
  fill(byId("key-problem"), problem && element("p", { class: "error" }, problem));
  if (isShown) byId("key").focus();
}

function useKey(event) {
  event.preventDefault();
  const key = byId("key").value.trim();
  if (/[^ -~]/.test(key)) return showKeyForm(true, "A key has only plain letters, digits and punctuation.");
  setApiKey(key);
  showKeyForm(false);
  start();
}

byId("key").value = apiKey();
byId("key-form").addEventListener("submit", useKey);
byId("key-toggle").addEventListener("click", () => showKeyForm(byId("key-form").hidden));
addEventListener("unauthorized", () => {
  showKeyForm(true, apiKey() ? "This key is not known." : "This service needs a key.");
});
addEventListener("hashchange", showView);
start();
