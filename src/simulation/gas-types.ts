export interface GasReport {
  /** The one that runs, also where the case says `auto`. */
  model: "decoupled" | "low-mach" | "coupled" | "multispeed" | "finite-volume";
  /** The sets of velocities, in words. */
  lattice: string;
  /** Least and greatest, as estimated from the initial state and the walls. */
  temperature: [number, number];
  /** The greatest speed, estimated; that over the gas's speed of sound; and the Reynolds number of a cell. */
  speed: number;
  mach: number;
  cellReynolds: number;
  /** The speed over the model's speed of sound, which is lower than the gas's in the models without sound. */
  latticeMach?: number;
  /** Smallest and largest relaxation rate of the shear stress. */
  shearRate?: [number, number];
  /** Over the dynamic viscosity, at the middle temperature. Absent in the models without sound. */
  bulkViscosityRatio?: number;
}

export interface GasSummary {
  maxSpeed: number;
  maxMach: number;
  temperature: { min: number; max: number };
  density: { min: number; max: number };
  meanPressure: number;
  mass: number;
  /** `total` is the internal and the kinetic energy. `balanceError` is (its change - heat - work), relative. */
  energy: { total: number; kinetic: number; balanceError: number };
  /** Finite volumes: the integrals of mu |curl u|^2 and of (4/3 mu + bulk viscosity) (div u)^2. */
  dissipation?: { solenoidal: number; compressive: number };
  /** Heat conducted into the gas, and work done on it, per unit time through each wall. */
  heatFlow: Record<string, number>;
  work: Record<string, number>;
  /** Of each wall that has a temperature or a heat flux, where the case defines a temperature difference. */
  nusselt: Record<string, number>;
}
