// Loads a Bundle twice into Medplum's FHIR server, which runs in memory, and prints what it holds.
import { readFileSync } from "node:fs";
import * as core from "@medplum/core";
import { readJson } from "@medplum/definitions";
import { FhirRouter, MemoryRepository } from "@medplum/fhir-router";

core.indexStructureDefinitionBundle(readJson("fhir/r4/profiles-types.json"));
core.indexStructureDefinitionBundle(readJson("fhir/r4/profiles-resources.json"));
core.indexSearchParameterBundle(readJson("fhir/r4/search-parameters.json"));
const router = new FhirRouter();
const repository = new MemoryRepository();

async function request(method, url, body) {
  const sent = { method, url, pathname: "", params: {}, query: {}, body };
  const [outcome, resource] = await router.handleRequest(sent, repository);
  if (!core.isOk(outcome)) throw new Error(JSON.stringify(outcome));
  return resource;
}

const [path, ...searches] = process.argv.slice(2);
const bundle = () => JSON.parse(readFileSync(path, "utf8"));
for (const entry of bundle().entry) core.validateResource(entry.resource);
const statuses = [];
for (const _ of [1, 2]) {
  const reply = await request("POST", "/", bundle());
  statuses.push(...reply.entry.map((entry) => entry.response.status));
}
const found = {};
for (const search of searches) {
  found[search] = ((await request("GET", search)).entry ?? []).map((entry) => entry.resource);
}
console.log(JSON.stringify({ statuses, found }));
