import { bounds, distribution, quantities, reportLabels } from "../form/shared.js";
import system, { structure } from "./system.js";

const PARTS = /\b(part|component|subsystem|module|assembly)s?\b/i;

export default {
  key: "system-table",
  route: system.route,
  question: "How reliable is a system, from one table?",
  name: "System from a table of parts",
  about: "From one table with a column that names the parts, this finds the life of the system that they make.",
  takesFile: true,
  columns: (form) => form.column("group_column", "Part column", { required: true }),
  suits(reading) {
    const found = reading.read_as.pooled?.find(({ option, column }) => option === "group_column" && PARTS.test(column));
    return found && `“${found.column}” may name the parts of a system.`;
  },
  plots: system.plots,

  fields(form) {
    distribution(form);
    structure(form);
    quantities(form);
    bounds(form);
    reportLabels(form);
  },
};
