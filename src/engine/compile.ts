import { Addressing, Opcode, RECORD_BYTES } from "../../assembly/opcodes.ts";
import { indicesOf, nodeAt } from "../geometry/grid.ts";
import { kernelNumber } from "../scheme/collision/fused-kernels.ts";
import type { Effect, Limiter, Reduction, Schedule, Sweep } from "../scheme/schedule.ts";
import { arrived } from "../scheme/slots.ts";
import { type Expr, read, type Slot } from "../symbolic/expression.ts";
import { remember } from "../symbolic/transform.ts";
import { type Collision, inBestOrder, isCoupled, versionFor, writtenOut } from "./collisions.ts";
import { homeOf, slotsOf } from "./footprints.ts";
import type { Instruction, Program } from "./instructions.ts";
import { Layout } from "./layout.ts";
import { layOutLimiter } from "./limiter-call.ts";
import { firstCellOf } from "./nodes.ts";
import { type Frame, type Operand, Row, sharedOperand, threadOperand } from "./operand.ts";
import { Placements } from "./placement.ts";
import { ProgramBuilder } from "./program-builder.ts";
import { LONGEST_RUN, listRuns, RUN_WORDS, slabStartsOf } from "./runs.ts";
import { Slots } from "./slots.ts";
import { joinStretches } from "./stretches.ts";

export interface RunTable {
  words: Uint32Array;
  count: number;
  address: number;
  slabStarts: Uint32Array;
  /** The node that places a run in the grid. */
  nodeOf(run: number): number;
}

export interface CompiledSweep {
  sweep: Sweep;
  /** For even and for odd steps. They are one and the same unless the storage is sparse. */
  programs: Program[];
  runs: RunTable;
}

/** The per-run results of one reduction. */
export interface RecordTable {
  name: string;
  reduction: Reduction;
  address: number;
  runCount: number;
  nodeOf?: RunTable["nodeOf"];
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
  private readonly slots: Slots;
  private readonly recordAddresses = new Map<Effect, number>();
  private readonly limiters = new Map<Limiter, Operand>();

