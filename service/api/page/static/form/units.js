// Times that the user typed keep their meaning when the data are converted to another unit.

import { Fault, KINDS } from "./kinds.js";

const DAYS = {
  seconds: 1 / 86400,
  minutes: 1 / 1440,
  hours: 1 / 24,
  days: 1,
  weeks: 7,
  months: 365.25 / 12,
  years: 365.25,
};

/** The text of one time or several, or of their logarithms. It stays as it is where it cannot be converted. */
export function converted(text, from, to, { isLog }) {
  const ratio = DAYS[from] / DAYS[to];
  if (!ratio) return text;
  try {
    const times = KINDS.numbers.read(text).map((time) => (isLog ? time + Math.log(ratio) : time * ratio));
    return KINDS.numbers.write(times.map((time) => Number(time.toPrecision(12))));
  } catch (error) {
    if (error instanceof Fault) return text;
    throw error;
  }
}
