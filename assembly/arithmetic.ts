import { BLOCK_BYTES, Opcode } from "./opcodes";

class Lanes {
  /** `opcode` is a constant wherever this is inlined, so only one branch survives. */
  @inline static apply<T>(opcode: i32, a: v128, b: v128, c: v128): v128 {
    const one = v128.splat<T>(1 as T);
    if (opcode === Opcode.neg) return v128.neg<T>(a);
    if (opcode === Opcode.abs) return v128.abs<T>(a);
    if (opcode === Opcode.sqrt) return v128.sqrt<T>(a);
    if (opcode === Opcode.floor) return v128.floor<T>(a);
    if (opcode === Opcode.add) return v128.add<T>(a, b);
    if (opcode === Opcode.sub) return v128.sub<T>(a, b);
    if (opcode === Opcode.mul) return v128.mul<T>(a, b);
    if (opcode === Opcode.div) return v128.div<T>(a, b);
    if (opcode === Opcode.min) return v128.min<T>(a, b);
    if (opcode === Opcode.max) return v128.max<T>(a, b);
    if (opcode === Opcode.lt) return v128.and(v128.lt<T>(a, b), one);
    if (opcode === Opcode.le) return v128.and(v128.le<T>(a, b), one);
    if (opcode === Opcode.eq) return v128.and(v128.eq<T>(a, b), one);
    if (opcode === Opcode.ne) return v128.and(v128.ne<T>(a, b), one);
    if (opcode === Opcode.select) return v128.bitselect(b, c, v128.ne<T>(a, v128.splat<T>(0 as T)));
    if (opcode === Opcode.apart) return v128.andnot(one, v128.le<T>(v128.abs<T>(v128.sub<T>(a, b)), v128.abs<T>(c)));
    return a;
  }

  @inline static vector<T>(opcode: i32, a: usize, b: usize, c: usize, offset: usize): v128 {
    const first = v128.load(a + offset);
    const second = opcode >= Opcode.add ? v128.load(b + offset) : first;
    return Lanes.apply<T>(opcode, first, second, opcode >= Opcode.select ? v128.load(c + offset) : first);
  }

  @inline static map<T>(opcode: i32, out: usize, a: usize, b: usize, c: usize, steps: u32, bytes: usize): void {
    const aStep: usize = steps & 0xff;
    const bStep: usize = (steps >> 8) & 0xff;
    const cStep: usize = steps >> 16;
    const end = out + bytes;
    do {
      v128.store(out, Lanes.vector<T>(opcode, a, b, c, 0));
      v128.store(out, Lanes.vector<T>(opcode, a, b, c, 16), 16);
      v128.store(out, Lanes.vector<T>(opcode, a, b, c, 32), 32);
      v128.store(out, Lanes.vector<T>(opcode, a, b, c, 48), 48);
      a += aStep;
      b += bStep;
      c += cStep;
      out += BLOCK_BYTES;
    } while (out < end);
  }
}

/** One lane-wise instruction over a row. Each byte of `steps` is how far an operand advances per block. */
export function evaluateArithmetic<T>(op: i32, out: usize, a: usize, b: usize, c: usize, steps: u32, n: usize): void {
  switch (op) {
    case Opcode.copy:
      Lanes.map<T>(Opcode.copy, out, a, b, c, steps, n);
      break;
    case Opcode.neg:
      Lanes.map<T>(Opcode.neg, out, a, b, c, steps, n);
      break;
    case Opcode.abs:
      Lanes.map<T>(Opcode.abs, out, a, b, c, steps, n);
      break;
    case Opcode.sqrt:
      Lanes.map<T>(Opcode.sqrt, out, a, b, c, steps, n);
      break;
    case Opcode.floor:
      Lanes.map<T>(Opcode.floor, out, a, b, c, steps, n);
      break;
    case Opcode.add:
      Lanes.map<T>(Opcode.add, out, a, b, c, steps, n);
      break;
    case Opcode.sub:
      Lanes.map<T>(Opcode.sub, out, a, b, c, steps, n);
      break;
    case Opcode.mul:
      Lanes.map<T>(Opcode.mul, out, a, b, c, steps, n);
      break;
    case Opcode.div:
      Lanes.map<T>(Opcode.div, out, a, b, c, steps, n);
      break;
    case Opcode.min:
      Lanes.map<T>(Opcode.min, out, a, b, c, steps, n);
      break;
    case Opcode.max:
      Lanes.map<T>(Opcode.max, out, a, b, c, steps, n);
      break;
    case Opcode.lt:
      Lanes.map<T>(Opcode.lt, out, a, b, c, steps, n);
      break;
    case Opcode.le:
      Lanes.map<T>(Opcode.le, out, a, b, c, steps, n);
      break;
    case Opcode.eq:
      Lanes.map<T>(Opcode.eq, out, a, b, c, steps, n);
      break;
    case Opcode.ne:
      Lanes.map<T>(Opcode.ne, out, a, b, c, steps, n);
      break;
    case Opcode.select:
      Lanes.map<T>(Opcode.select, out, a, b, c, steps, n);
      break;
    case Opcode.apart:
      Lanes.map<T>(Opcode.apart, out, a, b, c, steps, n);
      break;
    default:
      unreachable();
  }
}
