// What several analyses' modules share: noticing a column that suits one, and the making of examples.

/** Where the service found columns that suit `option`, says so in a sentence that ends with `ending`. */
export const hasColumnFor =
  (option, ending) =>
  ({ read_as: { pooled = [] } }) => {
    const names = pooled.filter((each) => each.option === option).map(({ column }) => `“${column}”`);
    return names.length > 0 && `${names.join(" and ")} ${names.length > 1 ? "look" : "looks"} like ${ending}.`;
  };

export const lines = (...rows) => rows.map((row) => [row].flat().join("\t")).join("\n");
export const each = (status, ...times) => times.map((time) => [time, status]);
export const at = (level, ...rows) => rows.flat().map((row) => [...row, level]);
