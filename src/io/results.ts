import type { Field, Simulation } from "../simulation/types.ts";
import { type Chunks, utf8 } from "./binary.ts";
import { encodeProbes } from "./csv.ts";
import { encodeNpy } from "./npy.ts";
import { encodeVti } from "./vtk.ts";

/** The present state as the files that a run leaves, by name: each field's npy, final.vti, summary.json and probes.csv. */
export async function resultFiles(simulation: Simulation): Promise<Map<string, Blob>> {
  const { plan } = simulation;
  // Asked for at once, so that no step of a running simulation comes between them.
  const [summary, probes, copies] = await Promise.all([
    simulation.summary(),
    simulation.probes(),
    Promise.all(plan.fields.map(async (name): Promise<[string, Field]> => [name, await simulation.field(name)])),
  ]);
  const files = new Map(copies.map(([name, field]): [string, Chunks] => [`${name}.npy`, encodeNpy(field)]));
  files.set("final.vti", encodeVti({ grid: plan, time: summary.time, fields: new Map(copies) }));
  files.set("summary.json", [utf8(`${JSON.stringify(summary, null, 2)}\n`)]);
  if (probes.time.length > 0) files.set("probes.csv", encodeProbes(probes));
  return new Map([...files].map(([name, chunks]) => [name, new Blob([...chunks] as BlobPart[])]));
}
