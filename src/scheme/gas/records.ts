/** The names of a gas's reductions. Amounts are in lattice units. */
export const GasRecord = {
  /** From the step: the energy that walls and gravity have added, and each wall's heat and work. */
  added: "gas added",
  heat: (wall: string): string => `gas heat ${wall}`,
  work: (wall: string): string => `gas work ${wall}`,
  /** From the routine `observe`. `gained` is the energy's change since the start. */
  gained: "gas gained",
  speedSquared: "gas speed",
  leastHeat: "gas least heat",
  greatestHeat: "gas greatest heat",
  leastExcess: "gas least density",
};

/** The engine's fields, in lattice units: the members of a `State`, and the pressure less the resting one. */
export const GasField = {
  excess: "#excess",
  heat: "#heat",
  overpressure: "#overpressure",
  /** The rise of a closed box's pressure, as heat. */
  background: "#background",
  velocity: (axis: number): string => `#velocity ${axis}`,
};
