// The page's start: the API key, the catalogue, and the three views.

import { apiKey, setApiKey } from "./api.js";
import { loadCatalogue } from "./catalogue.js";
import { byId, element, fill } from "./dom.js";
import { setUpFit } from "./fit.js";
import { setUpPlan } from "./plan.js";
import { showProblem } from "./problems.js";
import { setUpStudy } from "./study.js";

let hasStarted = false;

async function start() {
  try {
    const catalogue = await loadCatalogue();
    if (hasStarted) return;
    hasStarted = true;
    fill(byId("start-problem"));
    for (const setUp of [setUpFit, setUpStudy, setUpPlan]) setUp(catalogue);
    showView();
  } catch (problem) {
    if (problem.status !== 401) fill(byId("start-problem"), showProblem(problem));
  }
}

function showView() {
  const links = [...document.querySelectorAll("nav a")];
  const current = links.find(({ hash }) => hash === location.hash) ?? links[0];
  for (const link of links) {
    link.setAttribute("aria-current", link === current && "page");
    byId(`${link.hash.slice(1)}-view`).hidden = link !== current || !hasStarted;
  }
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
