// What several analyses' modules share: noticing a column that suits one, and the making of examples.

import { columnsFor } from "../form/form.js";

/** Where the service found columns that suit `option`, says so in a sentence that ends with `ending`. */
export const hasColumnFor = (option, ending) => (reading) => {
  const names = columnsFor(option, reading.read_as.pooled).map((name) => `“${name}”`);
  return names.length > 0 && `${names.join(" and ")} ${names.length > 1 ? "look" : "looks"} like ${ending}.`;
};

export const lines = (...rows) => rows.map((row) => [row].flat().join("\t")).join("\n");
export const each = (status, ...times) => times.map((time) => [time, status]);
export const at = (level, ...rows) => rows.flat().map((row) => [...row, level]);
