import { Opcode } from "../../assembly/opcodes.ts";
import type { Precision } from "../scheme/schedule.ts";
import { functionCode, moduleOf, Op, simd } from "./wasm-format.ts";

// The code of one lane-wise operation. It is that of assembly/arithmetic.ts, so the results have the same bits.

const Simd = { constant: 0x0c, and: 0x4e, andNot: 0x4f, bitSelect: 0x52 };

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
/** Relaxed SIMD's c + a b. The next code is c - a b. */
const MULTIPLY_ADD = { f32: 0x105, f64: 0x107 };

function splat(value: number, precision: Precision): number[] {
  const values = precision === "f32" ? new Float32Array(4) : new Float64Array(2);
  return [...simd(Simd.constant), ...new Uint8Array(values.fill(value).buffer)];
}

export function laneCode(opcode: Opcode, [a, b, c]: number[][], precision: Precision): number[] {
  const lanes = (code: Opcode): number[] => simd((LANE_CODES[code] as number[])[precision === "f32" ? 0 : 1]);
  if (opcode === Opcode.copy) return a;
  if (opcode === Opcode.select) return b.concat(c, a, splat(0, precision), lanes(Opcode.ne), simd(Simd.bitSelect));
  if (opcode === Opcode.apart) {
    const distance = a.concat(b, lanes(Opcode.sub), lanes(Opcode.abs));
    return splat(1, precision).concat(distance, c, lanes(Opcode.abs), lanes(Opcode.le), simd(Simd.andNot));
  }
  const asNumber = opcode >= Opcode.lt ? [splat(1, precision), simd(Simd.and)] : [];
  return a.concat(b ?? [], lanes(opcode), ...asNumber);
}

/** `term` plus or minus the product of `factors`, rounded once where the processor can. */
export function multiplyAddCode(opcode: Opcode, term: number[], factors: number[], precision: Precision): number[] {
  return factors.concat(term, simd(MULTIPLY_ADD[precision] + Number(opcode === Opcode.sub)));
}

export function hasMultiplyAdd(): boolean {
  const zero = splat(0, "f32");
  const body = [...multiplyAddCode(Opcode.add, zero, [...zero, ...zero], "f32"), Op.drop];
  return WebAssembly.validate(moduleOf([functionCode(0, 0, body)], 0, false));
}
