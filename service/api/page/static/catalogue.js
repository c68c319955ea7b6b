// What the service offers, as it describes itself, so that a new distribution, scheme or file option shows up here.

import { callJson } from "./api.js";
import { distributionName } from "./format.js";
import { registerLabel } from "./labels.js";

export async function loadCatalogue() {
  const [{ distributions }, openapi] = await Promise.all([callJson("v1/distributions"), callJson("openapi.json")]);
  const { schemas } = openapi.components;
  const { mapping } = schemas.EstimateRequest.properties.scheme.anyOf[0].discriminator;
  const schemaAt = (reference) => schemas[reference.split("/").at(-1)];
  for (const { name } of distributions) registerLabel(name, distributionName(name));
  return {
    distributions: new Map(distributions.map((entry) => [entry.name, entry])),
    distributionChoices: distributions.map(({ name }) => [name, distributionName(name)]).sort(),
    schemes: new Map(Object.entries(mapping).map(([type, reference]) => [type, schemaAt(reference)])),
    requestOf: (route) => schemaAt(openapi.paths[`/v1/${route}`].post.requestBody.content["application/json"].schema.$ref),
    fileOptions: openapi.paths["/v1/datasets"].post.parameters,
  };
}

export const variants = (schema) => schema.anyOf ?? [schema];
export const described = (schema) => (schema.description ?? "").replaceAll("`", "");
