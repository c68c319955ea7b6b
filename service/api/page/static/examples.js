// Examples to start from. The data are made up, but for the insulation's.

const lines = (...rows) => rows.map((row) => [row].flat().join("\t")).join("\n");
const each = (status, ...times) => times.map((time) => [time, status]);
const at = (level, ...rows) => rows.flat().map((row) => [...row, level]);

export const DATA_EXAMPLES = [
  {
    name: "Pumps: failures and suspensions",
    text: lines(
      ["Hours", "Status"],
      ...each("Failed", 415, 690, 845, 1010, 1175, 1290, 1460, 1585, 1770, 1935, 2210, 2430),
      ...each("Suspended", 620, 1340, 1880, 2500, 2500, 2500, 2500, 2500),
    ),
    options: { reliability_at: [1000] },
  },
  {
    name: "Seals: found failed at inspections",
    text: lines(
      ["Start", "End", "Count"],
      ["*", 200, 2],
      [200, 400, 9],
      [400, 600, 11],
      [600, 900, 10],
      [900, 1200, 6],
      [1200, "*", 12],
    ),
    options: { distribution: "lognormal", quantiles: [0.1, 0.5] },
  },
  {
    name: "Relays: stopped at the 7th failure of 20",
    text: lines("Kilocycles", 212, 298, 371, 405, 468, 522, 559),
    options: { scheme: { type: "type2", n: 20, r: 7 } },
  },
  {
    name: "Bearings: no failure, and a known shape",
    text: lines(["Hours", "Status", "Count"], [1500, "Suspended", 12], [2200, "Suspended", 4]),
    options: { known: { shape: 1.5 }, sides: "lower", confidence: 0.9, reliability_at: [1000] },
  },
  {
    name: "Capacitors: an accelerated test at three temperatures",
    text: lines(
      ["Hours", "Status", "Oven (°C)"],
      ...at(85, each("Failed", 2210, 3140, 3720), each("Suspended", 4000, 4000, 4000, 4000, 4000)),
      ...at(105, each("Failed", 690, 1080, 1350, 1610, 1940, 2380), each("Suspended", 2500, 2500)),
      ...at(125, each("Failed", 205, 330, 415, 490, 560, 680, 770, 945)),
    ),
    analysis: "regressions",
    options: { use: [{ "Oven (°C)": 55 }] },
  },
  {
    name: "Gaskets: two suppliers",
    text: lines(
      ["Hours", "Status", "Supplier"],
      ...at("North", each("Failed", 480, 745, 1060, 1210, 1390), each("Suspended", 1500, 1500, 1500)),
      ...at("East", each("Failed", 220, 305, 410, 530, 640, 720, 905), each("Suspended", 1000)),
    ),
    analysis: "groups",
  },
  {
    name: "Motors: two failure modes",
    text: lines(
      ["Hours", "Status", "Mode"],
      ...at("Seal", each("Failed", 120, 265, 410, 630, 880, 1240)),
      ...at("Winding", each("Failed", 760, 980, 1105, 1220, 1370, 1450)),
      ...at("", each("Suspended", 900, 1500, 1500, 1500, 1500, 1500)),
    ),
    analysis: "modes",
  },
  {
    name: "Chargers: warranty returns by month",
    text: lines(
      ["Month shipped", "Units shipped", "Feb 2025", "Mar 2025", "Apr 2025", "May 2025"],
      ["Jan 2025", 700, 1, 3, 2, 6],
      ["Feb 2025", 850, "", 2, 3, 6],
      ["Mar 2025", 900, "", "", 1, 4],
      ["Apr 2025", 1100, "", "", "", 2],
    ),
    analysis: "forecasts",
    options: { warranty: 12 },
  },
  {
    // Minutes to the breakdown of electrical insulation, as Kang, Cho and Han (2008) censor them.
    name: "Insulation (Lawless, 1982): progressive removals",
    text: lines(["Minutes", "Removals"], [12.3, 0], [21.8, 2], [28.6, 0], [46.9, 2], [75.3, 2], [98.1, 0]),
    options: { distribution: "half_logistic", estimate: ["location"], reliability_at: [50] },
  },
];

