import { FUSED_KERNELS, type FusedKernel, inputNames, kernelNumber } from "../src/scheme/collision/fused-kernels.ts";
import { opposite } from "../src/scheme/lattices.ts";
import { type Expr, isUniform, Varies, variable } from "../src/symbolic/expression.ts";
import { Identities } from "../src/symbolic/identity.ts";
import { remember } from "../src/symbolic/transform.ts";

const PARAMETERS = "populations: usize, shift: usize, inputs: usize, begin: usize, end: usize";
const ARGUMENTS = "populations, shift, inputs, begin, end";
const LANE_OPERATORS: readonly string[] = ["neg", "abs", "sqrt", "add", "sub", "mul", "div", "min", "max"];

/** Prints one version of a kernel. What is the same in every cell is computed before the loop. */
function printKernel(name: string, kernel: FusedKernel, isRow: (input: string) => boolean): string {
  const before: string[] = [];
  const body: string[] = [];
  const populations = kernel.lattice.velocities.map((_, direction) => {
    before.push(`const slot${direction} = load<usize>(populations, ${4 * direction}) + shift;`);
    body.push(`const population${direction} = v128.load(slot${direction} + at);`);
    return variable(`population${direction}`);
  });
  for (const [index, input] of inputNames(kernel).entries()) {
    before.push(`const ${input}Row = load<usize>(inputs, ${4 * index});`);
    if (isRow(input)) body.push(`const ${input} = v128.load(${input}Row + at);`);
    else before.push(`const ${input} = v128.load(${input}Row);`);
  }

  const identities = new Identities();
  const printed = new Map<number, string>();
  const laneCode = (expr: Expr): string => {
    if (typeof expr === "number") return `v128.splat<T>(${expr} as T)`;
    if (expr.kind !== "operation" || !LANE_OPERATORS.includes(expr.operator)) {
      throw new Error(`Kernel ${name} uses an operation that cannot be fused`);
    }
    return `v128.${expr.operator}<T>(${expr.args.map(print).join(", ")})`;
  };
  const print = (expr: Expr): string => {
    if (typeof expr !== "number" && expr.kind === "variable") return expr.name;
    return remember(printed, identities.of(expr), (identity) => {
      const line = `const value${identity} = ${laneCode(expr)};`;
      (isUniform(expr) ? before : body).push(line);
      return `value${identity}`;
    });
  };

  const results = kernel.formula(populations, (input) => variable(input, isRow(input) ? Varies.state : Varies.time));
  for (const [direction, result] of results.entries()) {
    // Streaming in place: each population leaves through the slot in which its opposite arrived.
    body.push(`v128.store(slot${opposite(direction)} + at, ${print(result)});`);
  }
  return [
    `function ${name}<T>(${PARAMETERS}): void {`,
    ...before,
    "for (let at = begin; at < end; at += 16) {",
    ...body,
    "}}",
    ...["f32", "f64"].map(
      (type) => `export function ${name}_${type}(${PARAMETERS}): void { ${name}<${type}>(${ARGUMENTS}); }`,
    ),
  ].join("\n");
}

/** AssemblyScript source for every fused kernel, and for the function that picks one by its number. */
export function generateKernels(): { kernels: string; dispatch: string } {
  const versions = FUSED_KERNELS.flatMap((kernel) =>
    kernel.versions.map((isRow, version) => ({ kernel, isRow, number: kernelNumber(kernel, version) })),
  ).map((entry) => ({ ...entry, name: `${entry.kernel.name}_${entry.number}` }));
  return {
    kernels: versions.map(({ name, kernel, isRow }) => printKernel(name, kernel, isRow)).join("\n"),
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
