// A plain lattice Boltzmann scalar, in lattice units, written from the formulas with explicit matrices and two buffers.
// It shares no code with the product.

const SHELL_WEIGHTS = {
  D1Q3: { 1: 1 / 6 },
  D2Q5: { 1: 1 / 6 },
  D2Q9: { 1: 1 / 9, 2: 1 / 36 },
  D3Q7: { 1: 1 / 6 },
  D3Q19: { 1: 1 / 18, 2: 1 / 36 },
};

const range = (count) => [...Array(count).keys()];
const sum = (values) => values.reduce((total, value) => total + value, 0);
const dot = (a, b) => sum(a.map((value, index) => value * b[index]));
const times = (a, b) =>
  a.map((row) =>
    b[0].map((_, column) =>
      dot(
        row,
        b.map((other) => other[column]),
      ),
    ),
  );
const identity = (size, scale = 1) =>
  range(size).map((row) => range(size).map((column) => (row === column ? scale : 0)));
const plus = (a, b) => a.map((row, i) => row.map((value, j) => value + b[i][j]));

function invert(matrix) {
  const size = matrix.length;
  const rows = matrix.map((row, index) => [...row, ...identity(size)[index]]);
  for (const column of range(size)) {
    const pivot = range(size)
      .slice(column)
      .reduce((best, row) => (Math.abs(rows[row][column]) > Math.abs(rows[best][column]) ? row : best));
    [rows[column], rows[pivot]] = [rows[pivot], rows[column]];
    rows[column] = rows[column].map((value) => value / rows[column][column]);
    for (const row of range(size).filter((other) => other !== column)) {
      rows[row] = rows[row].map((value, index) => value - rows[row][column] * rows[column][index]);
    }
  }
  return rows.map((row) => row.slice(size));
}

/** Velocities, weights, and the moment matrix: monomials made orthogonal under the weights, with their orders. */
function latticeOf(name, soundSpeedSquared) {
  const dimensions = Number(name[1]);
  const digits = (number) => range(dimensions).map((axis) => Math.floor(number / 3 ** axis) % 3);
  const velocities = range(3 ** dimensions)
    .map((number) => digits(number).map((digit) => digit - 1))
    .filter((c) => dot(c, c) === 0 || dot(c, c) in SHELL_WEIGHTS[name]);
  const moving = velocities.map((c) => 3 * soundSpeedSquared * (SHELL_WEIGHTS[name][dot(c, c)] ?? 0));
  const weights = moving.map((weight) => weight || 1 - sum(moving));
  const inner = (a, b) => sum(a.map((value, i) => value * b[i] * weights[i]));
  const [rows, orders] = [[], []];
  for (const powers of range(3 ** dimensions)
    .map(digits)
    .sort((a, b) => sum(a) - sum(b))) {
    let row = velocities.map((c) => c.reduce((product, value, axis) => product * value ** powers[axis], 1));
    for (const earlier of rows)
      row = row.map((value, i) => value - (inner(row, earlier) / inner(earlier, earlier)) * earlier[i]);
    if (inner(row, row) < 1e-12) continue;
    rows.push(row);
    orders.push(sum(powers));
  }
  return { dimensions, velocities, weights, rows, orders, inverse: invert(rows) };
}

/**
 * `velocity`, `diffusivity` (a matrix) and `initial` are functions of the position in cells, `source` also of the value.
 * `faces[axis]` is "periodic", or a pair of `{ value }` or `{ flux }`; a value is a function of position and time.
 */
