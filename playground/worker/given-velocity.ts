import { type Case, createSimulation, type PlanReport } from "../../src/index.ts";
import type { Data } from "./picture.ts";

const known = new WeakMap<Case, Map<string, Promise<Data | undefined>>>();

/** The velocity that a case gives a scalar, unless it changes with time or with the scalars. */
export function givenVelocity(definition: Case, name: string, plan: PlanReport): Promise<Data | undefined> {
  const byName = known.get(definition) ?? new Map<string, Promise<Data | undefined>>();
  const velocity = byName.get(name) ?? evaluate(definition, name, plan).catch(() => undefined);
  known.set(definition, byName.set(name, velocity));
  return velocity;
}

/** The components become the initial values of a case that is never run. Those may not name a scalar. */
async function evaluate(definition: Case, name: string, { cells }: PlanReport): Promise<Data | undefined> {
  const { parameters, domain, regions, scalars = {} } = definition;
  const given = scalars[name]?.velocity;
  if (!Array.isArray(given) || given.length < 2) return undefined;
  const isTimed = [...given, ...Object.values(parameters ?? {})].some((part) =>
    typeof part === "object" ? "times" in part : /\bt\b/.test(String(part)),
  );
  if (isTimed) return undefined;
  const names = given.map((_, axis) => `_velocity${axis}`);
  const still = [
    ...Object.keys(scalars).map((other) => [other, {}]),
    ...given.map((initial, axis) => [names[axis], { initial }]),
  ];
  const simulation = await createSimulation(
    { parameters, domain, regions, scalars: Object.fromEntries(still), time: { end: 1 } },
    { threads: 1, precision: "f32" },
  );
  const parts = await Promise.all(names.map((part) => simulation.field(part)));
  await simulation.dispose();
  const data = new Float32Array(parts.length * parts[0].data.length).map(
    (_, at) => parts[at % parts.length].data[Math.floor(at / parts.length)],
  );
  return { data, shape: [...cells.toReversed(), parts.length] };
}
