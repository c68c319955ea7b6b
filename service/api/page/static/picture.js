// A plot from the service. It is shown as an <img>, in which an SVG can run nothing.

import { callBlob } from "./api.js";
import { div, element, fill, hint, link, save } from "./dom.js";
import { showProblem } from "./problems.js";

const FORMATS = { svg: "image/svg+xml", png: "image/png" };

/** Returns at once, and fills in later. With `json` the route is a POST, which offers PNG too. */
export function picture({ route, json, name, description }) {
  const figure = element("figure", { class: "picture stack" }, hint("Drawing…"));
  const fetched = (format) => callBlob(route, { json, accept: FORMATS[format] });
  const report = (problem) => figure.append(showProblem(problem));
  fetched("svg").then(
    (svg) => {
      const savePng = () => fetched("png").then((png) => save(png, `${name}.png`), report);
      const links = [link("Save as SVG", () => save(svg, `${name}.svg`)), json && link("Save as PNG", savePng)];
      fill(figure, image(svg, description), div("row links", ...links));
    },
    (problem) => fill(figure, showProblem(problem)),
  );
  return figure;
}

function image(blob, alt) {
  const src = URL.createObjectURL(blob);
  return element("img", { src, alt, onload: () => URL.revokeObjectURL(src) });
}
