import { bounds, distribution, known, method, quantities, reportLabels, withAmles } from "../form/shared.js";
import { at, each, hasColumnFor, lines } from "./parts.js";

export default {
  key: "groups",
  route: "groups",
  question: "Which group lasts longest?",
  name: "Compare groups",
  about: "With a column such as a supplier or a lot, this tests whether the groups' lives differ, and by how much.",
  takesFile: true,
  columns: (form) => form.column("group_column", "Group column", { required: true, many: true }),
  suits: hasColumnFor("group_column", "groups to compare"),
  refine: withAmles,
  plots: { groups: "Probability", "groups-contours": "Contours", "groups-ranking": "Ranking" },

  fields(form) {
    const family = distribution(form);
    method(form, family);
    quantities(form);
    known(form, family);
    bounds(form);
    reportLabels(form);
  },

  examples: [
    {
      name: "Gaskets: two suppliers",
      text: lines(
        ["Hours", "Status", "Supplier"],
        ...at("North", each("Failed", 480, 745, 1060, 1210, 1390), each("Suspended", 1500, 1500, 1500)),
        ...at("East", each("Failed", 220, 305, 410, 530, 640, 720, 905), each("Suspended", 1000)),
      ),
    },
  ],
};
