import { bounds, reportLabels } from "../form/shared.js";
import { lines } from "./parts.js";

const MODELS = [
  ["", "Power law (Crow-AMSAA)"],
  ["log_linear", "Log-linear"],
  ["constant", "Constant rate"],
  ["imperfect_repair", "Imperfect repair"],
];
const KIJIMA = [
  ["", "The wear since the last one"],
  ["2", "All the wear so far"],
];
const TIMES = [
  ["", "As the heading says"],
  ["ages", "The system’s age"],
  ["between", "Time between failures"],
];
const ZERO_COST = [
  ["", "Ask"],
  ["end", "The end of a watch"],
  ["failure", "A repair"],
];

const namesRepairs = (warning) => warning.mentions?.some(({ route }) => route === "/v1/repairs");
const ended = (pump, end, ...failures) => [...failures.map((age) => [pump, age, "Repair"]), [pump, end, "End"]];

export default {
  key: "repairs",
  route: "repairs",
  question: "Are repairs coming faster?",
  name: "Repairable systems and growth",
  about: "From a log of repairs or a growth test, this gives the trend, the MTBF now and the failures to come.",
  takesFile: true,
  readsItself: true,
  optionWords: {
    end_time: { label: "Watched up to age", note: "For the systems that have no end of their own, or a growth test." },
    sample_size: { label: "Number of systems", note: "With those that have no row, since they never failed." },
  },
  suits: (reading) => reading.warnings.some(namesRepairs) && "These rows look like repairs of the same systems.",
  plots: { mcf: "Mean cumulative", events: "Events", "repair-rate": "Rate", duane: "Duane", "repair-cost": "Cost" },

  columns(form) {
    form.column("id_column", "System column", { unset: "Automatic" });
    form.column("date_column", "Failure date column", { unset: "Automatic" });
    form.column("cost_column", "Cost column", { unset: "Automatic" });
    // Read as lives, the systems themselves look like groups, so none is suggested.
    form.column("group_column", "Groups to compare", { many: true, initial: "", shared: false });
  },

  fields(form) {
    form.numbers("horizons", "Time ahead", { half: true, time: true });
    form.numbers("ages", "MTBF at ages", { half: true, time: true });
    const model = form.choice("model", "Model", MODELS);
    if (model === "imperfect_repair") form.choice("kijima", "A repair undoes part of", KIJIMA, { kind: "number" });
    form.section("The log", (section) => {
      section.text("since", "The log begins on", { placeholder: "2020-01-01" });
      section.choice("times", "Each time is", TIMES, { half: true });
      section.choice("zero_cost", "A cost of 0 is", ZERO_COST, { half: true });
      section.flag("merge_repeats", "Count a system’s failures on one day as one");
    });
    bounds(form);
    reportLabels(form);
  },

  examples: [
    {
      name: "Pumps: a log of repairs",
      text: lines(
        ["Pump", "Days", "Event"],
        ...ended("P-1", 1500, 410, 980, 1170, 1300, 1460),
        ...ended("P-2", 1100, 700, 860, 1045),
        ...ended("P-3", 1400, 640, 1020, 1250, 1330),
        ...ended("P-4", 600),
      ),
      request: { horizons: [365] },
    },
    {
      name: "Prototype: a growth test",
      text: lines(["Cumulative test hours"], ...[4, 19, 31, 68, 90, 147, 205, 318, 402, 655, 870].map((age) => [age])),
      options: { end_time: "1000" },
    },
  ],
};
