// What the service offers, as it describes itself, so that a new distribution, scheme or option shows up here.

import { callJson } from "./api.js";
import { distributionName } from "./format.js";

const SET_BY_THE_PAGE = ["list_samples", "side"];

/** It is filled before anything is shown. */
export const catalogue = {};

export async function loadCatalogue() {
  const [{ distributions }, openapi] = await Promise.all([callJson("v1/distributions"), callJson("openapi.json")]);
  const { schemas } = openapi.components;
  const { mapping } = schemas.EstimateRequest.properties.scheme.anyOf[0].discriminator;
  const schemaAt = (reference) => schemas[reference.split("/").at(-1)];
  const operation = (route) => openapi.paths[`/v1/${route}`]?.post;
  const fileOptions = operation("datasets").parameters.filter(({ name }) => !SET_BY_THE_PAGE.includes(name));
  Object.assign(catalogue, {
    schemas,
    distributions: new Map(distributions.map((entry) => [entry.name, entry])),
    distributionChoices: distributions.map(({ name }) => [name, distributionName(name)]).sort(),
    schemes: new Map(Object.entries(mapping).map(([type, reference]) => [type, schemaAt(reference)])),
    fileOptions: new Map(fileOptions.map((parameter) => [parameter.name, parameter])),
    requestOf: (route) => schemaAt(operation(route).requestBody.content["application/json"].schema.$ref).properties,
  });
}

export const variants = (schema) => schema.anyOf ?? [schema];
export const enumOf = (schema) => variants(schema).flatMap((variant) => variant.enum ?? []);
export const described = (schema) => (schema.description ?? "").replaceAll("`", "").replaceAll("\n", " ");
