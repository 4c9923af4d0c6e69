// Guo's model with the discrete unified gas-kinetic scheme, as Qi et al. 2023 print it, for R T0 = 1 and unit cells.
import { teno } from "./teno.ts";

const sum = (values) => values.reduce((total, value) => total + value, 0);
const dot = (a, b) => sum(a.map((value, axis) => value * b[axis]));
const AXES = [0, 1, 2];

/** `particles` are the 27 velocities of g and then the 13 of h. It starts from populations with no stress or heat flux. */
export function referenceGas({ particles, cells, initial, viscosity, prandtl, gamma, dt, steps }) {
  const [mass, energy] = [particles.slice(0, 27), particles.slice(27)];
  const timeOf = (tau, i) => (i < 27 ? tau : tau / prandtl);
  const targets = ({ rho, u, T, work }) =>
    particles.map(({ vector: xi, weight }, i) => {
      const [xu, uu, xx] = [dot(xi, u), dot(u, u), dot(xi, xi)];
      const P = 1 + xu + (xu * xu - uu + (T - 1) * (xx - 3)) / 2;
      if (i < 27) return weight * rho * (P + (xu / 6) * (xu * xu - 3 * uu + 3 * (T - 1) * (xx - 5)));
      const h = rho * (T / (gamma - 1) + uu / 2) * P + rho * T * (xu + xu * xu - uu + (T * (xx - 3)) / 2);
      return weight * (h + (1 / prandtl - 1) * dot(xi, work));
    });
  const momentsOf = (f, span) => {
    const rho = sum(f.slice(0, 27));
    const u = AXES.map((a) => sum(mass.map(({ vector }, i) => vector[a] * f[i])) / rho);
    const T = (gamma - 1) * (sum(energy.map((_, i) => f[27 + i])) / rho - dot(u, u) / 2);
    const tau = viscosity(T) / (rho * T);
    const equilibrium = targets({ rho, u, T, work: [0, 0, 0] });
    const stress = (a, b) =>
      ((2 * tau) / (2 * tau + span)) *
      sum(mass.map(({ vector }, i) => (vector[a] - u[a]) * (vector[b] - u[b]) * (equilibrium[i] - f[i])));
    return { rho, u, T, tau, work: AXES.map((a) => sum(AXES.map((b) => stress(a, b) * u[b]))) };
  };
  const strides = [1, cells[0], cells[0] * cells[1]];
  const beside = (cell, a, offset) => {
    const index = Math.floor(cell / strides[a]) % cells[a];
    return cell + (((index + offset + 3 * cells[a]) % cells[a]) - index) * strides[a];
  };
  const upwind = (wind, before, after) => (wind > 0 ? before : wind < 0 ? after : (before + after) / 2);

  let cuts = 0;
  const k = dt / 2;
  let stored = Array.from(initial.density, (rho, cell) =>
    targets({ rho, u: initial.velocity.map((u) => u[cell]), T: initial.temperature[cell], work: [0, 0, 0] }),
  );
  for (let step = 0; step < steps; step++) {
    const bar = stored.map((f) => {
      const moments = momentsOf(f, dt);
      return targets(moments).map(
        (target, i) => f[i] + ((3 * k) / (2 * timeOf(moments.tau, i) + dt)) * (target - f[i]),
      );
    });
    const edges = AXES.map((a) =>
      bar.map((_, cell) =>
        particles.map(({ vector }, i) => {
          const six = [-2, -1, 0, 1, 2, 3].map((offset) => bar[beside(cell, a, offset)][i]);
          const [before, after] = [teno(six), teno(six.toReversed())];
          cuts += Number(before.isCut);
          return upwind(vector[a], before.value, after.value);
        }),
      ),
    );
    const valueAt = (cell, i, axis, side) =>
      bar[cell][i] +
      sum(
        AXES.map(
          (a) =>
            ((a === axis ? side : 0) - particles[i].vector[a] * k) *
            (edges[a][cell][i] - edges[a][beside(cell, a, -1)][i]),
        ),
      );
    const faces = AXES.map((a) =>
      bar.map((_, cell) => {
        const f = particles.map(({ vector }, i) =>
          upwind(vector[a], valueAt(cell, i, a, 0.5), valueAt(beside(cell, a, 1), i, a, -0.5)),
        );
        const moments = momentsOf(f, k);
        return targets(moments).map(
          (target, i) => (2 * timeOf(moments.tau, i) * f[i] + k * target) / (2 * timeOf(moments.tau, i) + k),
        );
      }),
    );
    stored = stored.map((f, cell) =>
      particles.map(({ vector }, i) => {
        const outflow = sum(AXES.map((a) => vector[a] * (faces[a][cell][i] - faces[a][beside(cell, a, -1)][i])));
        return (4 * bar[cell][i] - f[i]) / 3 - dt * outflow;
      }),
    );
  }
  const moments = stored.map((f) => momentsOf(f, dt));
  return {
    density: moments.map(({ rho }) => rho),
    temperature: moments.map(({ T }) => T),
    velocity: moments.flatMap(({ u }) => u),
    cuts,
  };
}
