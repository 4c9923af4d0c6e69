import { Addressing, Opcode, RECORD_BYTES } from "../../assembly/opcodes.ts";
import { kernelNumber } from "../scheme/collision/fused-kernels.ts";
import { kernelForm } from "../scheme/collision/kernel-form.ts";
import type { Effect, Limiter, Reduction, Schedule, Sweep } from "../scheme/schedule.ts";
import { type Expr, isUniform } from "../symbolic/expression.ts";
import { remember, substituting } from "../symbolic/transform.ts";
import { homeOf, slotsOf } from "./footprints.ts";
import type { Instruction, Program } from "./instructions.ts";
import { Layout } from "./layout.ts";
import { layOutLimiter } from "./limiter-call.ts";
import { type Frame, type Operand, Row, sharedOperand, threadOperand } from "./operand.ts";
import { Placements } from "./placement.ts";
import { ProgramBuilder } from "./program-builder.ts";
import { cellRuns, LONGEST_RUN, listRuns, RUN_WORDS, slabStartsOf } from "./runs.ts";
import { Slabs } from "./slabs.ts";
import { joinStretches } from "./stretches.ts";

export interface RunTable {
  words: Uint32Array;
  count: number;
  address: number;
  slabStarts: Uint32Array;
}

export interface CompiledSweep {
  sweep: Sweep;
  program: Program;
  runs: RunTable;
}

/** The per-run results of one reduction. */
export interface RecordTable {
  name: string;
  reduction: Reduction;
  address: number;
  runCount: number;
}

/** The words that describe one call of a fused kernel or a limiter, and where they go in a thread's memory for each parity. */
export interface KernelCall {
  offsets: number[];
  words(frame: Frame): number[];
}

export const IDENTITY: Record<Reduction, number> = { sum: 0, minimum: Infinity, maximum: -Infinity };

/** A schedule as programs and addresses. Building it allocates none of the memory that it describes. */
export class Compilation {
  readonly layout: Layout;
  readonly slabs: Slabs;
  readonly cellRuns: RunTable;
  readonly routines = new Map<string, CompiledSweep[][]>();
  readonly records: RecordTable[] = [];
  readonly calls: KernelCall[] = [];
  readonly prologue: Program;
  readonly clock: number;
  /** Address of one f64 per array: the limit of its `watch`. */
  readonly limits: number;
  /** Offset of the row that `output` fills, in a thread's memory. */
  readonly outputRow: number;
  private readonly placements: Placements;
  private readonly limiters = new Map<Limiter, Operand>();

  constructor(readonly schedule: Schedule) {
    const { grid, precision, arrays, preloads, routines } = schedule;
    const layout = new Layout(grid, precision, arrays);
    this.layout = layout;
    this.slabs = new Slabs(grid);
    this.cellRuns = this.runTable(cellRuns(grid), (node) => node);
    this.placements = new Placements(layout);
    this.clock = this.placements.clock;
    this.limits = layout.table(8 * arrays.length, (buffer, at) =>
      new Float64Array(buffer, at, arrays.length).fill(Infinity),
    );
    this.outputRow = layout.perThread.reserve(LONGEST_RUN * layout.valueBytes);
    for (const { array, value } of preloads) layout.fillNodes(layout.address(array, 0, 0, 0), value);
    // The step goes first, so that the other routines can use the fields that it stores.
    for (const name of new Set(["step", ...Object.keys(routines)])) {
      const stages = routines[name].map((stage) =>
        stage.filter(({ sites, effects }) => sites !== 0 && effects.length > 0),
      );
      this.routines.set(
        name,
        stages
          .filter(({ length }) => length > 0)
          .map((stage) => stage.map((sweep) => this.compileSweep(sweep, name === "step"))),
      );
    }
    this.prologue = this.placements.prologue.finish();
  }

  private runTable(words: Uint32Array, nodeOf: (site: number) => number): RunTable {
    const address = this.layout.table(words.byteLength, (buffer, at) =>
      new Uint32Array(buffer, at, words.length).set(words),
    );
    return { words, count: words.length / RUN_WORDS, address, slabStarts: slabStartsOf(words, nodeOf, this.slabs) };
  }

  private runsOver(sweep: Sweep): RunTable {
    if (sweep.sites === undefined) return this.cellRuns;
    const home = homeOf(slotsOf(sweep, this.schedule));
    return this.runTable(listRuns(sweep.sites, home, this.slabs), (site) => home?.[site] ?? this.slabs.nodesPerLayer);
  }

