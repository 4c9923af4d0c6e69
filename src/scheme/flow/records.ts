/** The names of the flow's reductions. No scalar's name starts with #. */
export const FlowRecord = {
  /** Over one step, in lattice units: the mass that enters through a boundary, and the momentum that it is given. */
  inflow: (boundary: string): string => `#inflow ${boundary}`,
  force: (boundary: string, axis: number): string => `#force ${boundary} ${axis}`,
  /** From the routine `monitor`, in the user's units. */
  demand: (name: string): string => `#demand ${name}`,
  /** From `observe`: the greatest speed, and the greatest magnitude of the excess density. */
  speed: "#speed",
  compression: "#compression",
};

/** The routine-level name of one component of a field. */
export function componentName(field: string, ...axes: number[]): string {
  return `#${field} ${axes.join(" ")}`;
}
