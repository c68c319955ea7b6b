// The fields of stress that varies: one profile that every unit followed on test, and profiles in use.

const MOST_STEPS = 30;
const MOST_PROFILES = 10;
const SEEDED = (request) => Object.keys(request.steps?.[0].at ?? {}).join(", ");

/** Asks which stresses followed one profile on test. The file needs no column for those. */
export function askSteppedStresses(form) {
  form.texts("steps", "Stresses that were stepped or ramped", {
    key: "stepped stresses",
    unsent: true,
    seeded: SEEDED,
    placeholder: "none",
    note: "Name them if each row is one unit. Start and stop rows need only their stress columns.",
  });
}

export const steppedStresses = (form) =>
  (form.fields.find(({ key }) => key.endsWith("stepped stresses"))?.value ?? []).map((name) => ({ name }));

/** The list `steps` of this branch. */
export function steps(form, stresses) {
  const describe = (step) => {
    for (const { name, relationship } of stresses) {
      const isCategory = relationship === "categorical";
      step[isCategory ? "text" : "number"](["at", name], name, { required: true, half: !isCategory });
      if (!isCategory) step.number(["to", name], `${name} ramps to`, { placeholder: "constant", half: true });
    }
    step.number("until", "Until", { time: true, placeholder: "the end", note: "Counted from the start." });
  };
  if (stresses.length) form.repeat("steps", "Step", describe, { most: MOST_STEPS });
}

export function useProfiles(form, stresses) {
  const describe = (profile) => {
    steps(profile, stresses);
    profile.flag("repeat", "It repeats, as a duty cycle");
  };
  if (stresses.length) form.repeat("use_profiles", "Use profile", describe, { least: 0, most: MOST_PROFILES });
}
