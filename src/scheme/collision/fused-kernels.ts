import type { Expr } from "../../symbolic/expression.ts";
import { FLOW_KERNELS } from "../flow/kernels.ts";
import { LATTICES, type Lattice } from "../lattices.ts";
import { type BlockForm, type BlockInputs, blockCollision } from "./block-collision.ts";

/** A collision that the build turns into straight-line AssemblyScript, from the formula that the evaluator would run. */
export interface FusedKernel {
  name: string;
  lattice: Lattice;
  /** Post-collision populations, from the populations and named inputs. */
  formula(populations: Expr[], input: (name: string) => Expr): Expr[];
  /**
   * One version is built for each entry, which tells the inputs that may differ from cell to cell. Fastest first. There is
   * none if the inputs always follow the state: the engine then writes the formula into the loop that computes them.
   */
  versions: ((input: string) => boolean)[];
}

export function blockKernelName(lattice: Lattice, { equilibrium, relaxation, evenAtOnce, source }: BlockForm): string {
  return `${lattice.name}_${equilibrium}_${relaxation}${evenAtOnce ? "_atOnce" : ""}${source ? "_source" : ""}`;
}

function blockKernel(lattice: Lattice, form: BlockForm): FusedKernel {
  const onlySource = (input: string): boolean => input === "source";
  const alsoVelocity = (input: string): boolean => input === "source" || input.startsWith("velocity");
  const allButWeights = (input: string): boolean => !input.startsWith("secondMoment");
  const hasVelocityField = form.equilibrium === "linear" && form.relaxation !== "block" && lattice.axial;
  return {
    name: blockKernelName(lattice, form),
    lattice,
    formula: (populations: Expr[], input: BlockInputs): Expr[] => blockCollision(lattice, form, populations, input),
    versions:
      form.equilibrium === "given" ? [] : [onlySource, ...(hasVelocityField ? [alsoVelocity] : []), allButWeights],
  };
}

const BLOCK_FORMS: Pick<BlockForm, "equilibrium" | "relaxation">[] = [
  { equilibrium: "resting", relaxation: "isotropic" },
  { equilibrium: "linear", relaxation: "isotropic" },
  { equilibrium: "linear", relaxation: "streamwise" },
  { equilibrium: "linear", relaxation: "block" },
  { equilibrium: "quadratic", relaxation: "isotropic" },
  { equilibrium: "given", relaxation: "isotropic" },
  { equilibrium: "given", relaxation: "block" },
];

/** Whether a form is common enough with an even rate of 1 to have a version for that. */
export function hasEvenAtOnce(lattice: Lattice, { equilibrium, relaxation }: (typeof BLOCK_FORMS)[number]): boolean {
  const isDefault = equilibrium === "resting" || (equilibrium === "linear" && relaxation !== "isotropic");
  return isDefault && lattice.axial && lattice.dimensions > 1;
}

const SCALAR_KERNELS: readonly FusedKernel[] = (["D1Q3", "D2Q5", "D2Q9", "D3Q7", "D3Q19"] as const)
  .map((name) => LATTICES[name])
  .flatMap((lattice) =>
    BLOCK_FORMS.flatMap((form) =>
      [false, ...(hasEvenAtOnce(lattice, form) ? [true] : [])].flatMap((evenAtOnce) =>
        [false, true].map((source) => blockKernel(lattice, { ...form, evenAtOnce, source })),
      ),
    ),
  );

export const FUSED_KERNELS: readonly FusedKernel[] = [...SCALAR_KERNELS, ...FLOW_KERNELS];

/** The number under which the module knows a kernel's version. */
export function kernelNumber(kernel: FusedKernel, version: number): number {
  const earlier = FUSED_KERNELS.slice(0, FUSED_KERNELS.indexOf(kernel));
  return earlier.reduce((count, { versions }) => count + versions.length, version);
}
