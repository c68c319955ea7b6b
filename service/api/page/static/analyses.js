// The analyses of a file. Each gets its form, its report, its plots and its CSV from its entry here.
//
//   name, route  what the page and the API call it
//   column       the file option that divides the rows, if it needs one
//   content      the part of the request that the data supply
//   fields       its own fields. The form adds each shared field that the route's request has
//   finish       from what the fields state, to the request's options
//   plots        by their routes, to save as pictures
//   heldOnly     true where only the spread and the threshold can be known

import { disclosure, div, hint } from "./dom.js";
import { choice, field, flag, pointerTo } from "./fields.js";
import { termFields, withTerms } from "./terms.js";

const MIXTURES = [["defective", "Only a fraction can fail"], ["two_populations", "Two populations"]];
const FIT_PLOTS = { probability: "Probability", reliability: "Reliability", hazard: "Hazard", density: "Density" };

const wholeSample = ({ data, scheme }) => ({ data, ...(scheme && { scheme }) });
const samplesBy = (key) => ({ samples }) => ({
  samples: samples.map((sample) => ({ [key]: sample[key], ...wholeSample(sample) })),
});

export const ANALYSES = {
  fit: { name: "Fit a distribution", route: "estimates", content: wholeSample, plots: FIT_PLOTS },
  remaining: {
    name: "Remaining life",
    route: "estimates",
    content: wholeSample,
    fields: () => [
      field("/age", "Age already reached", {
        required: true,
        note: "Gives the further life of a unit of this age. R(t) is then for such a unit too.",
      }),
    ],
    plots: FIT_PLOTS,
  },
  forecasts: {
    name: "Forecast failures",
    route: "forecasts",
    content: wholeSample,
    fields: ({ read_as }) => [
      field("/horizons", "Time ahead", {
        kind: "numbers",
        required: true,
        value: read_as.form === "nevada" && "1, 3, 6, 12",
        note: `One span or several, in ${read_as.unit ?? "the data's unit"}. The suspended units are those at risk.`,
      }),
      div(
        "pairs",
        field("/warranty", "Warranty (age)", { placeholder: "never" }),
        field("/shipments", "Future shipments", { kind: "shipments", placeholder: "400 at 3; 500 at 6" }),
      ),
      choice("/model", "Populations", [["", "One population"], ...MIXTURES]),
    ],
    plots: { forecast: "Forecast" },
  },
  groups: {
    name: "Compare groups",
    route: "groups",
    column: "group_column",
    content: samplesBy("label"),
    plots: { groups: "Probability", "groups-contours": "Contours", "groups-ranking": "Ranking" },
  },
  regressions: {
    name: "Accelerated life test",
    route: "regressions",
    column: "stress_column",
    content: samplesBy("at"),
    fields: termFields,
    finish: withTerms,
    plots: { regression: "Probability", "life-stress": "Life against stress", residuals: "Residuals" },
    heldOnly: true,
  },
  modes: {
    name: "Competing failure modes",
    route: "modes",
    column: "mode_column",
    content: ({ modes, right_censored }) => ({ modes, right_censored }),
    fields: modeFields,
    finish: ({ without = [], mode_models = [], ...options }, { modes }) => ({
      ...options,
      without: without.filter(Boolean),
      mode_models: mode_models.flatMap((model, index) => ({ label: modes[index].label, ...model })),
    }),
    plots: { modes: "Modes and system" },
  },
  mixtures: {
    name: "Subpopulations (mixture)",
    route: "mixtures",
    content: wholeSample,
    fields: () => [choice("/model", "Populations", MIXTURES)],
    plots: { mixture: "Probability" },
  },
};

/** The analyses that these data invite, each with the columns that it would use. */
export function offersFor({ read_as: { pooled = [], columns, form } }) {
  const offers = Object.entries(ANALYSES).flatMap(([key, { column }]) => {
    const names = pooled.filter(({ option }) => option === column).map((each) => each.column);
    const named = columns[column?.replace("_column", "")];
    return named || names.length ? [{ key, columns: named ? [named] : names }] : [];
  });
  return form === "nevada" ? [{ key: "forecasts", columns: [] }, ...offers] : offers;
}

function modeFields({ modes }, { distributionChoices }) {
  const without = ({ label }, index) => flag(pointerTo("without", index), `Design out ${label}`, label);
  const own = ({ label }, index) => [
    choice(`/mode_models/${index}/distribution`, `${label}: distribution`, [["", "The same"], ...distributionChoices]),
    field(`/mode_models/${index}/known/shape`, `${label}: known shape`, { placeholder: "estimated" }),
  ];
  return [
    div("stack tight", hint("To see the system without a mode, tick it."), modes.map(without)),
    disclosure("A model for each mode", div("pairs", modes.flatMap(own))),
  ];
}
