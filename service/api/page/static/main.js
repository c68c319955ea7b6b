// The page's start: the API key, the catalogue, the choice of a question, and the addresses.

import { ANALYSES, TOPICS } from "./analyses/index.js";
import { apiKey, setApiKey } from "./api.js";
import { loadCatalogue } from "./catalogue.js";
import { button, byId, element, fill } from "./dom.js";
import { problemView } from "./messages.js";
import { JobList } from "./results/jobs.js";
import { Workspace } from "./workspace.js";

const jobList = new JobList(byId("jobs"), ANALYSES);
let workspace;

/** Also what goes on after a new key, or once the network is back. */
async function start() {
  try {
    if (!workspace) await loadCatalogue();
  } catch (problem) {
    fill(byId("start-problem"), problem.status !== 401 && [problemView(problem), button("Try again", start)]);
    return;
  }
  fill(byId("start-problem"));
  workspace ??= new Workspace(ANALYSES);
  showAddress();
  if (!byId("workspace").hidden) workspace.retry();
}

/** An address is #jobs, or an analysis's key and perhaps a job's id. Any other leads to the data at hand. */
function showAddress() {
  if (!workspace) return;
  const [key, jobId] = location.hash.slice(1).split("/");
  const analysis = ANALYSES.find((each) => each.key === key) ?? workspace.analysisOfData;
  const isJobs = key === "jobs";
  byId("jobs").hidden = !isJobs;
  byId("workspace").hidden = isJobs;
  byId("question").value = analysis.key;
  const topic = isJobs ? "Jobs" : Object.keys(TOPICS).find((name) => TOPICS[name].includes(analysis));
  for (const link of byId("topics").children) link.setAttribute("aria-current", link.text === topic && "page");
  if (!isJobs) return workspace.open(analysis, analysis.job && jobId);
  workspace.leave();
  jobList.show();
}

function listQuestions() {
  const topics = Object.entries(TOPICS);
  const option = ({ key, question }) => element("option", { value: key }, question);
  fill(
    byId("question"),
    topics.map(([label, analyses]) => element("optgroup", { label }, analyses.map(option))),
  );
  const link = ([name, [first]]) => element("a", { href: first.takesFile ? "#data" : `#${first.key}` }, name);
  byId("topics").prepend(...topics.map(link));
  byId("question").addEventListener("change", ({ target }) => workspace.changed({ analysis: target.value }));
}

function listenForFiles() {
  for (const type of ["dragover", "dragleave", "drop"]) {
    addEventListener(type, (event) => {
      if (!workspace || !event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      document.body.classList.toggle("dropping", type === "dragover");
      if (type !== "drop") return;
      const box = workspace.boxAround(event.target);
      if (!box.node.checkVisibility()) {
        history.pushState(null, "", "#data");
        showAddress();
      }
      takeDropped(box, [...event.dataTransfer.files], !!event.target.closest?.(".sales"));
    });
  }
}

/** Two files may be claims and their sales, where their names say which is which. */
async function takeDropped(box, files, isSales) {
  const sales = files.filter(({ name }) => /sales|sold|shipment/i.test(name));
  if (files.length !== 2 || sales.length !== 1) return box.takeFile(files[0], { isSales });
  await box.takeFile(files.find((file) => file !== sales[0]));
  await box.takeFile(sales[0], { isSales: true });
}

function showKeyForm(isShown, problem) {
  const wasHidden = byId("key-form").hidden;
  byId("key-form").hidden = !isShown;
  byId("key-toggle").setAttribute("aria-expanded", isShown);
  fill(byId("key-problem"), problem && element("p", { class: "error" }, problem));
  if (isShown && wasHidden) byId("key").focus();
}

function useKey(event) {
  event.preventDefault();
  const key = byId("key").value.trim();
  if (/[^ -~]/.test(key)) return showKeyForm(true, "A key has only plain letters, digits and punctuation.");
  setApiKey(key);
  showKeyForm(false);
  byId("key-toggle").focus();
  start();
}

byId("key").value = apiKey();
byId("key-form").addEventListener("submit", useKey);
byId("key-toggle").addEventListener("click", () => showKeyForm(byId("key-form").hidden));
addEventListener("unauthorized", () => {
  showKeyForm(true, apiKey() ? "This key is not known." : "This service needs a key.");
});
addEventListener("hashchange", showAddress);
addEventListener("online", start);
listQuestions();
listenForFiles();
start();
