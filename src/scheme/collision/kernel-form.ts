import { type Expr, isUniform, type Variable, Varies, variable } from "../../symbolic/expression.ts";
import { Identities } from "../../symbolic/identity.ts";
import { remember } from "../../symbolic/transform.ts";
import type { FusedKernel } from "./fused-kernels.ts";

/** One version of a fused kernel, in terms of variables. The build and the engine both derive it, and so agree. */
export interface KernelForm {
  populations: Variable[];
  results: Expr[];
  /** All of the inputs, and those among them that differ from cell to cell. */
  inputs: Variable[];
  rows: Variable[];
  /** The largest parts that are the same in every cell. They are computed once per step, in double precision. */
  constants: Expr[];
}

const forms = new Map<string, KernelForm>();

export function kernelForm(kernel: FusedKernel, version: number): KernelForm {
  return remember(forms, `${kernel.name} ${version}`, () => derive(kernel, kernel.versions[version]));
}

/** The fastest version of a kernel that takes these inputs, or -1 if none does. */
export function fittingVersion(kernel: FusedKernel, input: (name: string) => Expr): number {
  return kernel.versions.findIndex((_, version) =>
    kernelForm(kernel, version).inputs.every((name) => !isUniform(name) || isUniform(input(name.name))),
  );
}

function derive({ lattice, formula }: FusedKernel, varies = (_input: string): boolean => true): KernelForm {
  const inputs = new Map<string, Variable>();
  const populations = lattice.velocities.map((_, direction) => variable(`population${direction}`));
  const results = formula(populations, (name) => {
    if (!inputs.has(name)) inputs.set(name, variable(name, varies(name) ? Varies.state : Varies.time));
    return inputs.get(name) as Variable;
  });

  const identities = new Identities();
  const seen = new Set<number>();
  const form: KernelForm = { populations, results, inputs: [...inputs.values()], rows: [], constants: [] };
  const visit = (expr: Expr): void => {
    if (seen.has(identities.of(expr))) return;
    seen.add(identities.of(expr));
    if (typeof expr === "number" || isUniform(expr)) form.constants.push(expr);
    else if (expr.kind === "operation") expr.args.forEach(visit);
    else if (expr.kind === "variable" && !populations.includes(expr)) form.rows.push(expr);
  };
  results.forEach(visit);
  return form;
}
