// A life, for an analysis that takes several: it is given by data of its own, or by known parameters.

import { scheme } from "./scheme.js";
import { distribution, known, parameters } from "./shared.js";

const SOURCES = [
  ["data", "Data"],
  ["known", "Known parameters"],
];

/**
 * States `distribution` and `known`, and with data also `data` and `scheme`. Call it in a `group` or a `repeat`.
 * `side` says which side of an interference it is, if it is one.
 */
export function life(form, side) {
  const seeded = (json) => (json.known && !json.data ? "known" : "data");
  if (form.choice("source", "Given by", SOURCES, { unsent: true, routine: true, seeded }) === "known") {
    parameters(form, "known", "Known", distribution(form), { required: true });
    return;
  }
  const box = form.dataBox();
  const reading = box.read(side);
  if (reading) form.put("data", structuredClone(reading.data));
  if (reading?.scheme) form.put("scheme", reading.scheme);
  // What is assumed about these data goes with them.
  const own = form.branch({ ...box.formSettings, schema: {} });
  const family = distribution(own);
  scheme(own, reading);
  known(own, family);
}

/** Call it after the lives. It asks for a unit only where their data name none. The workspace refuses two. */
export function sharedUnit(form) {
  const ofData = form.boxes.find(({ unit }) => unit)?.unit;
  const note = "Known parameters and every time here are in this unit.";
  return form.branch({ unit: ofData ?? form.text("unit", "Unit", { placeholder: "optional", note }) });
}
