// A request, ready to send. It goes as a file where it can, so that the report also says how the file was read.

import { callJson } from "../api.js";

export class Question {
  /** `file` is a data box's, where the analysis takes one. */
  constructor(analysis, request, file) {
    Object.assign(this, { analysis, request, file });
  }

  /** Two questions with the same signature have the same answer. */
  get signature() {
    return JSON.stringify([this.analysis.key, this.request, this.file?.version, String(this.file?.query)]);
  }

  with(fields) {
    return new Question(this.analysis, { ...this.request, ...fields }, this.file);
  }

  /** The arguments of a call to the analysis's route, or to that of one of its plots. */
  sent({ route = this.analysis.route, format } = {}) {
    const { request, file } = this;
    // A field of `data`, such as `unrecorded`, has no place in a query.
    if (!file || request.data) {
      const json = file ? { ...request, data: { ...file.data, ...request.data } } : request;
      return [`v1/${route}${format ? `?format=${format}` : ""}`, { json }];
    }
    const query = new URLSearchParams(file.query);
    for (const [name, value] of Object.entries({ ...request, format })) {
      if (value === undefined || value.length === 0) continue;
      query.append(name, typeof value === "string" ? value : JSON.stringify(value));
    }
    return [`v1/${route}/file?${query}`, { body: file.body }];
  }

  /** With whatever the analysis must first ask the service. */
  async refined() {
    const replyTo = (fields) => callJson(...this.with(fields).sent());
    return this.with(await this.analysis.refine?.(this.request, replyTo));
  }
}
