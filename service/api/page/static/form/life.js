// A life, for an analysis that takes several: it is given by data of its own, or by known parameters.

import { scheme } from "./scheme.js";
import { distribution, known, parameters } from "./shared.js";

const SOURCES = [
  ["data", "Data"],
  ["known", "Known parameters"],
];

/** States `distribution` and `known`, and with data also `data` and `scheme`. Call it in a `group` or a `repeat`. */
export function life(form) {
  const seeded = (json) => (json.known && !json.data ? "known" : "data");
  if (form.choice("source", "Given by", SOURCES, { unsent: true, routine: true, seeded }) === "known") {
    parameters(form, "known", "Known", distribution(form), { required: true });
    return;
  }
  const box = form.dataBox();
  const reading = box.read();
  if (reading) form.put("data", structuredClone(reading.data));
  if (reading?.scheme) form.put("scheme", reading.scheme);
  // What is assumed about these data goes with them.
  const own = form.branch({ ...box.formSettings, schema: {} });
  const family = distribution(own);
  scheme(own, reading);
  known(own, family);
}

/** Call it after the lives. Their data must be in one unit, which then labels the result. */
export function sharedUnit(form) {
  const units = [...new Set(form.boxes.map((box) => box.read()?.read_as.unit).filter(Boolean))];
  const note = "Known parameters and every time here are in this unit.";
  if (units.length === 0) return form.branch({ unit: form.text("unit", "Unit", { placeholder: "optional", note }) });
  if (units.length > 1) {
    form.flag("same_unit", `The data say ${units.join(" and ")}, but all are in ${units[0]}`, {
      key: `same_unit/${units}`,
      required: true,
      unsent: true,
      note: "If they are not, convert them under each box’s reading options.",
    });
  }
  form.put("unit", units[0]);
  return form.branch({ unit: units[0] });
}
