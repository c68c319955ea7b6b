// The kinds of answer. Each is read from its text to a JSON value, and written back.

import { inPercent } from "../format.js";

const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;
/** As in 1,500 and 250,000 and 0,5. Whatever else a comma parts is a list. */
const MAY_BE_ONE_NUMBER = /^(\d{1,2},\d{3}(\.\d*)?|[\d,]*,0\d\d\b.*|0,\d+)$/;

/** What is wrong with an answer. `meant` is the text that the user probably meant, if there is one. */
export class Fault extends Error {
  constructor(message, { meant, mayStand = false } = {}) {
    super(message);
    Object.assign(this, { meant, mayStand });
  }
}

function readNumber(text) {
  if (NUMBER.test(text) && Number.isFinite(Number(text))) return Number(text);
  const advice = text.includes(",") ? " Use a decimal point, and no thousands separator." : "";
  throw new Fault(`"${text}" is not a number.${advice}`);
}

/** `least` and `most` are in percent. One under 1% is queried where `isLarge`, since it is likely to be a fraction. */
function readPercent(text, { least, most, isLarge, isConfirmed }) {
  const percent = readNumber(text.replace(/^B|\s*%$/i, ""));
  const meant = percent > 0 && percent < 1 ? String(inPercent(percent)) : undefined;
  if (percent < least || percent > most) {
    throw new Fault(`This is a percentage from ${least} to ${most}, so it cannot be ${percent}.`, { meant });
  }
  if (percent <= 0 || percent >= 100) throw new Fault("A percentage must lie between 0 and 100.");
  if (isLarge && meant && !isConfirmed) {
    throw new Fault(`This is a percentage. Do you mean ${meant}%, or ${percent}%?`, { meant, mayStand: true });
  }
  return Number((percent / 100).toPrecision(12));
}

function entriesOf(text) {
  const words = text.replace(/\s+%/g, "%").split(/,\s+|,$|[;\s]+/);
  const unclear = words.find((word) => MAY_BE_ONE_NUMBER.test(word));
  if (unclear) {
    throw new Fault(
      `"${unclear}" may be one number or several. Use a decimal point and no thousands separator, ` +
        "or put a space after each comma.",
    );
  }
  return words.flatMap((word) => word.split(",")).filter(Boolean);
}

const listOf = ({ read, write }) => ({
  read: (text, options) => entriesOf(text).map((entry) => read(entry, options)),
  write: (values) => values.map(write).join(", "),
});

// A text that holds a comma stands in quotes.
const readTexts = (text) =>
  [...text.matchAll(/\s*(?:"((?:[^"]|"")*)"\s*|([^,]*))(?:,|$)/g)]
    .map(([, quoted, bare]) => quoted?.replaceAll('""', '"') ?? bare.trim())
    .filter(Boolean);
const quotedIfNeeded = (text) => (/[,"]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);

function readJson(text) {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new Fault(`This is not JSON: ${error.message}`);
  }
}

const number = { read: readNumber, write: String };
const percent = { read: readPercent, write: (fraction) => String(inPercent(fraction)) };

export const KINDS = {
  text: { read: String, write: (value) => [value].flat().join(", ") },
  texts: { read: readTexts, write: (values) => values.map(quotedIfNeeded).join(", ") },
  number,
  numbers: listOf(number),
  percent,
  percents: listOf(percent),
  json: { read: readJson, write: (value) => JSON.stringify(value) },
};
