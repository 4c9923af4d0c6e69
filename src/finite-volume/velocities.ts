// The quadratures of Qi et al. 2023, table III, in units of sqrt(R T0).

export interface Velocity {
  vector: number[];
  weight: number;
}

const ROOT_15 = Math.sqrt(15);
const ROOT_5 = Math.sqrt(5);
/** The squared speed of the velocities along the axes. */
export const AXIS_SQUARE: number = (15 + ROOT_15) / 2;

/** Each vector, given by its squared components, with all signs. Opposites are adjacent. */
function withSigns(squares: number[][], weight: number): Velocity[] {
  return squares
    .flatMap((square) =>
      square.reduce<number[][]>(
        (heads, entry) =>
          heads.flatMap((head) =>
            (entry > 0 && head.some(Boolean) ? [1, -1] : [1]).map((sign) => [...head, sign * Math.sqrt(entry)]),
          ),
        [[]],
      ),
    )
    .flatMap((vector) => [vector, vector.map((component) => 0 - component)])
    .map((vector) => ({ vector, weight }));
}

function cyclic(a: number, b: number): number[][] {
  return [
    [a, b, 0],
    [0, a, b],
    [b, 0, a],
  ];
}

/** D3V27A7, which carries mass and momentum. */
export const MASS_VELOCITIES: readonly Velocity[] = [
  ...withSigns(cyclic(6 - ROOT_15, 6 - ROOT_15), (162 + 41 * ROOT_15) / 6174),
  ...withSigns([new Array(3).fill(9 + 2 * ROOT_15)], (783 - 202 * ROOT_15) / 24696),
  ...withSigns(cyclic(AXIS_SQUARE, 0), (270 - 46 * ROOT_15) / 15435),
  { vector: [0, 0, 0], weight: (720 + 8 * ROOT_15) / 2205 },
];

/** D3V13A5, which carries the total energy. */
export const ENERGY_VELOCITIES: readonly Velocity[] = [
  ...withSigns(cyclic((5 + ROOT_5) / 2, (5 - ROOT_5) / 2), 1 / 20),
  { vector: [0, 0, 0], weight: 2 / 5 },
];

/** In the order of the populations' rows. */
export const VELOCITIES: readonly Velocity[] = [...MASS_VELOCITIES, ...ENERGY_VELOCITIES];

export const GREATEST_SPEED: number = Math.sqrt(3 * (9 + 2 * ROOT_15));

/** (xi^2 - 3) / 2, the Hermite polynomial that carries the temperature. */
export function excessOf({ vector }: Velocity): number {
  return (vector.reduce((sum, component) => sum + component * component, 0) - 3) / 2;
}
