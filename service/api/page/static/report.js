// An analysis's result: the service's own report, so that what is on the screen is what gets saved.

import { call, callBlob } from "./api.js";
import { curlDisclosure } from "./curl.js";
import { button, disclosure, div, element, fill, save } from "./dom.js";
import { withLabels } from "./labels.js";
import { picture } from "./picture.js";
import { showProblem } from "./problems.js";

const ON_SCREEN = `
  .lifetest-report header { padding-right: var(--room-for-buttons, 0); }
  .lifetest-report h1 { font-size: 1.3em; }
  .lifetest-report .headlines > div { background: var(--accent-wash); border-color: transparent; }
  .lifetest-report figure { flex: 1 1 28em; max-width: min(100%, 48em); }
  .lifetest-report figure > svg { width: 100%; }`;

// The one place where text becomes markup. The report's template has escaped whatever the user wrote.
const rules = { createHTML: (html) => html };
const policy = globalThis.trustedTypes?.createPolicy("report", rules) ?? rules;

/**
 * A question is an analysis's `route` and its request as `json`. With `file` and `query` it is sent as that file
 * instead, so that the report also says how the file was read, and carries the warnings about it.
 */
function asked({ route, json, file, query }, format) {
  return file ? [`v1/${route}/file?${query}&format=${format}`, { body: file }] : [`v1/${route}?format=${format}`, { json }];
}

export async function reportView(question, plots) {
  const html = await (await call(...asked(question, "html"))).text();
  return [
    saveButtons(question, new Blob([html], { type: "text/html" })),
    embedded(html),
    plotsDisclosure(question.json, plots),
    curlDisclosure(`v1/${question.route}`, question.json),
  ];
}

/** The report is fetched when it is asked for, unless it is given. */
export function saveButtons(question, report) {
  const trouble = div(null);
  const saver = (format, given) => async () => {
    try {
      save(given ?? (await callBlob(...asked(question, format))), `${question.name}.${format}`);
      fill(trouble);
    } catch (problem) {
      fill(trouble, showProblem(problem));
    }
  };
  const buttons = [button("Save the report", saver("html", report)), button("Save as CSV", saver("csv"))];
  return div("stack saving", div("row", buttons), trouble);
}

/** Only the article is parsed, since the page's policy forbids a style element even in a document out of sight. */
function embedded(html) {
  const [, css] = html.match(/<style id="lifetest-report-style">(.*?)<\/style>/s);
  const markup = html.slice(html.indexOf("<article"), html.lastIndexOf("</body>"));
  const article = new DOMParser().parseFromString(policy.createHTML(markup), "text/html").querySelector("article");
  for (const sentence of article.querySelectorAll(".warnings li")) fill(sentence, withLabels(sentence.textContent));
  const [host, sheet] = [element("section"), new CSSStyleSheet()];
  sheet.replaceSync(css + ON_SCREEN);
  const root = host.attachShadow({ mode: "open" });
  root.adoptedStyleSheets = [sheet];
  root.append(article);
  return host;
}

/** Each plot is drawn when it is first looked at. */
function plotsDisclosure(json, plots) {
  const [frame, drawn, kinds] = [div(null), {}, Object.keys(plots)];
  const buttons = kinds.map((kind) => button(plots[kind], () => show(kind), { value: kind }));

  function show(kind) {
    drawn[kind] ??= picture({ route: `v1/plots/${kind}`, json, name: kind, description: `${plots[kind]} plot, to save` });
    fill(frame, drawn[kind]);
    for (const each of buttons) each.setAttribute("aria-pressed", each.value === kind);
  }

  const details = disclosure("Plots as pictures", div("row switch", buttons), frame);
  details.addEventListener("toggle", () => frame.firstChild || show(kinds[0]));
  return details;
}
