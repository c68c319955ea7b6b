import fit from "./fit.js";

export default {
  ...fit,
  key: "remaining",
  question: "How much life is left in a used unit?",
  name: "Remaining life",
  about: "From failures and suspensions, this gives the further life of a unit that has reached some age.",
  examples: [],

  fields(form, reading) {
    const note = "R(t) is then for a unit of this age too.";
    form.number("age", "Age already reached", { required: true, time: true, note });
    fit.fields(form, reading);
  },
};
