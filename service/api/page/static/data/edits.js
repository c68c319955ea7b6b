// Whether a changed text is still the same data set. Its answers stay if it is, and are left behind if it is not.

import { KINDS } from "../form/kinds.js";

/** Of a sheet that is pasted over the whole of the last, more than this share of the old rows must be there again. */
const SHARE_PASTED_AGAIN = 0.75;
const OPENS_WITH_A_NUMBER = /^[-+<>]?\.?\d/;

/** Rows are counted once each, since many suspensions at one time say little about which data these are. */
function partsOf(text) {
  const lines = text
    .split("\n")
    .map((line) => line.trim())
    .filter(Boolean);
  const heading = lines.length && !OPENS_WITH_A_NUMBER.test(lines[0]) ? lines.shift() : "";
  return { heading, rows: new Set(lines.filter((line) => /\d/.test(line))) };
}

export const hasRows = (text) => partsOf(text).rows.size > 0;

/** `isPartial` says that only some of the text was replaced. */
export function isEdit(textBefore, textAfter, { isPartial = false } = {}) {
  const before = partsOf(textBefore);
  const after = partsOf(textAfter);
  if (!before.rows.size || !after.rows.size) return false;
  const kept = [...before.rows].filter((row) => after.rows.has(row)).length;
  if (isPartial && before.rows.size - kept <= 1) return true;
  if (before.heading !== after.heading) return false;
  if (isPartial) return kept > Math.min(before.rows.size, after.rows.size) / 2;
  return kept > SHARE_PASTED_AGAIN * before.rows.size && kept >= after.rows.size / 2;
}

/** The answers that name rows by their numbers follow those rows, when others are put in or taken out above them. */
export function renumber(answers, textBefore, textAfter) {
  const before = textBefore.split("\n");
  const after = textAfter.split("\n");
  const added = after.length - before.length;
  if (!added) return;
  const shorter = Math.min(before.length, after.length);
  let sameAtTop = 0;
  while (sameAtTop < shorter && before[sameAtTop] === after[sameAtTop]) sameAtTop++;
  let sameAtFoot = 0;
  while (sameAtTop + sameAtFoot < shorter && before.at(-1 - sameAtFoot) === after.at(-1 - sameAtFoot)) sameAtFoot++;

  /** Undefined for a row that has gone. */
  const moved = (row) => {
    if (row <= sameAtTop) return row;
    if (row > before.length - sameAtFoot) return row + added;
    return after.indexOf(before[row - 1], sameAtTop) + 1 || undefined;
  };
  // The last row of data is known by the total or the note that follows it.
  const movedLast = (row) => (row < before.length ? moved(row + 1) - 1 : row);
  for (const [name, move] of [
    ["ignore_row", moved],
    ["header_row", moved],
    ["last_row", movedLast],
  ]) {
    const rows = KINDS.texts.read(answers[name] ?? "").map(Number);
    if (rows.length && rows.every(Number.isInteger)) answers[name] = rows.map(move).filter(Number.isInteger).join(", ");
  }
}
