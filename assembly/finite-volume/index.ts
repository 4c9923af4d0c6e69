import { combine, wrap } from "./combine";
import { setting } from "./context";
import { Call, Context, Kernel, Plane } from "./layout";
import { reconstruct } from "./reconstruct";
import { relax } from "./relax";

function sweep<T>(program: usize, context: usize, first: usize, last: usize): bool {
  const lines = setting(context, Context.lines);
  let tripped = false;
  for (let line = first; line < last; line++) {
    for (let call = program; load<usize>(call, Call.operandCount) > 0; ) {
      const kernel = load<i32>(call, Call.kernel);
      const table = load<usize>(call, Call.table);
      const rows = load<usize>(call, Call.rows);
      let plane = call + Call.operands;
      for (let index: usize = 0; index < load<usize>(call, Call.operandCount); index++) {
        const shifted = line + load<usize>(plane, Plane.shift);
        const offset = select<usize>(shifted, shifted - lines, shifted < lines) * load<usize>(plane, Plane.lineBytes);
        store<usize>(context + 4 * index, load<usize>(plane, Plane.address) + offset);
        plane += Plane.bytes;
      }
      if (kernel === Kernel.combine) combine<T>(context, table, rows);
      else if (kernel === Kernel.reconstruct) reconstruct<T>(context, table, rows);
      else if (relax<T>(context, kernel)) tripped = true;
      if (load<i32>(call, Call.wraps)) wrap<T>(context, rows);
      call = plane;
    }
  }
  return tripped;
}

/** Runs a program over the lines from `first` up to `last`. Returns whether the gas has left its physical range. */
export function finiteVolumeF32(program: usize, context: usize, first: usize, last: usize): bool {
  return sweep<f32>(program, context, first, last);
}

export function finiteVolumeF64(program: usize, context: usize, first: usize, last: usize): bool {
  return sweep<f64>(program, context, first, last);
}
