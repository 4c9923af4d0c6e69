import type { Transport } from "./transport.ts";

/** The names under which the schedule's reductions and outputs are found. */
export const RecordName = {
  /** Summed over all steps, in units of the populations. */
  source: (scalar: string): string => `source ${scalar}`,
  inflow: (scalar: string, boundary: string): string => `inflow ${scalar} ${boundary}`,
  /** The limiter's, also over all steps: cells limited, each step's deepest violation, and the amount spread. */
  limited: (scalar: string): string => `limited ${scalar}`,
  depth: (scalar: string): string => `depth ${scalar}`,
  spread: (scalar: string): string => `spread ${scalar}`,
  /** From the routine `observe`. `stored` is the storage, and `lead` what it holds beyond the populations' sum. */
  minimum: (scalar: string): string => `minimum ${scalar}`,
  maximum: (scalar: string): string => `maximum ${scalar}`,
  stored: (scalar: string): string => `stored ${scalar}`,
  lead: (scalar: string): string => `lead ${scalar}`,
  magnitude: (scalar: string): string => `magnitude ${scalar}`,
  /** From the routine `monitor`. */
  demand: (scalar: string, demand: string): string => `demand ${scalar} ${demand}`,
  /** From the routine `compare`: the greatest change since it last ran. */
  change: (scalar: string): string => `change ${scalar}`,
};

/** The routine that outputs a field. */
export function fieldRoutine(name: string): string {
  return `field ${name}`;
}

/** The field of a scalar's variable, which is the scalar itself unless it has a partition. */
export function variableField({ name, equation }: Transport): string {
  return equation.scalar.partition === 1 ? name : `#variable ${name}`;
}

/** The field of the enthalpy of a scalar that melts, in units of its populations. */
export function storedField({ name }: Transport): string {
  return `#stored ${name}`;
}
