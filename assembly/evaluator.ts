import { evaluateArithmetic } from "./arithmetic";
import { collide } from "./collide";
import { evaluateElementary } from "./elementary/index";
import { flagRun } from "./limiter/check";
import { limit } from "./limiter/limit";
import { lookUp } from "./lookup";
import { BLOCK_BYTES, INSTRUCTION_BYTES, Opcode, RECORD_BYTES, RUN_BYTES } from "./opcodes";
import { anySet, exceeds, reduce } from "./reductions";
import { Operand } from "./run";
import { broadcast, gather, move, scatter, storeRow } from "./transfer";

/** Runs a program over one run of sites. Returns whether a `watch` tripped. These come last. */
export function evaluateRun<T>(program: usize, runs: usize, index: usize, isWatching: bool): bool {
  const run = runs + index * RUN_BYTES;
  const site: usize = load<u32>(run);
  const count: usize = load<u32>(run, 4);
  const siteBytes = site * sizeof<T>();
  const columnBytes = (load<u32>(run, 8) as usize) * sizeof<T>();
  const bytes = (count * sizeof<T>() + BLOCK_BYTES - 1) & ~(BLOCK_BYTES - 1);
  let tripped = false;

  for (let instruction = program; ; instruction += INSTRUCTION_BYTES) {
    const opcode = load<i32>(instruction);
    if (opcode === Opcode.end || (opcode === Opcode.watch && !isWatching)) break;
    const addressings = load<u32>(instruction, 4);
    const out = Operand.address(load<u32>(instruction, 8), addressings & 0xff, siteBytes, columnBytes);
    const a = Operand.address(load<u32>(instruction, 12), (addressings >> 8) & 0xff, siteBytes, columnBytes);

    if (opcode <= Opcode.atan2) {
      const b = Operand.address(load<u32>(instruction, 16), (addressings >> 16) & 0xff, siteBytes, columnBytes);
      const c = Operand.address(load<u32>(instruction, 20), addressings >> 24, siteBytes, columnBytes);
      const steps = load<u32>(instruction, 24);
      if (opcode < Opcode.sin) evaluateArithmetic<T>(opcode, out, a, b, c, steps, bytes);
      else evaluateElementary<T>(opcode, out, a, steps & 0xff, b, (steps >> 8) & 0xff, bytes);
      continue;
    }

    switch (opcode) {
      case Opcode.store:
        storeRow<T>(out, a, count);
        break;
      case Opcode.gather:
        gather<T>(out, a + site * 4, count);
        break;
      case Opcode.scatter:
        scatter<T>(out + site * 4, a, count);
        break;
      case Opcode.move:
        move<T>(out + site * 4, a + site * 4, count);
        break;
      case Opcode.loadRow:
        broadcast<T>(out, load<T>(a + load<u32>(run, 12) * sizeof<T>()));
        break;
      case Opcode.narrow:
        broadcast<f32>(out, load<f64>(a) as f32);
        break;
      case Opcode.lookup:
        lookUp<T>(out, a, load<u32>(instruction, 16), bytes);
        break;
      case Opcode.sum:
      case Opcode.minimum:
      case Opcode.maximum:
        reduce<T>(opcode, out + index * RECORD_BYTES, a, count);
        break;
      case Opcode.watch:
        if (exceeds<T>(a, count, load<f64>(out))) tripped = true;
        break;
      case Opcode.jump:
        instruction += (load<i32>(instruction, 28) - 1) * INSTRUCTION_BYTES;
        break;
      case Opcode.jumpIfNone:
        if (!anySet<T>(a, count)) instruction += (load<i32>(instruction, 28) - 1) * INSTRUCTION_BYTES;
        break;
      case Opcode.stretch:
        call_indirect<void>(load<u32>(instruction, 28), a, siteBytes, columnBytes, count * sizeof<T>());
        break;
      case Opcode.kernel:
        collide<T>(a, out, siteBytes, columnBytes, count);
        break;
      case Opcode.flag:
        flagRun(out, index, a, bytes);
        break;
      case Opcode.limit:
        limit<T>(a, out);
        break;
      default:
        unreachable();
    }
  }
  return tripped;
}
