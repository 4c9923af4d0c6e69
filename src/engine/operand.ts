import { Addressing } from "../../assembly/opcodes.ts";

/** What a program is linked for: each thread has its own copy for even and for odd steps. */
export interface Frame {
  /** Start of the thread's own memory, and of the scratch rows in it. */
  base: number;
  scratch: number;
  rowBytes: number;
  parity: number;
}

/** Memory outside the scratch rows. */
export interface FixedOperand {
  addressing: Addressing;
  address(frame: Frame): number;
}

/** A scratch row. It is given its place once the whole program is known. */
export class Row {
  readonly addressing: Addressing = Addressing.scratch;
  place = -1;

  address(frame: Frame): number {
    return frame.scratch + this.place * frame.rowBytes;
  }
}

export type Operand = FixedOperand | Row;

export function sharedOperand(address: number, addressing: Addressing = Addressing.constant): FixedOperand {
  return { addressing, address: () => address };
}

export function threadOperand(offset: number): FixedOperand {
  return { addressing: Addressing.constant, address: (frame) => frame.base + offset };
}
