// The table of sales that goes with a table of warranty claims. It belongs to the claims' data set.

import { button, div, element, fillIfChanged, hint, link } from "../dom.js";

/** A button that opens the browser's choice of a file. */
export function fileChooser(label, take) {
  const input = element("input", { type: "file", hidden: true });
  input.addEventListener("change", async () => {
    await take(input.files[0]);
    input.value = ""; // so that the same file can be chosen again, once mended
  });
  return [button(label, () => input.click()), input];
}

export class SalesPlace {
  node = div("sales stack tight");
  #chooser;
  #remove;

  constructor({ take, remove }) {
    this.#chooser = div("row", fileChooser("Add a table of sales…", take));
    this.#remove = remove;
  }

  show(sales, isOffered) {
    fillIfChanged(this.node, [sales?.name, isOffered], () => {
      if (sales) return hint(`The sales are from ${sales.name}. `, link("Remove the sales", this.#remove));
      return isOffered && [this.#chooser, hint("If these rows are warranty claims, choose or drop the sales here.")];
    });
    this.node.hidden = !sales && !isOffered;
  }
}
