import { fittingVersion, type KernelForm, kernelForm } from "../scheme/collision/kernel-form.ts";
import { opposite } from "../scheme/lattices.ts";
import type { Effect } from "../scheme/schedule.ts";
import { arrived } from "../scheme/slots.ts";
import { type Expr, isUniform, read, Varies, variesWith } from "../symbolic/expression.ts";
import { type Rewrite, remember, replacing, substituting } from "../symbolic/transform.ts";
import type { ProgramBuilder } from "./program-builder.ts";

// A collision is a call of its compiled kernel, unless writing it into the sweep's own loop saves work.

export type Collision = Effect & { kind: "collide" };

/** The fastest version of a kernel that takes a collision's inputs. `actual` puts these in. */
export function versionFor({ kernel, input }: Collision): { version: number; form: KernelForm; actual: Rewrite } {
  const version = fittingVersion(kernel, input);
  const form = kernelForm(kernel, version);
  const values = form.inputs.map(({ name }) => input(name));
  return { version, form, actual: substituting(form.inputs, values) };
}

/** Whether the inputs follow the state, so that the sweep has the populations' moments already. */
export function isCoupled({ kernel, input }: Collision): boolean {
  return kernelForm(kernel, 0).inputs.some(({ name }) => variesWith(input(name)) & Varies.state);
}

/** A collision as stores. Unless it is coupled, they take the very operations of the kernel. */
export function writtenOut(collision: Collision, builder: ProgramBuilder): Effect[] {
  const { array, kernel, input } = collision;
  const populations = kernel.lattice.velocities.map((_, direction) => read(arrived(array, direction)));
  let results: Expr[];
  if (isCoupled(collision)) {
    // Each term that depends on position alone would otherwise become a stored field.
    const isStored = (value: Expr): boolean => !isUniform(value) && !(variesWith(value) & Varies.state);
    const values = new Map<string, Expr>();
    results = kernel.formula(populations, (name) =>
      remember(values, name, () => (isStored(input(name)) ? builder.sealed(input(name)) : input(name))),
    );
  } else {
    const { form, actual } = versionFor(collision);
    const rewrite = replacing((node) => {
      const direction = form.populations.indexOf(node as KernelForm["populations"][number]);
      if (direction >= 0) return populations[direction];
      return node.kind === "variable" || isUniform(node) ? builder.sealed(actual(node)) : undefined;
    });
    results = form.results.map(rewrite);
  }
  return results.map((value, direction) => ({ kind: "store", slot: arrived(array, opposite(direction)), value }));
}

/** Stores come first, where they can join the arithmetic, unless they overwrite what a kernel leaves. Watches come last. */
export function inBestOrder(effects: readonly Effect[]): Effect[] {
  const collided = new Set(effects.flatMap((effect) => (effect.kind === "collide" ? [effect.array] : [])));
  const rank = (effect: Effect): number =>
    effect.kind === "watch" ? 2 : Number(effect.kind !== "store" || collided.has(effect.slot.array));
  return effects.toSorted((a, b) => rank(a) - rank(b));
}
