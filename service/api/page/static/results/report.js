// An analysis's result: the service's own report, so that what is on the screen is what gets saved.

import { button, disclosure, div, element, fill } from "../dom.js";
import { placeLink } from "../messages.js";
import { curlDisclosure } from "./curl.js";
import { picture } from "./picture.js";

const ON_SCREEN = `
  .lifetest-report h1 { font-size: 1.3em; }
  .lifetest-report a { color: var(--accent); }
  .lifetest-report .headlines > div { background: var(--accent-wash); border-color: transparent; }
  .lifetest-report figure { flex: 1 1 calc(0.82 * var(--drawn)); max-width: min(100%, 1.15 * var(--drawn)); }
  .lifetest-report figure > svg { width: 100%; }
  .lifetest-report .scroll { overflow-x: auto; background: var(--scroll-shadows); }
  .lifetest-report :is(th, td) { overflow-wrap: normal; }
  .lifetest-report td.text { overflow-wrap: break-word; }
  @media (max-width: 52rem) {
    .lifetest-report table { font-size: 0.92em; }
    .lifetest-report tr > :first-child { position: sticky; left: 0; max-width: 40vw; background: white; }
  }`;

// The one place where text becomes markup. The report's template has escaped whatever the user wrote.
const rules = { createHTML: (html) => html };
const policy = globalThis.trustedTypes?.createPolicy("report", rules) ?? rules;

/** `page` has the `guide`, and what an analysis's `decorate` may use. */
export function reportView(question, html, page) {
  const { analysis, file } = question;
  const [, css] = html.match(/<style id="lifetest-report-style">(.*?)<\/style>/s);
  const article = articleOf(html);
  linkMentions(article, page.guide);
  frameTables(article);
  sizePlots(article);
  analysis.decorate?.(article, page);
  return [
    embedded(article, css),
    analysis.plots && plotsDisclosure(question, page.guide),
    curlDisclosure(...question.sent(), file?.name),
  ];
}

/** Only the article is parsed, since the page's policy forbids a style element even in a document out of sight. */
function articleOf(html) {
  const markup = html.slice(html.indexOf("<article"), html.lastIndexOf("</body>"));
  return new DOMParser().parseFromString(policy.createHTML(markup), "text/html").querySelector("article");
}

function linkMentions(article, guide) {
  for (const span of article.querySelectorAll("[data-option], [data-route]")) {
    const place = guide.placeOf({ ...span.dataset });
    if (place) fill(span, placeLink(place));
  }
}

/** A table that is too wide scrolls under its heading. */
function frameTables(article) {
  for (const table of article.querySelectorAll("table")) {
    const frame = element("div", { class: "scroll" });
    table.replaceWith(frame);
    frame.append(table);
  }
}

/** A plot stays near the width that it was drawn for, so that the lettering of all is of about one size. */
function sizePlots(article) {
  for (const svg of article.querySelectorAll("figure > svg")) {
    svg.parentElement.style.setProperty("--drawn", svg.getAttribute("width"));
  }
}

function embedded(article, css) {
  const host = element("section");
  const sheet = new CSSStyleSheet();
  sheet.replaceSync(css + ON_SCREEN);
  const root = host.attachShadow({ mode: "open" });
  root.adoptedStyleSheets = [sheet];
  root.append(article);
  return host;
}

/** Each plot is drawn when it is first looked at. */
function plotsDisclosure(question, guide) {
  const { plots } = question.analysis;
  const kinds = Object.keys(plots);
  const frame = div(null);
  const drawn = {};
  const buttons = kinds.map((kind) => button(plots[kind], () => show(kind), { value: kind }));

  function show(kind) {
    const [route, sent] = question.sent({ route: `plots/${kind}` });
    drawn[kind] ??= picture({ route, sent, name: kind, description: `${plots[kind]} plot, to save` }, guide);
    fill(frame, drawn[kind]);
    for (const each of buttons) each.setAttribute("aria-pressed", each.value === kind);
  }

  const details = disclosure("Plots as pictures", div("row switch", buttons), frame);
  details.addEventListener("toggle", () => frame.firstChild || show(kinds[0]));
  return details;
}
