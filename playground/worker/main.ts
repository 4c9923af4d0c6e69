import { expose } from "comlink";
import { checkCase, createSimulation } from "../../src/index.ts";
import { firstField } from "../format.ts";
import type { Outcome, Picture, Settings, Source } from "../protocol.ts";
import { MEMORY_LIMIT, withCase } from "./outcome.ts";
import { pictureOf } from "./picture.ts";
import { Scan } from "./scan.ts";
import { Session } from "./session.ts";

/** For the gallery's pictures: milliseconds of running, and bytes. */
const PREVIEW_TIME = 700;
const PREVIEW_MEMORY = 2 ** 27;

function check(source: Source, settings: Settings): Promise<Outcome<string[]>> {
  const options = { ...settings, memoryLimit: MEMORY_LIMIT };
  return withCase(source, async ({ definition }) => (await checkCase(definition, options)).warnings);
}

/** A case's first field, after a short run. */
function preview(source: Source): Promise<Outcome<Picture>> {
  return withCase(source, async ({ definition }) => {
    const simulation = await createSimulation(definition, {
      threads: 1,
      precision: "f32",
      memoryLimit: PREVIEW_MEMORY,
    });
    try {
      const { plan } = simulation;
      await simulation.run({ signal: AbortSignal.timeout(PREVIEW_TIME) });
      const field = firstField(plan);
      const slice = { axis: 1, index: plan.cells[1] >> 1 };
      return pictureOf(plan, await simulation.field(field), { field, component: -1, slice, overlay: "none" });
    } finally {
      await simulation.dispose();
    }
  });
}

const services = { Session, Scan, check, preview };
export type Services = typeof services;
expose(services);
