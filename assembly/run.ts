import { Addressing } from "./opcodes";

export class Operand {
  /** Where an operand starts for a run that is `siteBytes` into an array and `columnBytes` along x. */
  @inline static address(base: usize, addressing: u32, siteBytes: usize, columnBytes: usize): usize {
    const column = select<usize>(columnBytes, 0, addressing === (Addressing.column as u32));
    return base + select<usize>(siteBytes, column, addressing === (Addressing.site as u32));
  }
}
