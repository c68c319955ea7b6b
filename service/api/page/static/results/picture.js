// A plot from the service. It is shown as an <img>, in which an SVG can run nothing.

import { callBlob } from "../api.js";
import { div, element, fill, hint, link, save } from "../dom.js";
import { problemView } from "../messages.js";

const FORMATS = { svg: "image/svg+xml", png: "image/png" };

/** Returns at once, and fills in later. With something `sent` the route is a POST, which offers PNG too. */
export function picture({ route, sent, name, description }, guide) {
  const figure = element("figure", { class: "picture stack" }, hint("Drawing…"));
  const fetched = (format) => callBlob(route, { ...sent, accept: FORMATS[format] });
  const report = (problem) => figure.append(problemView(problem, guide));
  fetched("svg").then(
    (svg) => {
      const savePng = () => fetched("png").then((png) => save(png, `${name}.png`), report);
      const links = [link("Save as SVG", () => save(svg, `${name}.svg`)), sent && link("Save as PNG", savePng)];
      fill(figure, image(svg, description), div("row links", ...links));
    },
    (problem) => fill(figure, problemView(problem, guide)),
  );
  return figure;
}

function image(blob, alt) {
  const src = URL.createObjectURL(blob);
  return element("img", { src, alt, onload: () => URL.revokeObjectURL(src) });
}