  private compileSweep(sweep: Sweep, hot: boolean): CompiledSweep {
    const { sites, effects } = sweep;
    const runs = this.runsOver(sweep);
    const builder = new ProgramBuilder(this.placements.identities, this.placements.forSweep(sites, hot));
    const instructions = effects.map((effect) => this.prepareEffect(effect, builder, runs));
    for (const instruction of instructions) builder.emit(instruction);
    return { sweep, program: builder.finish(joinStretches), runs };
  }

  /** Emits the values that an effect needs, and returns the effect's own instruction. */
  private prepareEffect(effect: Effect, builder: ProgramBuilder, runs: RunTable): Instruction {
    switch (effect.kind) {
      case "store": {
        const opcode = typeof effect.slot.node === "number" ? Opcode.store : Opcode.scatter;
        return { opcode, out: this.placements.slot(effect.slot), args: [this.rowOf(effect.value, builder)] };
      }
      case "output":
        return { opcode: Opcode.store, out: threadOperand(this.outputRow), args: [this.rowOf(effect.value, builder)] };
      case "watch":
        return {
          opcode: Opcode.watch,
          out: sharedOperand(this.limits + 8 * effect.slot.array),
          args: [this.placements.slot(effect.slot)],
        };
      case "collide":
        return this.prepareKernel(effect, builder);
      case "flag":
        return {
          opcode: Opcode.flag,
          out: this.limiterCall(effect.limiter, builder),
          args: [this.rowOf(effect.value, builder)],
        };
      case "limit":
        return { opcode: Opcode.limit, out: new Row(), args: [this.limiterCall(effect.limiter, builder)] };
      default: {
        const runCount = runs.count;
        const address = this.layout.table(runCount * RECORD_BYTES, (buffer, at) =>
          new Float64Array(buffer, at, 2 * runCount).fill(IDENTITY[effect.kind]),
        );
        this.records.push({ name: effect.record, reduction: effect.kind, address, runCount });
        return { opcode: Opcode[effect.kind], out: sharedOperand(address), args: [this.rowOf(effect.value, builder)] };
      }
    }
  }

  /** A row that no effect can overwrite. */
  private rowOf(expr: Expr, builder: ProgramBuilder): Operand {
    if (typeof expr === "number") return this.placements.literalRow(expr);
    const row = builder.row(expr);
    return expr.kind === "read" && row.addressing === Addressing.site ? builder.compute(Opcode.copy, [row]) : row;
  }

  private prepareKernel({ array, kernel, input }: Effect & { kind: "collide" }, builder: ProgramBuilder): Instruction {
    const fits = (version: number): boolean =>
      kernelForm(kernel, version).inputs.every((name) => !isUniform(name) || isUniform(input(name.name)));
    const version = kernel.versions.findIndex((_, index) => fits(index));
    const form = kernelForm(kernel, version);
    const actual = substituting(
      form.inputs,
      form.inputs.map(({ name }) => input(name)),
    );
    const rows = form.rows.map((row) => this.rowOf(actual(row), builder));
    const constants = form.constants.map((constant) => builder.value(actual(constant)));
    const { velocities } = kernel.lattice;
    const call = this.addCall(3 + velocities.length + 2 * rows.length + constants.length, (frame) => [
      kernelNumber(kernel, version),
      velocities.length,
      rows.length,
      ...velocities.map((_, direction) => this.layout.address(array, direction, 0, frame.parity)),
      ...rows.flatMap((operand) => [operand.address(frame), operand.addressing]),
      ...constants.map((operand) => operand.address(frame)),
    ]);
    return { opcode: Opcode.kernel, out: new Row(), args: [call], uses: rows };
  }

  /** `builder` is that of the first use, which is in a sweep over the cells. */
  private limiterCall(limiter: Limiter, builder: ProgramBuilder): Operand {
    return remember(this.limiters, limiter, () => {
      const { tallies, wordCount, words } = layOutLimiter(limiter, this.layout, this.cellRuns, (expr) =>
        builder.value(expr),
      );
      for (const [index, name] of limiter.records.entries()) {
        this.records.push({ name, reduction: "sum", address: tallies + index * RECORD_BYTES, runCount: 1 });
      }
      return this.addCall(wordCount, words);
    });
  }

  private addCall(wordCount: number, words: KernelCall["words"]): Operand {
    const offsets = [0, 1].map(() => this.layout.perThread.reserve(4 * wordCount));
    this.calls.push({ offsets, words });
    return { addressing: Addressing.constant, address: ({ base, parity }) => base + offsets[parity] };
  }
}
