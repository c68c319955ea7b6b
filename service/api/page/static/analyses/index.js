// Every analysis that the page offers, under its topic. To add one, write its module and list it here.
//
//   key, route     its address on the page, and its route under /v1/
//   question       what the user wants to know, in a few words
//   name, about    what it is called, and a sentence on what it needs and gives
//   fields(form, reading)   states its fields: see form/form.js, form/shared.js and form/life.js. `reading` is the
//                  reply of /v1/datasets, and is undefined until the data are read
//   plots          the pictures to save, as {the last part of the plot's route: its name}
//   action         the text of its button, if not "Analyse"
//
// With `takesFile`, it works on the data at hand, through its /file route:
//
//   columns(form)  states the columns that it gives roles of its own, with `form.column`
//   readsItself    true where /v1/datasets cannot read such files. `fields` then gets no reading, and the route's own
//                  refusals ask the questions
//   optionWords    the `label` and the `note` of each option of a file that means something else here
//   takesSales     true where a table of sales is always offered beside the file
//   suits(reading) why these data invite it, as a sentence, if they do
//   examples       each a `name`, a `text`, and perhaps a `request` and the file's `options`
//
// Without, `start` is a request that fills its form at first.
//
// Few need these:
//
//   refine(request, replyTo)    returns fields to change, after asking the service something
//   decorate(article, page)     adds to the report
//   job            it runs as a job: its `kind` and `noun`, and `resultView(job, plot, guide)`

import comparison from "./comparison.js";
import degradation from "./degradation.js";
import demonstration from "./demonstration.js";
import design from "./design.js";
import fit from "./fit.js";
import forecast from "./forecast.js";
import groups from "./groups.js";
import interference from "./interference.js";
import mixture from "./mixture.js";
import modes from "./modes.js";
import nonparametric from "./nonparametric.js";
import regression from "./regression.js";
import remaining from "./remaining.js";
import removals from "./removals.js";
import repairs from "./repairs.js";
import replacement from "./replacement.js";
import study from "./study.js";
import systemTable from "./system-table.js";
import system from "./system.js";

export const TOPICS = {
  "Analyse data": [
    fit,
    comparison,
    nonparametric,
    remaining,
    forecast,
    groups,
    regression,
    degradation,
    modes,
    mixture,
    repairs,
  ],
  "Make a decision": [
    replacement,
    system,
    systemTable,
    interference,
  ],
  "Plan a test": [
    demonstration,
    design,
    removals,
  ],
  "Run a study": [
    study,
  ],
};

export const ANALYSES = Object.values(TOPICS).flat();
