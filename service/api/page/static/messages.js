// The service's messages, in the page's own words. Each option or analysis that one mentions becomes a link to it.

import { Problem } from "./api.js";
import { div, element, inlineLink, offer } from "./dom.js";

const TITLES = {
  no_estimate: "These data give no estimate",
  ambiguous_file: "The file leaves a question open",
  limit_exceeded: "This is past a limit of the service",
};
const MOST_REMEDY_VALUES = 6;
/** For these a remedy's value is only a suggestion, so it is typed and not picked. */
const ONLY_THE_USER_KNOWS = ["as_of", "end_time"];

/** A place is a `label`, and a way to `go` there. */
export const placeLink = ({ label, go }) => inlineLink(`“${label}”`, go, { class: "mention" });

/** `pointer` is the field that the message is about, if it is about one. */
export function worded(message, mentions = [], guide, pointer = "") {
  const letters = [...message]; // mentions count code points
  const path = spelled(pointer);
  const pieces = [];
  let done = 0;
  for (const mention of mentions) {
    // Only the start of a path such as cases[0].scheme.n is marked.
    const isPath = path.length > mention.text.length && letters.slice(mention.start).join("").startsWith(path);
    const whole = isPath && guide?.placeAt(pointer);
    const place = whole || guide?.placeOf(mention, pointer);
    if (!place) continue;
    pieces.push(letters.slice(done, mention.start).join(""), placeLink(place));
    done = mention.start + [...(whole ? path : mention.text)].length;
  }
  return [...pieces, letters.slice(done).join("")];
}

/** A pointer, as the service writes it in a message. */
function spelled(pointer) {
  const steps = pointer
    .split("/")
    .slice(1)
    .map((step) => step.replaceAll("~1", "/").replaceAll("~0", "~"));
  const name = (step) => (/^[\p{L}_][\p{L}\d_]*$/u.test(step) ? step : JSON.stringify(step));
  return steps
    .map((step) => (/^\d+$/.test(step) ? `[${step}]` : `.${name(step)}`))
    .join("")
    .slice(1);
}

/** A refusal, with the ways on from it. Without a `guide` it is only its words. */
export function problemView(problem, guide) {
  const { code, detail, mentions, errors } = Problem.caught(problem);
  const pointer = errors[0]?.pointer;
  const title = TITLES[code] && element("strong", {}, TITLES[code]);
  const notice = element(
    "p",
    { class: "notice problem", role: "alert" },
    title,
    worded(detail, mentions, guide, pointer),
  );
  if (!guide) return notice;
  const place = pointer && (guide.rowAt(pointer) ?? (!notice.querySelector("a") && guide.placeAt(pointer)));
  const offers = [
    place && offer(`Go to ${place.label}`, place.go),
    ...remedyButtons(problem.remedies, guide),
    problem.mayPass && offer("Try again", guide.retry),
  ].filter(Boolean);
  return div("stack", notice, offers.length && div("row", offers));
}

function remedyButtons(remedies, guide) {
  return remedies.flatMap(({ option, values = [], also = {} }) => {
    const offered = ONLY_THE_USER_KNOWS.includes(option) ? [] : values.slice(0, MOST_REMEDY_VALUES);
    return offered.map((value) => {
      const place = guide.placeOf({ option, value });
      return place && offer(place.label, () => guide.answer({ ...also, [option]: value }));
    });
  });
}
