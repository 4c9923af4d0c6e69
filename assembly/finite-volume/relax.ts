// The collisions of Qi et al. 2023, in cells (21), (24) and on faces (22), and the moments that they need (18), (23).
import { pow } from "../elementary/exponential";
import { add, div, mul, sub } from "../elementary/lanes";
import { constant, operand, setting } from "./context";
import { Constant, Context, ENERGY_ROWS, Gradient, Kernel, Law, MASS_ROWS, Pair, State } from "./layout";

const PAIR_BYTES = 16 * Pair.size;
const MASS_PAIRS = Context.constants + 16 * Constant.velocities;
const ENERGY_PAIRS = MASS_PAIRS + (MASS_ROWS >> 1) * PAIR_BYTES;
const AXIS_PAIRS = ENERGY_PAIRS - 3 * PAIR_BYTES;
const PAIRS_END = ENERGY_PAIRS + (ENERGY_ROWS >> 1) * PAIR_BYTES;

class Lanes {
  @inline static dot<T>(ax: v128, ay: v128, az: v128, bx: v128, by: v128, bz: v128): v128 {
    return add<T>(add<T>(mul<T>(ax, bx), mul<T>(ay, by)), mul<T>(az, bz));
  }

  @inline static entry(pair: usize, index: i32): v128 {
    return v128.load(pair + ((16 * index) as usize));
  }

  @inline static gather<T>(total: v128, pair: usize, index: i32, value: v128): v128 {
    return add<T>(total, mul<T>(Lanes.entry(pair, index), value));
  }

  @inline static along<T>(pair: usize, x: v128, y: v128, z: v128): v128 {
    return Lanes.dot<T>(Lanes.entry(pair, Pair.x), Lanes.entry(pair, Pair.y), Lanes.entry(pair, Pair.z), x, y, z);
  }

  /** The change of a pair's even or odd part, given the target over the weight, and twice the part. */
  @inline static towards<T>(context: usize, pair: usize, rate: v128, target: v128, twice: v128): v128 {
    const part = mul<T>(constant(context, Constant.half), twice);
    return mul<T>(rate, sub<T>(mul<T>(Lanes.entry(pair, Pair.weight), target), part));
  }

  /** Adds a change to a population. In a cell, three quarters of it give the value that travels to the faces. */
  @inline static change<T>(context: usize, kernel: i32, at: usize, toBar: usize, value: v128, amount: v128): void {
    v128.store(at, add<T>(value, amount));
    if (kernel === Kernel.relaxCells)
      v128.store(at + toBar, add<T>(value, mul<T>(constant(context, Constant.threeQuarters), amount)));
  }

  /** mu / (p0 dt) */
  @inline static viscosity<T>(context: usize, temperature: v128): v128 {
    const law = setting(context, Context.law) as i32;
    const value = constant(context, Constant.viscosity);
    if (law === Law.constant) return value;
    if (law === Law.power) return mul<T>(value, pow<T>(temperature, constant(context, Constant.exponent)));
    const growth = mul<T>(temperature, v128.sqrt<T>(temperature));
    return div<T>(mul<T>(value, growth), add<T>(temperature, constant(context, Constant.sutherland)));
  }
}

/**
 * Works on one line of populations, the second operand, and changes it in place unless it only observes. The first operand
 * takes the gas's state, or the cells' values for reconstruction. The third has the gradients, if there are sources.
 * Returns whether a density or a temperature was not positive.
 */
