// Cases from the five papers, for a study to start from.

const progressive = (model, removals, more) => ({
  ...model,
  scheme: { type: "progressive_type2", removals },
  ...more,
});
const multiply = (model, ranks, more) => ({
  ...model,
  scheme: { type: "multiply_type2", n: 20, ranks },
  ...more,
});
const doublyHybrid = (n, l, r) => ({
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
      progressive(HALF_LOGISTIC, "10*0"),
      progressive(HALF_LOGISTIC, "3*0, 2, 2, 0"),
      progressive(HALF_LOGISTIC, "5, 9*0"),
      progressive(HALF_LOGISTIC, "3*0, 2, 4*0, 3, 6*0", {
        reliability_at: [0.1, 0.2, 0.4, 0.6, 0.85, 1.1, 1.4, 1.7, 2.2, 2.9, 3.7],
      }),
    ],
  },
  {
    name: "Triangular, progressive Type-II",
    description: "Kang, Han and Jung (2008): four schemes, with the mode known to lie at 0.2 of the scale.",
    cases: [
      progressive(TRIANGULAR, "10*0"),
      progressive(TRIANGULAR, "3*0, 2, 2, 0"),
      progressive(TRIANGULAR, "4, 5*0"),
      progressive(TRIANGULAR, "5, 9*0"),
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