  constructor(
    readonly schedule: Schedule,
    readonly fma = false,
  ) {
    const { grid, arrays, preloads, routines } = schedule;
    const layout = new Layout(schedule);
    const { runs } = layout.nodes;
    this.layout = layout;
    this.cellRuns = this.runTable(runs, (run) => nodeAt(grid, indicesOf(grid.cells, firstCellOf(runs, run, grid))));
    this.slots = new Slots(layout);
    this.placements = new Placements(layout, this.slots);
    this.clock = this.placements.clock;
    this.limits = layout.table(8 * arrays.length, (buffer, at) =>
      new Float64Array(buffer, at, arrays.length).fill(Infinity),
    );
    this.outputRow = layout.perThread.reserve(LONGEST_RUN * layout.valueBytes);
    for (const { array, value } of preloads) layout.fillNodes(layout.nodes.baseOf(array, 0), value);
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

  private runTable(words: Uint32Array, nodeOf: (run: number) => number): RunTable {
    const address = this.layout.table(words.byteLength, (buffer, at) =>
      new Uint32Array(buffer, at, words.length).set(words),
    );
    return {
      words,
      count: words.length / RUN_WORDS,
      address,
      slabStarts: slabStartsOf(words, nodeOf, this.layout.slabs),
      nodeOf,
    };
  }

  private runsOver(sweep: Sweep): RunTable {
    if (sweep.sites === undefined) return this.cellRuns;
    const home = homeOf(slotsOf(sweep, this.schedule));
    const { slabs } = this.layout;
    const words = listRuns(sweep, home, slabs);
    return this.runTable(words, (run) => home?.[words[run * RUN_WORDS]] ?? slabs.nodesPerLayer);
  }

  private compileSweep(sweep: Sweep, hot: boolean): CompiledSweep {
    const { sites, effects } = sweep;
    const runs = this.runsOver(sweep);
    const programFor = (parity: number): Program => {
      const builder = new ProgramBuilder(this.placements.identities, this.placements.forSweep(sites, hot, parity));
      const isGathered = this.schedule.sparse && parity === 1;
      const written = effects.flatMap((effect) =>
        effect.kind === "collide" && (isGathered || this.fma || isCoupled(effect))
          ? writtenOut(effect, builder)
          : [effect],
      );
      const instructions = inBestOrder(written).flatMap((effect) => this.prepareEffect(effect, builder, runs, parity));
      for (const instruction of instructions) builder.emit(instruction);
      return builder.finish((all) => joinStretches(all, hot));
    };
    this.recordAddresses.clear();
    const even = programFor(0);
    return { sweep, programs: [even, this.schedule.sparse && sites === undefined ? programFor(1) : even], runs };
  }

  /** Emits the values that an effect needs, and returns the effect's own instructions. */
  private prepareEffect(effect: Effect, builder: ProgramBuilder, runs: RunTable, parity: number): Instruction[] {
    switch (effect.kind) {
      case "store":
        return [this.storing(effect.slot, this.rowOf(effect.value, builder), parity)];
      case "output":
        return [
          { opcode: Opcode.store, out: threadOperand(this.outputRow), args: [this.rowOf(effect.value, builder)] },
        ];
      case "watch": {
        // The rest population shows a blow-up as well, and needs no gathering.
        const { operand, isListed } = this.slots.access(effect.slot, parity);
        const watched = isListed ? this.slots.access(arrived(effect.slot.array), parity).operand : operand;
        return [{ opcode: Opcode.watch, out: sharedOperand(this.limits + 8 * effect.slot.array), args: [watched] }];
      }
      case "collide":
        return [this.prepareKernel(effect, builder)];
      case "flag":
        return [
          {
            opcode: Opcode.flag,
            out: this.limiterCall(effect.limiter, builder),
            args: [this.rowOf(effect.value, builder)],
          },
        ];
      case "limit":
        return [{ opcode: Opcode.limit, out: new Row(), args: [this.limiterCall(effect.limiter, builder)] }];
      default: {
        const address = remember(this.recordAddresses, effect, () => this.addRecord(effect.record, effect.kind, runs));
        return [
          { opcode: Opcode[effect.kind], out: sharedOperand(address), args: [this.rowOf(effect.value, builder)] },
        ];
      }
    }
  }

  private storing(slot: Slot, row: Operand, parity: number): Instruction {
    const { operand, isListed } = this.slots.access(slot, parity);
    return { opcode: isListed ? Opcode.scatter : Opcode.store, out: operand, args: [row] };
  }

  private addRecord(name: string, reduction: Reduction, { count: runCount, nodeOf }: RunTable): number {
    const fill = (buffer: ArrayBufferLike, at: number): unknown =>
      new Float64Array(buffer, at, 2 * runCount).fill(IDENTITY[reduction]);
    const address = this.layout.table(runCount * RECORD_BYTES, fill);
    this.records.push({ name, reduction, address, runCount, nodeOf });
    return address;
  }

  /** A row that no effect can overwrite. */
  private rowOf(expr: Expr, builder: ProgramBuilder): Operand {
    if (typeof expr === "number") return this.placements.literalRow(expr);
    const row = builder.row(expr);
    return expr.kind === "read" && typeof expr.slot.node === "number" ? builder.compute(Opcode.copy, [row]) : row;
  }

  private prepareKernel(collision: Collision, builder: ProgramBuilder): Instruction {
    const { array, kernel } = collision;
    const { version, form, actual } = versionFor(collision);
    const rows = form.rows.map((row) => this.rowOf(actual(row), builder));
    const constants = form.constants.map((constant) => builder.value(actual(constant)));
    const populations = kernel.lattice.velocities.map((_, direction) => builder.value(read(arrived(array, direction))));
    const operands = [...populations, ...rows];
    const call = this.addCall(3 + 2 * operands.length + constants.length, (frame) => [
      kernelNumber(kernel, version),
      populations.length,
      operands.length,
      ...operands.flatMap((operand) => [operand.address(frame), operand.addressing]),
      ...constants.map((operand) => operand.address(frame)),
    ]);
    return { opcode: Opcode.kernel, out: new Row(), args: [call], uses: operands };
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