export function relax<T>(context: usize, kernel: i32): bool {
  const rowBytes = setting(context, Context.rowBytes);
  let isSound = i32x4.splat(-1);
  for (let column: usize = 0; column < setting(context, Context.cellBytes); column += 16) {
    const one = constant(context, Constant.one);
    const half = constant(context, Constant.half);
    const zero = i32x4.splat(0);
    const out = operand(context, 0) + column;
    const first = operand(context, 1) + column;

    let at = first;
    let mass = zero;
    let jx = zero;
    let jy = zero;
    let jz = zero;
    for (let pair = context + MASS_PAIRS; pair < context + ENERGY_PAIRS; pair += PAIR_BYTES) {
      const forth = v128.load(at);
      const back = v128.load(at + rowBytes);
      const odd = sub<T>(forth, back);
      mass = add<T>(mass, add<T>(forth, back));
      jx = Lanes.gather<T>(jx, pair, Pair.x, odd);
      jy = Lanes.gather<T>(jy, pair, Pair.y, odd);
      jz = Lanes.gather<T>(jz, pair, Pair.z, odd);
      at += 2 * rowBytes;
    }
    mass = add<T>(mass, v128.load(at));
    let energy = zero;
    for (let row = 0; row < ENERGY_ROWS; row++) {
      at += rowBytes;
      energy = add<T>(energy, v128.load(at));
    }
    const density = add<T>(one, mass);
    const volume = div<T>(one, density);
    const ux = mul<T>(jx, volume);
    const uy = mul<T>(jy, volume);
    const uz = mul<T>(jz, volume);
    const kinetic = mul<T>(half, Lanes.dot<T>(jx, jy, jz, ux, uy, uz));
    const overpressure = mul<T>(constant(context, Constant.inverseCapacity), sub<T>(energy, kinetic));
    const pressure = add<T>(one, overpressure);
    // rho (theta - 1), and theta - 1
    const heat = sub<T>(overpressure, mass);
    const warmth = mul<T>(heat, volume);

    if (kernel === Kernel.observe) {
      v128.store(out + rowBytes * State.density, mass);
      v128.store(out + rowBytes * State.velocity, ux);
      v128.store(out + rowBytes * (State.velocity + 1), uy);
      v128.store(out + rowBytes * (State.velocity + 2), uz);
      v128.store(out + rowBytes * State.temperature, warmth);
      isSound = v128.and(isSound, v128.and(v128.gt<T>(density, zero), v128.gt<T>(pressure, zero)));
      continue;
    }

    // Times are in steps. The trapezoidal rule spans a whole step in a cell, and half of one on a face.
    const viscosity = Lanes.viscosity<T>(context, add<T>(one, warmth));
    const time = div<T>(viscosity, pressure);
    const halfSpan = kernel === Kernel.relaxCells ? half : mul<T>(half, half);
    const advance = kernel === Kernel.relaxCells ? one : halfSpan;
    const massShare = div<T>(one, add<T>(time, halfSpan));
    const massRate = mul<T>(advance, massShare);
    const timeRatio = constant(context, Constant.timeRatio);
    const energyRate = div<T>(advance, add<T>(mul<T>(timeRatio, time), halfSpan));

    // What the targets add to the equilibria: a pressure to g, and a flux to h.
    let bulk = zero;
    let fx: v128;
    let fy: v128;
    let fz: v128;
    if (setting(context, Context.hasSources)) {
      const gradients = operand(context, 2) + column;
      const removed = add<T>(
        mul<T>(constant(context, Constant.bulkRatio), viscosity),
        constant(context, Constant.bulkValue),
      );
      const conduction = mul<T>(constant(context, Constant.conduction), viscosity);
      const slopes = gradients + rowBytes * Gradient.temperature;
      bulk = mul<T>(removed, v128.load(gradients + rowBytes * Gradient.divergence));
      fx = add<T>(mul<T>(bulk, ux), mul<T>(conduction, v128.load(slopes)));
      fy = add<T>(mul<T>(bulk, uy), mul<T>(conduction, v128.load(slopes + rowBytes)));
      fz = add<T>(mul<T>(bulk, uz), mul<T>(conduction, v128.load(slopes + 2 * rowBytes)));
    } else {
      // (1/Pr - 1) sigma.u, where sigma is a share of rho u u + p I less the second moment.
      const normal = add<T>(add<T>(kinetic, kinetic), overpressure);
      fx = mul<T>(normal, ux);
      fy = mul<T>(normal, uy);
      fz = mul<T>(normal, uz);
      at = first;
      for (let pair = context + MASS_PAIRS; pair < context + ENERGY_PAIRS; pair += PAIR_BYTES) {
        const even = add<T>(v128.load(at), v128.load(at + rowBytes));
        const work = v128.neg<T>(mul<T>(even, Lanes.along<T>(pair, ux, uy, uz)));
        fx = Lanes.gather<T>(fx, pair, Pair.x, work);
        fy = Lanes.gather<T>(fy, pair, Pair.y, work);
        fz = Lanes.gather<T>(fz, pair, Pair.z, work);
        at += 2 * rowBytes;
      }
      const factor = mul<T>(sub<T>(timeRatio, one), mul<T>(time, massShare));
      fx = mul<T>(factor, fx);
      fy = mul<T>(factor, fy);
      fz = mul<T>(factor, fz);
    }

    // Both targets (28) are polynomials in a velocity's `excess` and in its product with u. The populations at rest and
    // along the axes take what the others lose, so that rounded weights cannot leak mass, momentum or energy.
    const toBar = out - first;
    let level = sub<T>(mass, kinetic);
    let spread = add<T>(heat, bulk);
    let quadratic = mul<T>(half, density);
    const linear = sub<T>(sub<T>(density, kinetic), heat);
    const cubic = mul<T>(constant(context, Constant.third), quadratic);
    let lost = zero;
    jx = zero;
    jy = zero;
    jz = zero;
    at = first;
    for (let pair = context + MASS_PAIRS; pair < context + ENERGY_PAIRS; pair += PAIR_BYTES) {
      const speed = Lanes.along<T>(pair, ux, uy, uz);
      const square = mul<T>(speed, speed);
      const evenTarget = add<T>(Lanes.gather<T>(level, pair, Pair.excess, spread), mul<T>(quadratic, square));
      const forth = v128.load(at);
      const back = v128.load(at + rowBytes);
      const even = Lanes.towards<T>(context, pair, massRate, evenTarget, add<T>(forth, back));
      let odd: v128;
      if (pair < context + AXIS_PAIRS) {
        const oddTarget = add<T>(Lanes.gather<T>(linear, pair, Pair.excess, heat), mul<T>(cubic, square));
        odd = Lanes.towards<T>(context, pair, massRate, mul<T>(speed, oddTarget), sub<T>(forth, back));
        jx = Lanes.gather<T>(jx, pair, Pair.x, odd);
        jy = Lanes.gather<T>(jy, pair, Pair.y, odd);
        jz = Lanes.gather<T>(jz, pair, Pair.z, odd);
      } else odd = mul<T>(constant(context, Constant.recoil), Lanes.along<T>(pair, jx, jy, jz));
      Lanes.change<T>(context, kernel, at, toBar, forth, add<T>(even, odd));
      Lanes.change<T>(context, kernel, at + rowBytes, toBar, back, sub<T>(even, odd));
      lost = sub<T>(lost, even);
      at += 2 * rowBytes;
    }
    Lanes.change<T>(context, kernel, at, toBar, v128.load(at), add<T>(lost, lost));
    at += rowBytes;

    const stored = add<T>(constant(context, Constant.capacity), energy);
    const enthalpy = add<T>(stored, pressure);
    quadratic = add<T>(mul<T>(half, stored), pressure);
    level = sub<T>(energy, mul<T>(quadratic, Lanes.dot<T>(ux, uy, uz, ux, uy, uz)));
    spread = add<T>(mul<T>(enthalpy, warmth), overpressure);
    fx = add<T>(fx, mul<T>(enthalpy, ux));
    fy = add<T>(fy, mul<T>(enthalpy, uy));
    fz = add<T>(fz, mul<T>(enthalpy, uz));
    lost = zero;
    for (let pair = context + ENERGY_PAIRS; pair < context + PAIRS_END; pair += PAIR_BYTES) {
      const speed = Lanes.along<T>(pair, ux, uy, uz);
      const target = add<T>(Lanes.gather<T>(level, pair, Pair.excess, spread), mul<T>(quadratic, mul<T>(speed, speed)));
      const forth = v128.load(at);
      const back = v128.load(at + rowBytes);
      const even = Lanes.towards<T>(context, pair, energyRate, target, add<T>(forth, back));
      const odd = Lanes.towards<T>(context, pair, energyRate, Lanes.along<T>(pair, fx, fy, fz), sub<T>(forth, back));
      Lanes.change<T>(context, kernel, at, toBar, forth, add<T>(even, odd));
      Lanes.change<T>(context, kernel, at + rowBytes, toBar, back, sub<T>(even, odd));
      lost = sub<T>(lost, even);
      at += 2 * rowBytes;
    }
    Lanes.change<T>(context, kernel, at, toBar, v128.load(at), add<T>(lost, lost));
  }
  return !i32x4.all_true(isSound);
}