export function referenceScalar({
  lattice,
  cells,
  soundSpeedSquared: cs2,
  collision,
  magic,
  evenRate,
  velocity,
  diffusivity,
  source,
  initial,
  faces,
  steps,
}) {
  const { dimensions, velocities, weights, rows, orders, inverse } = latticeOf(lattice, cs2);
  const isAxial = velocities.length === 2 * dimensions + 1;
  const strides = cells.map((_, axis) => cells.slice(0, axis).reduce((product, count) => product * count, 1));
  const points = range(strides.at(-1) * cells.at(-1)).map((cell) =>
    cells.map((count, axis) => (Math.floor(cell / strides[axis]) % count) + 0.5),
  );
  const cellOf = (point) => dot(point.map(Math.floor), strides);
  const indexOf = (c) => velocities.findIndex((other) => other.every((value, axis) => value === c[axis]));

  /** Per unit of the scalar. The standard collisions have the terms in u u, as far as the lattice can hold them. */
  const shape = (u) => {
    const quadratic = (c, weight) => (isAxial ? dot(c, u) ** 2 / 2 : weight * (4.5 * dot(c, u) ** 2 - 1.5 * dot(u, u)));
    const moving = velocities.map((c, i) =>
      dot(c, c) === 0 ? 0 : weights[i] * (1 + dot(c, u) / cs2) + (collision === "mrt" ? 0 : quadratic(c, weights[i])),
    );
    return moving.map((value, i) => (dot(velocities[i], velocities[i]) === 0 ? 1 - sum(moving) : value));
  };
  const relaxations = points.map((point) => {
    const [u, tensor] = [velocity(point), diffusivity(point)];
    const odd = sum(tensor.map((row, axis) => 1 / (0.5 + row[axis] / cs2))) / dimensions;
    const even = collision === "bgk" ? odd : (evenRate ?? 1 / (0.5 + magic / (1 / odd - 0.5)));
    const rates = identity(rows.length).map((row, i) => row.map((value) => value * (orders[i] % 2 ? odd : even)));
    if (collision === "mrt") {
      const response = plus(
        identity(dimensions, cs2),
        u.map((a) => u.map((b) => -a * b)),
      );
      const block = invert(plus(identity(dimensions, 0.5), times(tensor, invert(response))));
      for (const a of range(dimensions)) for (const b of range(dimensions)) rates[1 + a][1 + b] = block[a][b];
    }
    return times(inverse, times(rates, rows));
  });
  const fieldValue = (total, point) => range(60).reduce((value) => total + source(value, point) / 2, total);

  let f = points.map((point) =>
    shape(velocity(point)).map((share) => share * (initial(point) - source(initial(point), point) / 2)),
  );
  for (const step of range(steps)) {
    const collided = f.map((populations, cell) => {
      const [total, shares] = [sum(populations), shape(velocity(points[cell]))];
      const departure = populations.map((value, i) => value - total * shares[i]);
      const gain = source(fieldValue(total, points[cell]), points[cell]);
      return populations.map((value, i) => value - dot(relaxations[cell][i], departure) + gain * shares[i]);
    });
    f = points.map((point, cell) =>
      velocities.map((c, i) => {
        const from = point.map((x, axis) =>
          faces[axis] === "periodic" ? (x - c[axis] + cells[axis]) % cells[axis] : x - c[axis],
        );
        const crossed = range(dimensions).filter((axis) => from[axis] < 0 || from[axis] > cells[axis]);
        const conditions = crossed.map((axis) => faces[axis][from[axis] < 0 ? 0 : 1]);
        const held = conditions.filter(({ value }) => value);
        if (held.length > 0) {
          const wall = point.map((x, axis) => x - c[axis] / 2);
          const [shares, back] = [shape(velocity(wall)), indexOf(c.map((value) => 0 - value))];
          return (
            ((shares[i] + shares[back]) * sum(held.map(({ value }) => value(wall, step + 0.5)))) / held.length -
            collided[cell][back]
          );
        }
        const mirrored = collided[cellOf(from.map((x, axis) => (crossed.includes(axis) ? point[axis] : x)))];
        return (
          mirrored[indexOf(c.map((value, axis) => (crossed.includes(axis) ? -value : value)))] +
          ((2 * weights[i]) / cs2) * sum(conditions.map(({ flux }) => flux))
        );
      }),
    );
  }
  return f.map((populations, cell) => fieldValue(sum(populations), points[cell]));
}