const progressive = (model, n, removals, more) => ({
  label: `n = ${n}, removals ${removals}`,
  ...model,
  scheme: { type: "progressive_type2", removals },
  ...more,
});
const multiply = (model, ranks, more) => ({
  label: `n = 20, ranks ${ranks}`,
  ...model,
  scheme: { type: "multiply_type2", n: 20, ranks },
  ...more,
});
const doublyHybrid = (n, l, r) => ({
  label: `n = ${n}, l = ${l}, r = ${r}`,
  distribution: "half_logistic",
  truth: { scale: 1 },
  methods: ["mle", "amle1", "amle2", "amle1_published", "amle2_published"],
  scheme: { type: "generalized_doubly_hybrid", n, l, r, t1: 0.3, t2: 1, t3: 3 },
});

const HALF_LOGISTIC = { distribution: "half_logistic", truth: { location: 0, scale: 1 }, estimate: ["location"] };
const TRIANGULAR = { distribution: "triangular", truth: { scale: 1 }, known: { shape: 0.2 } };
const RAYLEIGH = { distribution: "rayleigh", truth: { scale: 1 } };
const LOGISTIC = { distribution: "exponentiated_logistic", truth: { location: 0, scale: 1 }, known: { shape: 0.5 } };

export const STUDY_EXAMPLES = [
  {
    name: "Half-logistic, progressive Type-II",
    description: "Kang, Cho and Han (2008): four schemes, with the location estimated, and the MSE of R(t) for one.",
    cases: [
      progressive(HALF_LOGISTIC, 10, "10*0"),
      progressive(HALF_LOGISTIC, 10, "3*0, 2, 2, 0"),
      progressive(HALF_LOGISTIC, 15, "5, 9*0"),
      progressive(HALF_LOGISTIC, 20, "3*0, 2, 4*0, 3, 6*0", {
        reliability_at: [0.1, 0.2, 0.4, 0.6, 0.85, 1.1, 1.4, 1.7, 2.2, 2.9, 3.7],
      }),
    ],
  },
  {
    name: "Triangular, progressive Type-II",
    description: "Kang, Han and Jung (2008): four schemes, with the mode known to lie at 0.2 of the scale.",
    cases: [
      progressive(TRIANGULAR, 10, "10*0"),
      progressive(TRIANGULAR, 10, "3*0, 2, 2, 0"),
      progressive(TRIANGULAR, 10, "4, 5*0"),
      progressive(TRIANGULAR, 15, "5, 9*0"),
    ],
  },
  {
    name: "Half-logistic, doubly hybrid",
    description: "Lee, Park and Cho (2011): the AMLEs as published beside the corrected ones, for times 0.3, 1 and 3.",
    cases: [doublyHybrid(20, 1, 17), doublyHybrid(20, 3, 16), doublyHybrid(30, 1, 27), doublyHybrid(30, 6, 26)],
  },
  {
    name: "Rayleigh, multiply Type-II",
    description: "Han and Kang (2006): four estimators of the scale, with the location known.",
    cases: ["1~20", "1~18", "3~18", "2~4 7~14 16~20"].map((ranks) => multiply(RAYLEIGH, ranks)),
  },
  {
    name: "Exponentiated logistic, multiply Type-II",
    description: "Han, Kang and Cho (2007): location and scale for a shape of 0.5, and the MSE of R(t) for one scheme.",
    cases: [
      ...["1~20", "1~18", "3~20"].map((ranks) => multiply(LOGISTIC, ranks)),
      multiply(LOGISTIC, "2~18", { reliability_at: [-6, -4.6, -3.2, -2.3, -1.7, -1.1, -0.6, 0, 0.6, 1.5, 2.2] }),
    ],
  },
];
