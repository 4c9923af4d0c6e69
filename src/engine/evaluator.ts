import { Addressing, BLOCK_BYTES, Opcode, RUN_BYTES } from "../../assembly/opcodes.ts";
import type { BatchConsumer, Evaluator, Points } from "../symbolic/evaluation.ts";
import { COORDINATES, type Expr, type Samples, type Variable } from "../symbolic/expression.ts";
import { Identities } from "../symbolic/identity.ts";
import { packSteps } from "../symbolic/series.ts";
import { Arena, PAGE_BYTES } from "./arena.ts";
import { encodeProgram, programBytes } from "./instructions.ts";
import { instantiateKernels } from "./kernels.ts";
import { sharedOperand } from "./operand.ts";
import { ProgramBuilder } from "./program-builder.ts";
import type { Kernels } from "./routine.ts";

const BATCH_SITES = 1024;
const BATCH_BYTES = 8 * BATCH_SITES;
const MOST_PAGES = 4096;

/** The row evaluator on a small memory of its own, for work outside the time loop. */
export async function createEvaluator(): Promise<Evaluator> {
  const memory = new WebAssembly.Memory({ initial: 1, maximum: MOST_PAGES });
  const kernels = await instantiateKernels(memory, false);
  return { forEachBatch: (exprs, points, consume) => evaluateBatches(kernels, memory, exprs, points, consume) };
}

function evaluateBatches(
  kernels: Kernels,
  memory: WebAssembly.Memory,
  exprs: readonly Expr[],
  points: Points,
  consume: BatchConsumer,
): void {
  const arena = new Arena();
  const literals = new Map<number, Float64Array>();
  const inputs = new Map<number, Variable | Samples>();
  const builder = new ProgramBuilder(new Identities(), (expr) => {
    if (typeof expr === "number") {
      const address = arena.reserve(BLOCK_BYTES);
      literals.set(address, new Float64Array(BLOCK_BYTES / 8).fill(expr));
      return sharedOperand(address);
    }
    if (expr.kind === "steps") {
      const table = packSteps(expr);
      const address = arena.reserve(table.byteLength);
      literals.set(address, table);
      return sharedOperand(address);
    }
    if (expr.kind !== "variable" && expr.kind !== "samples") return undefined;
    const address = arena.reserve(BATCH_BYTES);
    inputs.set(address, expr);
    return sharedOperand(address, Addressing.site);
  });
  const outputs = exprs.map((expr) => {
    const address = arena.reserve(BATCH_BYTES);
    builder.emit({ opcode: Opcode.copy, out: sharedOperand(address), args: [builder.value(expr)] });
    return address;
  });
  const program = builder.finish();
  const run = arena.reserve(RUN_BYTES);
  const code = arena.reserve(programBytes(program));
  const scratch = arena.reserve(program.rowCount * BATCH_BYTES);
  memory.grow(Math.max(0, Math.ceil((arena.bytes - memory.buffer.byteLength) / PAGE_BYTES)));

  const { buffer } = memory;
  encodeProgram(program, { base: 0, scratch, rowBytes: BATCH_BYTES, parity: 0 }, buffer, code);
  for (const [address, values] of literals) new Float64Array(buffer, address, values.length).set(values);
  for (let first = 0; first < points.count; first += BATCH_SITES) {
    const count = Math.min(BATCH_SITES, points.count - first);
    for (const [address, leaf] of inputs) {
      const row = new Float64Array(buffer, address, count);
      if (leaf.kind === "samples") row.set(leaf.values.subarray(first, first + count));
      else fillCoordinate(row, leaf, points, first);
    }
    new Uint32Array(buffer, run).set([0, count, 0, 0]);
    kernels.sweepF64(code, run, 0, 1);
    consume(
      outputs.map((address) => new Float64Array(buffer, address, count)),
      first,
    );
  }
}

function fillCoordinate(row: Float64Array, coordinate: Variable, { axes = [] }: Points, first: number): void {
  const axis = COORDINATES.indexOf(coordinate);
  const values = axes[axis];
  if (!values) throw new Error(`No value for ${coordinate.name}`);
  const repeats = axes.slice(0, axis).reduce((product, { length }) => product * length, 1);
  for (let site = 0; site < row.length; ) {
    const index = Math.floor((first + site) / repeats) % values.length;
    const end = Math.min(
      row.length,
      site + (repeats === 1 ? values.length - index : repeats - ((first + site) % repeats)),
    );
    if (repeats === 1) row.set(values.subarray(index, index + end - site), site);
    else row.fill(values[index], site, end);
    site = end;
  }
}
