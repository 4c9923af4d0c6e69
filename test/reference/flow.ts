// A plain implementation of the flow's collisions on a periodic box, with explicit matrices. It shares no code with the
// product: whole populations, physical velocities, and one matrix of monomials that is inverted by elimination.

const range = (count) => Array.from({ length: count }, (_, index) => index);
const sum = (values) => values.reduce((total, value) => total + value, 0);
const product = (values) => values.reduce((total, value) => total * value, 1);
const times = (matrix, vector) => matrix.map((row) => sum(row.map((entry, at) => entry * vector[at])));

function solve(matrix, rightSide) {
  const rows = matrix.map((row, at) => [...row, rightSide[at]]);
  for (const column of range(rows.length)) {
    const pivot = range(rows.length)
      .slice(column)
      .reduce((best, row) => (Math.abs(rows[row][column]) > Math.abs(rows[best][column]) ? row : best));
    [rows[column], rows[pivot]] = [rows[pivot], rows[column]];
    for (const row of range(rows.length).filter((other) => other !== column)) {
      const factor = rows[row][column] / rows[column][column];
      rows[row] = rows[row].map((entry, at) => entry - factor * rows[column][at]);
    }
  }
  return rows.map((row, at) => row.at(-1) / row[at]);
}

function tuples(digits, length) {
  return length === 0 ? [[]] : tuples(digits, length - 1).flatMap((rest) => digits.map((digit) => [...rest, digit]));
}

/**
 * Starts from equilibrium, takes `steps` steps of length 1, and returns the velocity and the pressure.
 * `initial(position)` gives both; `force(position)` is per unit mass.
 */
export function referenceFlow({ lattice, cells, spacing, initial, force, viscosity, steps, ...scheme }) {
  const dimensions = cells.length;
  const isKept = (tuple) => lattice !== "D3Q19" || tuple.includes(0);
  const links = tuples([0, 1, -1], dimensions).filter(isKept);
  const powers = tuples([0, 1, 2], dimensions).filter(isKept);
  const cs2 = Math.min(...spacing) ** 2 / 3;
  const basis = (frame) =>
    powers.map((power) =>
      links.map((link) =>
        product(
          power.map((p, a) => [1, link[a] * spacing[a] - frame[a], (link[a] * spacing[a] - frame[a]) ** 2 - cs2][p]),
        ),
      ),
    );
  const rest = cells.map(() => 0);
  const { collision, equilibrium } = scheme;
  const highest = equilibrium === "creeping" ? 1 : collision === "central" ? 6 : 2;
  const monomial = (power, u) => product(power.map((p, a) => u[a] ** p));
  const inertia = (rho) => (equilibrium === "compressible" ? rho : 1);
  const withMoments = (moment) =>
    solve(
      basis(rest),
      powers.map((power) => (sum(power) > highest ? 0 : moment(power))),
    );
  const feq = (rho, u) => withMoments((power) => (sum(power) === 0 ? rho : inertia(rho) * monomial(power, u)));
  const source = (u, F) =>
    withMoments((power) => sum(power.map((p, a) => (p === 0 ? 0 : p * F[a] * monomial(power.with(a, p - 1), u)))));

  const shear = 1 / (0.5 + viscosity / cs2);
  const odd = collision === "bgk" ? shear : scheme.oddRate;
  const isPlain = collision === "bgk" || collision === "trt";
  const bulk = isPlain ? (2 * viscosity) / dimensions : scheme.bulkViscosity;
  const normals = range(dimensions).map((a) => powers.findIndex((power) => power[a] === 2 && sum(power) === 2));
  const normalTimes = range(dimensions).map((a) =>
    range(dimensions).map(
      (b) =>
        (a === b ? 0.5 : 0) +
        ((a === b ? 2 * viscosity : 0) + bulk - (2 * viscosity) / dimensions) / (spacing[b] ** 2 - cs2),
    ),
  );
  const relax = (moments) => {
    const block = solve(
      normalTimes,
      normals.map((row) => moments[row]),
    );
    return powers.map((power, row) => {
      if (normals.includes(row)) return block[normals.indexOf(row)];
      return moments[row] * (sum(power) % 2 === 1 ? odd : sum(power) === 2 || isPlain ? shear : scheme.higherRate);
    });
  };

  const sites = range(product(cells)).map((cell) =>
    cells.map((count, a) => Math.floor(cell / product(cells.slice(0, a))) % count),
  );
  const positions = sites.map((site) => site.map((index, a) => (index + 0.5) * spacing[a]));
  const stateOf = (f, cell) => {
    const rho = sum(f);
    const F = force(positions[cell]).map((component) => inertia(rho) * component);
    return {
      rho,
      F,
      u: F.map((_, a) => (sum(f.map((value, i) => value * links[i][a] * spacing[a])) + F[a] / 2) / inertia(rho)),
    };
  };
  let populations = positions.map((position) => {
    const { velocity, pressure } = initial(position);
    const rho = 1 + pressure / cs2;
    const half = source(
      velocity,
      force(position).map((component) => (inertia(rho) * component) / 2),
    );
    return feq(rho, velocity).map((value, i) => value - half[i]);
  });
  for (let step = 0; step < steps; step++) {
    const next = populations.map(() => []);
    for (const [cell, f] of populations.entries()) {
      const { rho, u, F } = stateOf(f, cell);
      const [target, gain] = [feq(rho, u), source(u, F)];
      const M = basis(collision === "central" && equilibrium !== "creeping" ? u : rest);
      const loss = solve(
        M,
        relax(
          times(
            M,
            f.map((value, i) => value - target[i] + gain[i] / 2),
          ),
        ),
      );
      for (const [i, link] of links.entries()) {
        const end = sum(
          sites[cell].map((index, a) => ((index + link[a] + cells[a]) % cells[a]) * product(cells.slice(0, a))),
        );
        next[end][i] = f[i] - loss[i] + gain[i];
      }
    }
    populations = next;
  }
  const states = populations.map(stateOf);
  return { velocity: states.flatMap(({ u }) => u), pressure: states.map(({ rho }) => cs2 * (rho - 1)) };
}
