import { Addressing, Opcode } from "../../assembly/opcodes.ts";
import { bytesPerValue, type Precision } from "../scheme/schedule.ts";
import type { Instruction } from "./instructions.ts";
import { laneCode, multiplyAddCode } from "./lane-code.ts";
import type { Frame, Operand } from "./operand.ts";
import { isTransfer } from "./stretches.ts";
import { functionCode, get, moduleOf, Op, offset, set, simd, small, Type, unsigned } from "./wasm-format.ts";

// Writes stretches as WebAssembly loops. Every address is built in, but for the thread's base and the run's place.

export interface Target {
  precision: Precision;
  shared: boolean;
  /** Whether products merge with the sums that use them, which changes the last bits. */
  fma: boolean;
}

const VECTOR_BYTES = 16;
const ADDRESS_BYTES = 4;
const Access = { load: 0x00, store: 0x0b };
const FIRST_LANE = { f32: 0x5c, f64: 0x5d };
const LOAD_LANE = { f32: 0x56, f64: 0x57 };
const STORE_LANE = { f32: 0x5a, f64: 0x5b };
/**
 * The parameters; the present vector's place among the scratch rows and in a list of addresses; where the loop ends; and in
 * a tail, how far each lane is from the first.
 */
const Local = { base: 0, site: 1, column: 2, bytes: 3, scratch: 4, list: 5, end: 6, firstLane: 7, firstValue: 10 };
const PARAMETERS = 4;

/**
 * The code for one vector. In a tail, where only some lanes are the run's own, the others take the last own lane's
 * place in memory, and are written first.
 */
class VectorCode {
  readonly code: number[] = [];
  count = 0;
  private readonly locals = new Map<Operand, number[]>();
  private readonly factors = new Map<Operand, number[]>();
  private readonly lanes: number[];

  constructor(
    { stretch = [], uses = [] }: Instruction,
    private readonly frame: Frame,
    private readonly target: Target,
    private readonly isTail: boolean,
  ) {
    this.lanes = [...Array(VECTOR_BYTES / bytesPerValue(target.precision) - Number(isTail)).keys()];
    const kept = new Set(uses);
    for (const { opcode, out, args } of stretch as Required<Instruction>[]) {
      if (opcode === Opcode.store || opcode === Opcode.scatter) this.write(opcode, out, this.valueOf(args[0]));
      else if (opcode === Opcode.gather) this.define(out, this.gather(args[0]));
      else this.compute(opcode, out, args);
      if (kept.has(out)) this.code.push(...this.access(Access.store, out, this.valueOf(out)));
    }
  }

  private valueOf(operand: Operand): number[] {
    return this.locals.get(operand) ?? this.define(operand, this.access(Access.load, operand));
  }

  private define(operand: Operand, value: number[]): number[] {
    const local = Local.firstValue + this.count++;
    this.code.push(...value, ...set(local));
    this.locals.set(operand, get(local));
    this.factors.delete(operand);
    return get(local);
  }

  private compute(opcode: Opcode, out: Operand, args: Operand[]): void {
    const { precision, fma } = this.target;
    const values = args.map((arg) => this.valueOf(arg));
    const sides = opcode === Opcode.add ? [1, 0] : opcode === Opcode.sub ? [1] : [];
    const side = sides.find((index) => this.factors.has(args[index]));
    this.define(
      out,
      side === undefined
        ? laneCode(opcode, values, precision)
        : multiplyAddCode(opcode, values[1 - side], this.factors.get(args[side]) as number[], precision),
    );
    if (fma && opcode === Opcode.mul) this.factors.set(out, values[0].concat(values[1]));
  }

  private access(code: number, operand: Operand, value: number[] = []): number[] {
    return this.pointerOf(operand).concat(value, simd(code), offset(operand.address(this.frame)));
  }

  private pointerOf(operand: Operand): number[] {
    if (operand.addressing === Addressing.scratch) return get(Local.scratch);
    if (operand.addressing !== Addressing.constant)
      return get(operand.addressing === Addressing.site ? Local.site : Local.column);
    const isThreads = operand.address({ ...this.frame, base: 1 }) !== operand.address(this.frame);
    return isThreads ? get(Local.base) : small(0);
  }

  /** Only f32 has a tail of several lanes, and its values are as long as addresses. */
  private lanePointer(local: number, lane: number): number[] {
    return this.isTail && lane > 0 ? [...get(local), ...get(Local.firstLane + lane), Op.add] : get(local);
  }

