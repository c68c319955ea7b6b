// The options that say what a file cannot. Those that a refusal has asked about stand apart from the rest.

import { catalogue, described, enumOf, variants } from "../catalogue.js";
import { words } from "../format.js";

const LABELS = {
  right_censored_code: "Suspension code",
  left_censored_code: "Found-failed code",
  right_censored_column: "Suspensions column",
  left_censored_column: "Found-failed column",
  lower_column: "Last-seen-working column",
  upper_column: "Failed-by column",
  as_of: "Running up to date",
  end_time: "Survivors' age",
  returns: "Failures are dated",
  where: "Keep only rows with",
  decimal: "Decimal mark",
};
const VALUES = {
  dmy: "Day first",
  mdy: "Month first",
  ymd: "Year first",
  interval: "Within their period",
  exact: "At their period's end",
};

export const timeUnits = () => enumOf(catalogue.fileOptions.get("time_unit").schema);

/** The one field for the unit. Returns a unit that the service converts to, or else the user's own word. */
function unitField(form, label) {
  const options = { shared: true, unsent: true, suggestions: timeUnits(), mentionedAs: "unit" };
  const typed = form.text("time_unit", label, options);
  const word = typed?.toLowerCase();
  return timeUnits().find((unit) => unit === word || unit === `${word}s`) ?? typed;
}

/** `isLeftOut` says which options the analyses ask about themselves. Returns the unit that was typed. */
export function readingOptions(form, { asked, isLeftOut, isOfLoads, ownWords = {} }) {
  const names = [...catalogue.fileOptions.keys()].filter((name) => name !== "time_unit" && !isLeftOut(name));
  for (const name of names.filter((each) => asked.includes(each))) optionField(form, name, ownWords[name]);
  const unit = unitField(form, isOfLoads ? "Unit of the values" : "Unit of time");
  form.section("Reading options", (section) => {
    for (const name of names.filter((each) => !asked.includes(each))) optionField(section, name, ownWords[name]);
  });
  return unit;
}

function optionField(form, name, own = {}) {
  const parameter = catalogue.fileOptions.get(name);
  const label = own.label ?? LABELS[name] ?? words(name);
  const note = own.note ?? described(parameter).replace(/Repeat it for [^.]*\./, "Put commas between several.");
  const options = { note, shared: true, suggestions: name.endsWith("_column") ? form.table.headings : undefined };
  const choices = enumOf(parameter.schema).map((value) => [value, VALUES[value] ?? words(value)]);
  if (choices.length) form.choice(name, label, [["", "Automatic"], ...choices], options);
  else if (variants(parameter.schema)[0].type === "array") form.texts(name, label, options);
  else form.text(name, label, options);
}
