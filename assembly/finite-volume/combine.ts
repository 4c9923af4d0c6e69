import { add, mul } from "../elementary/lanes";
import { BLOCK_BYTES } from "../opcodes";
import { operand, setting } from "./context";
import { Context, GHOSTS, Term } from "./layout";

/** Makes each row a weighted sum of other rows: differences, interpolations and the balance of fluxes. */
export function combine<T>(context: usize, table: usize, rows: usize): void {
  const bytes = setting(context, Context.cellBytes);
  let out = operand(context, 0);
  for (; rows > 0; rows--) {
    const terms = table + Term.bytes;
    table = terms + load<usize>(table) * Term.bytes;
    for (let at: usize = 0; at < bytes; at += BLOCK_BYTES) {
      let first = i32x4.splat(0);
      let second = first;
      let third = first;
      let fourth = first;
      for (let term = terms; term < table; term += Term.bytes) {
        const from = operand(context, load<i32>(term, Term.operand)) + load<usize>(term, Term.offset) + at;
        const weight = v128.load_splat<T>(term, Term.weight);
        first = add<T>(first, mul<T>(weight, v128.load(from)));
        second = add<T>(second, mul<T>(weight, v128.load(from, 16)));
        third = add<T>(third, mul<T>(weight, v128.load(from, 32)));
        fourth = add<T>(fourth, mul<T>(weight, v128.load(from, 48)));
      }
      v128.store(out + at, first);
      v128.store(out + at, second, 16);
      v128.store(out + at, third, 32);
      v128.store(out + at, fourth, 48);
    }
    out += setting(context, Context.rowBytes);
  }
}

/** Surrounds rows with their periodic images. The spare lanes of a row's last vector are images too. */
export function wrap<T>(context: usize, rows: usize): void {
  const period = setting(context, Context.cells) * sizeof<T>();
  const margin: usize = GHOSTS * sizeof<T>();
  const end = setting(context, Context.cellBytes) + margin;
  let row = operand(context, 0);
  for (; rows > 0; rows--) {
    if (period >= margin && period % 16 === 0) {
      for (let at: usize = 0; at < margin; at += 16) {
        v128.store(row + period + at, v128.load(row + at));
        v128.store(row - margin + at, v128.load(row + period - margin + at));
      }
    } else {
      for (let at = period; at < end; at += sizeof<T>()) store<T>(row + at, load<T>(row + at - period));
      for (let at: usize = sizeof<T>(); at <= margin; at += sizeof<T>()) store<T>(row - at, load<T>(row - at + period));
    }
    row += setting(context, Context.rowBytes);
  }
}
