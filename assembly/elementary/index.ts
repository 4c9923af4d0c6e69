// Elementary functions on rows. They use no static data and no fused operations, so every engine gives the same bits,
// and a lane's result never depends on its neighbours.
import { Opcode } from "../opcodes";
import { erf, erfc, erfcx } from "./error-function";
import { cosh, Exponential, pow, sinh, tanh } from "./exponential";
import { splat } from "./lanes";
import { acos, asin, atan2, Circular, hypot, Trigonometric } from "./trigonometric";

/** Fills `bytes` at `out`, which may be an operand. An operand's step is 64 for a row and 0 for a constant. */
export function evaluateElementary<T>(
  opcode: i32,
  out: usize,
  a: usize,
  aStep: usize,
  b: usize,
  bStep: usize,
  bytes: usize,
): void {
  const aMask = offsetMask(aStep);
  const bMask = offsetMask(bStep);
  // The commonest functions have loops of their own, which set up their constants once.
  switch (opcode) {
    case Opcode.sin:
      for (let i: usize = 0; i < bytes; i += 16) {
        v128.store(out + i, Trigonometric.circular<T>(Circular.sin, v128.load(a + (i & aMask))));
      }
      break;
    case Opcode.cos:
      for (let i: usize = 0; i < bytes; i += 16) {
        v128.store(out + i, Trigonometric.circular<T>(Circular.cos, v128.load(a + (i & aMask))));
      }
      break;
    case Opcode.exp:
      for (let i: usize = 0; i < bytes; i += 16) {
        v128.store(out + i, Exponential.exp<T>(v128.load(a + (i & aMask))));
      }
      break;
    case Opcode.log:
      for (let i: usize = 0; i < bytes; i += 16) {
        v128.store(out + i, Exponential.log<T>(v128.load(a + (i & aMask))));
      }
      break;
    default:
      for (let i: usize = 0; i < bytes; i += 16) {
        v128.store(out + i, evaluateVector<T>(opcode, v128.load(a + (i & aMask)), b + (i & bMask)));
      }
  }
}

function offsetMask(step: usize): usize {
  return step === 0 ? 48 : usize.MAX_VALUE;
}

/** The second operand comes as an address, because functions of one argument have none to read. */
function evaluateVector<T>(opcode: i32, x: v128, second: usize): v128 {
  switch (opcode) {
    case Opcode.tan:
      return Trigonometric.circular<T>(Circular.tan, x);
    case Opcode.atan:
      return atan2<T>(x, splat<T>(1));
    case Opcode.asin:
      return asin<T>(x);
    case Opcode.acos:
      return acos<T>(x);
    case Opcode.sinh:
      return sinh<T>(x);
    case Opcode.cosh:
      return cosh<T>(x);
    case Opcode.tanh:
      return tanh<T>(x);
    case Opcode.erf:
      return erf<T>(x);
    case Opcode.erfc:
      return erfc<T>(x);
    case Opcode.erfcx:
      return erfcx<T>(x);
    case Opcode.pow:
      return pow<T>(x, v128.load(second));
    case Opcode.hypot:
      return hypot<T>(x, v128.load(second));
    case Opcode.atan2:
      return atan2<T>(x, v128.load(second));
    default:
      return unreachable();
  }
}