  private listedAddress(list: Operand, lane: number): number[] {
    const start = list.address(this.frame) + (this.isTail ? 0 : lane * ADDRESS_BYTES);
    return [...this.lanePointer(Local.list, lane), Op.load, ...offset(start)];
  }

  private gather(list: Operand): number[] {
    const { precision } = this.target;
    return this.lanes.reduce<number[]>((vector, lane) => {
      const load = lane === 0 ? [...simd(FIRST_LANE[precision]), 0, 0] : [...simd(LOAD_LANE[precision]), 0, 0, lane];
      return this.listedAddress(list, lane).concat(vector, load);
    }, []);
  }

  private write(opcode: Opcode, out: Operand, value: number[]): void {
    const isListed = opcode === Opcode.scatter;
    if (!isListed && !this.isTail) {
      this.code.push(...this.access(Access.store, out, value));
      return;
    }
    for (const lane of this.isTail ? this.lanes.toReversed() : this.lanes) {
      const pointer = isListed ? this.listedAddress(out, lane) : this.lanePointer(Local.site, lane);
      const start = offset(isListed ? 0 : out.address(this.frame));
      this.code.push(...pointer, ...value, ...simd(STORE_LANE[this.target.precision]), ...start, lane);
    }
  }
}

const WHOLE_BYTES = [...get(Local.bytes), ...small(-VECTOR_BYTES), Op.and];
const TAIL_BYTES = [...get(Local.bytes), ...small(VECTOR_BYTES - 1), Op.and];

function startOfList({ precision }: Target): number[] {
  return [...get(Local.site), ...small(Number(precision === "f64")), Op.shiftRight, ...set(Local.list)];
}

/** Without a tail to call, the loop runs past the run's end, which scratch rows allow. */
function loopFunction(stretch: Instruction, frame: Frame, target: Target, tail?: number): number[] {
  const { code, count } = new VectorCode(stretch, frame, target, false);
  const listBytes = (ADDRESS_BYTES * VECTOR_BYTES) / bytesPerValue(target.precision);
  const advance = [Local.scratch, Local.site, Local.column, Local.list].flatMap((local) => [
    ...get(local),
    ...small(local === Local.list ? listBytes : VECTOR_BYTES),
    Op.add,
    ...set(local),
  ]);
  const goesOn = [...get(Local.scratch), ...get(Local.end), Op.lessThan];
  const parameters = [Local.base, Local.site, Local.column, Local.bytes].flatMap(get);
  const body = startOfList(target).concat(
    [...get(Local.base), ...set(Local.scratch), ...get(Local.base)],
    [...(tail === undefined ? get(Local.bytes) : WHOLE_BYTES), Op.add, ...set(Local.end)],
    [...goesOn, Op.if, Type.none, Op.loop, Type.none],
    code,
    [...advance, ...goesOn, Op.brIf, 0, Op.end, Op.end],
    tail === undefined ? [] : [...TAIL_BYTES, Op.if, Type.none, ...parameters, Op.call, ...unsigned(tail), Op.end],
  );
  return functionCode(Local.firstValue - PARAMETERS, count, body);
}

function tailFunction(stretch: Instruction, frame: Frame, target: Target): number[] {
  const { code, count } = new VectorCode(stretch, frame, target, true);
  const distances = [1, 2].flatMap((lane) => {
    const [own, last] = [small(lane * ADDRESS_BYTES), [...TAIL_BYTES, ...small(ADDRESS_BYTES), Op.sub]];
    return [...own, ...last, ...own, ...last, Op.lessThan, Op.select, ...set(Local.firstLane + lane)];
  });
  const start = [...get(Local.base), ...WHOLE_BYTES, Op.add, ...set(Local.scratch)];
  return functionCode(Local.firstValue - PARAMETERS, count, startOfList(target).concat(start, distances, code));
}

/** A module that exports, under its number, each stretch for a frame whose base is 0. */
export function emitModule(stretches: readonly [Instruction, Frame][], target: Target): Uint8Array<ArrayBuffer> {
  const tails: number[][] = [];
  const loops = stretches.map(([instruction, frame]) => {
    if (!instruction.stretch?.some(isTransfer)) return loopFunction(instruction, frame, target);
    tails.push(tailFunction(instruction, frame, target));
    return loopFunction(instruction, frame, target, stretches.length + tails.length - 1);
  });
  return moduleOf([...loops, ...tails], loops.length, target.shared);
}
