import type { Surface } from "./mesh-surface.ts";

export interface Mask {
  inside: Uint8Array;
  /** Whether some centre is inside more than one solid. */
  overlapping: boolean;
}

/** Which points of the integer lattice from 0 up to `cells` are inside, found with one ray for each row. */
export function maskOf(surface: Surface, cells: readonly number[]): Mask {
  const votes = new Uint8Array(cells[0] * cells[1] * cells[2]);
  const strides = [1, cells[0], cells[0] * cells[1]];
  let overlapping = false;
  for (const axis of surface.rayAxes) {
    const [second, third] = [0, 1, 2].filter((other) => other !== axis);
    for (let k = 0; k < cells[third]; k++) {
      for (let j = 0; j < cells[second]; j++) {
        const end = [0, 0, 0];
        end[axis] = cells[axis] - 1;
        end[second] = j;
        end[third] = k;
        const row = j * strides[second] + k * strides[third];
        const crossings = crossingsBefore(surface, end, axis);
        let winding = 0;
        crossings.forEach(({ first, turn }, index) => {
          winding += turn;
          const next = crossings[index + 1]?.first ?? cells[axis];
          if (next === first || !surface.isInside(winding)) return;
          overlapping ||= surface.oriented && Math.abs(winding) > 1;
          for (let i = first; i < next; i++) votes[row + i * strides[axis]]++;
        });
      }
    }
  }
  if (surface.rayAxes.length > 1) for (let cell = 0; cell < votes.length; cell++) votes[cell] >>= 1;
  return { inside: votes, overlapping };
}

/** For each triangle that the row meets, the first point past it. Bisection on the exact side leaves no rounding. */
function crossingsBefore(surface: Surface, end: number[], axis: number): { first: number; turn: number }[] {
  const point = [...end];
  return surface
    .hitsBefore(end, axis)
    .map(({ triangle, turn }) => {
      let first = 0;
      for (let last = end[axis]; first < last; ) {
        point[axis] = (first + last) >> 1;
        if (surface.side(triangle, point) === turn) last = point[axis];
        else first = point[axis] + 1;
      }
      return { first, turn };
    })
    .sort((a, b) => a.first - b.first);
}
