import { AXES } from "../support.ts";

/** A periodic box of a gas with R = 1, whose cells have unit size unless `size` is given. */
export function gasBox(cells, initial, gas = {}, size = cells) {
  return {
    domain: { size, cells, periodic: AXES.slice(0, cells.length) },
    gas: { model: "finite-volume", gasConstant: 1, dynamicViscosity: 0.01, initial, ...gas },
    time: { end: 10 },
  };
}

/** A state with no smoothness at all, so that the reconstruction drops stencils. */
export function roughState(cells, seed = 1) {
  const count = cells.reduce((product, size) => product * size);
  let state = seed;
  const noise = (mean) =>
    Float64Array.from({ length: count }, () => {
      state = (state * 16807) % 2147483647;
      return mean + 0.1 * (state / 2147483647 - 0.5);
    });
  return { density: noise(1), temperature: noise(1), velocity: cells.map(() => noise(0.1)) };
}
