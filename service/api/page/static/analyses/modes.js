import { catalogue } from "../catalogue.js";
import { bounds, distribution, known, parameters, quantities, reportLabels } from "../form/shared.js";
import { at, each, hasColumnFor, lines } from "./parts.js";

/** A message gives no more of a mode's label than this. */
const LONGEST_MENTION = 40;

export default {
  key: "modes",
  route: "modes",
  question: "Which failure mode limits the life?",
  name: "Competing failure modes",
  about: "With a column of failure modes, this fits each mode, and gives the life with and without it.",
  takesFile: true,
  columns: (form) => form.column("mode_column", "Mode column", { required: true }),
  suits: hasColumnFor("mode_column", "the failure mode"),
  plots: { modes: "Modes and system" },

  fields(form, reading) {
    const labels = reading?.modes.map(({ label }) => label) ?? [];
    const note = "Tick a mode to see the life without it.";
    if (labels.length)
      form.ticks(
        "without",
        "Design out",
        labels.map((label) => [label, label]),
        { note },
      );
    const family = distribution(form);
    quantities(form);
    known(form, family);
    const describeEach = (section) => {
      for (const [index, label] of labels.entries()) {
        section.group(["mode_models", index], label, (group) => modeModel(group, label, family), {
          key: `mode ${label}`,
        });
      }
    };
    form.section("A model for each mode", describeEach, { name: "mode_models" });
    bounds(form);
    reportLabels(form);
  },

  examples: [
    {
      name: "Motors: two failure modes",
      text: lines(
        ["Hours", "Status", "Mode"],
        ...at("Seal", each("Failed", 120, 265, 410, 630, 880, 1240)),
        ...at("Winding", each("Failed", 760, 980, 1105, 1220, 1370, 1450)),
        ...at("", each("Suspended", 900, 1500, 1500, 1500, 1500, 1500)),
      ),
    },
  ],
};

function modeModel(form, label, commonFamily) {
  form.put("label", label);
  const family = form.choice("distribution", "Distribution", [["", "The same"], ...catalogue.distributionChoices]);
  parameters(form, "known", "Known", family ?? commonFamily, {
    withThreshold: false,
    placeholder: "estimated",
    mentionedAs: `mode_models=${label.slice(0, LONGEST_MENTION)}:`,
  });
}
