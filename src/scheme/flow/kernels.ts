import type { Expr } from "../../symbolic/expression.ts";
import type { FusedKernel } from "../collision/fused-kernels.ts";
import { LATTICES, type Lattice, type LatticeName } from "../lattices.ts";
import { type CollisionForm, type CollisionInputs, flowCollision, USUAL_WIDTH } from "./collision.ts";
import { stressCollision } from "./stress-collision.ts";

type Variant = Omit<CollisionForm, "lattice" | "widths">;

export function flowKernelName(
  { lattice, relaxation, equilibrium, forced }: Omit<CollisionForm, "widths">,
  atOnce = false,
): string {
  return `${lattice.name}_flow_${relaxation}_${equilibrium}${forced ? "_forced" : ""}${atOnce ? "_atOnce" : ""}`;
}

const uniform = (): boolean => false;
const forceVaries = (input: string): boolean => input.startsWith("force");
const allVary = (input: string): boolean => input !== "work";

function flowKernel(name: LatticeName, variant: Variant, versions: FusedKernel["versions"]): FusedKernel {
  const lattice = LATTICES[name];
  const form = { ...variant, lattice, widths: lattice.velocities[0].map(() => USUAL_WIDTH) };
  const formula = (populations: Expr[], input: CollisionInputs): Expr[] => flowCollision(form, populations, input);
  return { name: flowKernelName(form), lattice, formula, versions };
}

function stressKernel(lattice: Lattice): FusedKernel {
  return {
    name: flowKernelName({ lattice, relaxation: "central", equilibrium: "incompressible", forced: false }, true),
    lattice,
    formula: (populations, input) => stressCollision(lattice, populations, input),
    versions: [uniform],
  };
}

/** The collisions that the defaults choose on square cells. */
export const FLOW_KERNELS: readonly FusedKernel[] = [
  ...(["D2Q9", "D3Q19"] as const).flatMap((name) => [
    flowKernel(name, { relaxation: "trt", equilibrium: "creeping", forced: false }, [uniform]),
    flowKernel(name, { relaxation: "trt", equilibrium: "creeping", forced: true }, [uniform]),
    flowKernel(name, { relaxation: "trt", equilibrium: "incompressible", forced: false }, [uniform]),
    flowKernel(name, { relaxation: "trt", equilibrium: "incompressible", forced: true }, [forceVaries, allVary]),
    flowKernel(name, { relaxation: "central", equilibrium: "incompressible", forced: false }, [uniform]),
    stressKernel(LATTICES[name]),
    flowKernel(name, { relaxation: "central", equilibrium: "incompressible", forced: true }, [allVary]),
  ]),
  flowKernel("D3Q27", { relaxation: "trt", equilibrium: "incompressible", forced: false }, [uniform]),
];
