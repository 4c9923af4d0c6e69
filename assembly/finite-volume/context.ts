import { Context } from "./layout";

export function constant(context: usize, index: i32): v128 {
  return v128.load(context + ((Context.constants + 16 * index) as usize));
}

/** Where an operand's first cell lies in the present line. */
export function operand(context: usize, index: i32): usize {
  return load<usize>(context + ((4 * index) as usize));
}

export function setting(context: usize, offset: i32): usize {
  return load<usize>(context + (offset as usize));
}
