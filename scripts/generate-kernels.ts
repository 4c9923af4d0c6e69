import { FUSED_KERNELS, type FusedKernel, kernelNumber } from "../src/scheme/collision/fused-kernels.ts";
import { kernelForm } from "../src/scheme/collision/kernel-form.ts";
import { opposite } from "../src/scheme/lattices.ts";
import type { Expr } from "../src/symbolic/expression.ts";
import { Identities } from "../src/symbolic/identity.ts";

const PARAMETERS = "rows: usize, constants: usize, bytes: usize";
const ARGUMENTS = "rows, constants, bytes";
const LANE_OPERATORS: readonly string[] = ["neg", "abs", "sqrt", "add", "sub", "mul", "div", "min", "max"];

/**
 * Prints one version of a kernel. V8 moves whatever is computed before a loop back into it, but not loads or the loop's
 * own variables. So all constants are loaded, and every address is advanced by the loop.
 */
function printKernel(name: string, kernel: FusedKernel, version: number): string {
  const { populations, results, rows, constants } = kernelForm(kernel, version);
  const identities = new Identities();
  const printed = new Map<number, string>();
  const body: string[] = [];
  const define = (lines: string[], expr: Expr, code: string): void => {
    printed.set(identities.of(expr), `value${identities.of(expr)}`);
    lines.push(`const value${identities.of(expr)} = ${code};`);
  };
  const print = (expr: Expr): string => {
    if (!printed.has(identities.of(expr))) {
      if (typeof expr === "number" || expr.kind !== "operation" || !LANE_OPERATORS.includes(expr.operator)) {
        throw new Error(`Kernel ${name} uses an operation that cannot be fused`);
      }
      define(body, expr, `v128.${expr.operator}<T>(${expr.args.map(print).join(", ")})`);
    }
    return printed.get(identities.of(expr)) as string;
  };

  const before = [
    ...populations.map((_, index) => `let slot${index} = load<usize>(rows, ${4 * index});`),
    ...rows.map((_, index) => `let row${index} = load<usize>(rows, ${4 * (populations.length + index)});`),
    "const end = slot0 + bytes;",
  ];
  for (const [index, expr] of constants.entries())
    define(before, expr, `v128.load(load<usize>(constants, ${4 * index}))`);
  for (const [index, expr] of populations.entries()) define(body, expr, `v128.load(slot${index})`);
  for (const [index, expr] of rows.entries()) define(body, expr, `v128.load(row${index})`);
  // Streaming in place: each population leaves through the slot in which its opposite arrived.
  for (const [direction, result] of results.entries())
    body.push(`v128.store(slot${opposite(direction)}, ${print(result)});`);
  body.push(...populations.map((_, index) => `slot${index} += 16;`), ...rows.map((_, index) => `row${index} += 16;`));
  return [
    `function ${name}<T>(${PARAMETERS}): void {`,
    ...before,
    "do {",
    ...body,
    "} while (slot0 < end); }",
    ...["f32", "f64"].map(
      (type) => `export function ${name}_${type}(${PARAMETERS}): void { ${name}<${type}>(${ARGUMENTS}); }`,
    ),
  ].join("\n");
}

/** AssemblyScript source for every fused kernel, and for the function that picks one by its number. */
export function generateKernels(): { kernels: string; dispatch: string } {
  const versions = FUSED_KERNELS.flatMap((kernel) =>
    kernel.versions.map((_, version) => ({ kernel, version, number: kernelNumber(kernel, version) })),
  ).map((entry) => ({ ...entry, name: `${entry.kernel.name}_${entry.number}` }));
  return {
    kernels: versions.map(({ name, kernel, version }) => printKernel(name, kernel, version)).join("\n"),
    dispatch: [
      `import { ${versions.map(({ name }) => `${name}_f32, ${name}_f64`).join(", ")} } from "./kernels";`,
      `export function dispatchKernel<T>(kernel: i32, ${PARAMETERS}): void { switch (kernel) {`,
      ...versions.map(({ name, number }) => {
        return `case ${number}: if (sizeof<T>() == 4) ${name}_f32(${ARGUMENTS}); else ${name}_f64(${ARGUMENTS}); break;`;
      }),
      "default: unreachable(); }}",
    ].join("\n"),
  };
}
