import { Addressing, Opcode } from "../../assembly/opcodes.ts";
import type { Precision } from "../scheme/schedule.ts";
import type { Instruction } from "./instructions.ts";
import type { Frame, Operand } from "./operand.ts";

// Writes stretches of arithmetic as WebAssembly loops. They do the operations of assembly/arithmetic.ts, in the same
// order, so the results have the same bits. Every address is built in, but for the thread's base and the run's place.

const HEADER = [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
const Section = { type: 1, import: 2, function: 3, export: 7, code: 10 };
const Type = { i32: 0x7f, v128: 0x7b, function: 0x60, none: 0x40 };
const Op = {
  loop: 0x03,
  end: 0x0b,
  brIf: 0x0d,
  get: 0x20,
  set: 0x21,
  constant: 0x41,
  lessThan: 0x49,
  add: 0x6a,
  simd: 0xfd,
};
const Simd = { load: 0x00, store: 0x0b, constant: 0x0c, and: 0x4e, andNot: 0x4f, bitSelect: 0x52 };
/** The parameters, and then the address of the present vector in the first scratch row's coordinates. */
const Local = { base: 0, site: 1, column: 2, end: 3, scratch: 4, firstValue: 5 };

/** The codes for f32x4 and for f64x2. */
const LANE_CODES: Partial<Record<Opcode, [number, number]>> = {
  [Opcode.eq]: [0x41, 0x47],
  [Opcode.ne]: [0x42, 0x48],
  [Opcode.lt]: [0x43, 0x49],
  [Opcode.le]: [0x45, 0x4b],
  [Opcode.floor]: [0x68, 0x75],
  [Opcode.abs]: [0xe0, 0xec],
  [Opcode.neg]: [0xe1, 0xed],
  [Opcode.sqrt]: [0xe3, 0xef],
  [Opcode.add]: [0xe4, 0xf0],
  [Opcode.sub]: [0xe5, 0xf1],
  [Opcode.mul]: [0xe6, 0xf2],
  [Opcode.div]: [0xe7, 0xf3],
  [Opcode.min]: [0xe8, 0xf4],
  [Opcode.max]: [0xe9, 0xf5],
};

function unsigned(value: number): number[] {
  return value < 0x80 ? [value] : [(value % 0x80) | 0x80, ...unsigned(Math.floor(value / 0x80))];
}

const sized = (bytes: number[]): number[] => unsigned(bytes.length).concat(bytes);
const list = (items: number[][]): number[] => unsigned(items.length).concat(items.flat());
const text = (name: string): number[] => sized([...name].map((letter) => letter.charCodeAt(0)));
const simd = (code: number): number[] => [Op.simd, ...unsigned(code)];
const get = (local: number): number[] => [Op.get, ...unsigned(local)];
const set = (local: number): number[] => [Op.set, ...unsigned(local)];

function operation(opcode: Opcode, [a, b, c]: number[][], precision: Precision): number[] {
  const lanes = (code: Opcode): number[] => simd((LANE_CODES[code] as number[])[precision === "f32" ? 0 : 1]);
  const splat = (value: number): number[] => {
    const values = precision === "f32" ? new Float32Array(4) : new Float64Array(2);
    return [...simd(Simd.constant), ...new Uint8Array(values.fill(value).buffer)];
  };
  if (opcode === Opcode.copy) return a;
  if (opcode === Opcode.select) return [b, c, a, splat(0), lanes(Opcode.ne), simd(Simd.bitSelect)].flat();
  if (opcode === Opcode.apart) {
    return [
      splat(1),
      a,
      b,
      lanes(Opcode.sub),
      lanes(Opcode.abs),
      c,
      lanes(Opcode.abs),
      lanes(Opcode.le),
      simd(Simd.andNot),
    ].flat();
  }
  const asNumber = opcode >= Opcode.lt ? [splat(1), simd(Simd.and)] : [];
  return [a, b ?? [], lanes(opcode), ...asNumber].flat();
}

function functionBody({ stretch = [], uses = [] }: Instruction, frame: Frame, precision: Precision): number[] {
  const pointerOf = (operand: Operand): number[] => {
    if (operand.addressing === Addressing.scratch) return get(Local.scratch);
    if (operand.addressing !== Addressing.constant)
      return get(operand.addressing === Addressing.site ? Local.site : Local.column);
    const isThreads = operand.address({ ...frame, base: 1 }) !== operand.address(frame);
    return isThreads ? get(Local.base) : [Op.constant, 0];
  };
  const access = (code: number, operand: Operand): number[] => [...simd(code), 0, ...unsigned(operand.address(frame))];
  const kept = new Set(uses);
  const locals = new Map<Operand, number>();
  const code: number[][] = [];
  let localCount = 0;
  const define = (operand: Operand, value: number[]): void => {
    locals.set(operand, Local.firstValue + localCount++);
    code.push(value, set(locals.get(operand) as number));
  };

  for (const { opcode, out, args } of stretch) {
    for (const arg of args) if (!locals.has(arg)) define(arg, [...pointerOf(arg), ...access(Simd.load, arg)]);
    define(
      out as Operand,
      operation(
        opcode,
        args.map((arg) => get(locals.get(arg) as number)),
        precision,
      ),
    );
    if (out && kept.has(out)) code.push(pointerOf(out), get(locals.get(out) as number), access(Simd.store, out));
  }
  const advance = [Local.scratch, Local.site, Local.column].flatMap((local) => [
    ...get(local),
    Op.constant,
    16,
    Op.add,
    ...set(local),
  ]);
  return sized(
    [
      list([
        [1, Type.i32],
        [...unsigned(localCount), Type.v128],
      ]),
      [...get(Local.base), ...set(Local.scratch), ...get(Local.base), ...get(Local.end), Op.add, ...set(Local.end)],
      [Op.loop, Type.none],
      ...code,
      [...advance, ...get(Local.scratch), ...get(Local.end), Op.lessThan, Op.brIf, 0, Op.end, Op.end],
    ].flat(),
  );
}

/** A module that exports, under its number, each stretch for a frame whose base is 0. */
export function emitModule(
  stretches: readonly [Instruction, Frame][],
  precision: Precision,
  shared: boolean,
): Uint8Array<ArrayBuffer> {
  const memory = [...text("env"), ...text("memory"), 2, shared ? 3 : 1, 1, ...unsigned(65536)];
  return Uint8Array.from(
    [
      HEADER,
      [Section.type, ...sized(list([[Type.function, 4, Type.i32, Type.i32, Type.i32, Type.i32, 0]]))],
      [Section.import, ...sized(list([memory]))],
      [Section.function].concat(sized(list(stretches.map(() => [0])))),
      [Section.export].concat(
        sized(list(stretches.map((_, index) => [...text(String(index)), 0, ...unsigned(index)]))),
      ),
      [Section.code].concat(
        sized(list(stretches.map(([instruction, frame]) => functionBody(instruction, frame, precision)))),
      ),
    ].flat(),
  );
}
