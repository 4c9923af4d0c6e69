import { Addressing } from "../../assembly/opcodes.ts";
import { read, type Slot } from "../symbolic/expression.ts";
import { Identities } from "../symbolic/identity.ts";
import { remember } from "../symbolic/transform.ts";
import type { Layout } from "./layout.ts";
import { type FixedOperand, sharedOperand } from "./operand.ts";
import { SparseNodes } from "./sparse-nodes.ts";

/** The slots themselves if they follow one another in memory; else a list of their addresses. */
export interface Access {
  operand: FixedOperand;
  isListed: boolean;
}

/** Finds the populations and stored values that sweeps name. */
export class Slots {
  private readonly identities = new Identities();
  private readonly lists = new Map<unknown, FixedOperand>();

  constructor(private readonly layout: Layout) {}

  /** `parity` matters only for sparse cells, whose programs differ; other operands serve even and odd steps. */
  access(slot: Slot, parity: number): Access {
    const { layout } = this;
    const { nodes } = layout;
    const { array, direction, node, next } = slot;
    if (typeof node !== "number")
      return {
        operand: remember(this.lists, this.identities.of(read(slot)), () => this.listed(slot, node)),
        isListed: true,
      };
    if (!(nodes instanceof SparseNodes)) {
      const address = (frame: { parity: number }): number =>
        layout.address(array, direction as number, node, frame.parity + Number(next));
      return { operand: { addressing: Addressing.site, address }, isListed: false };
    }

    const stored = layout.storage(array, direction as number, parity + Number(next));
    const offset = node + stored.offset;
    if (offset === 0)
      return { operand: sharedOperand(nodes.baseOf(array, stored.direction), Addressing.site), isListed: false };
    const fill = (buffer: ArrayBufferLike, at: number): void =>
      nodes.listAddresses(array, stored.direction, offset, new Uint32Array(buffer, at, nodes.openCount));
    const operand = remember(this.lists, `${array} ${stored.direction} ${offset}`, () =>
      sharedOperand(layout.table(4 * nodes.openCount, fill)),
    );
    return { operand, isListed: true };
  }

  private listed({ array, direction, next }: Slot, nodes: Int32Array): FixedOperand {
    const { layout } = this;
    const tables = [0, 1].map((parity) =>
      layout.table(4 * nodes.length, (buffer, at) => {
        const addresses = new Uint32Array(buffer, at, nodes.length);
        for (let site = 0; site < nodes.length; site++) {
          addresses[site] = layout.address(
            array,
            typeof direction === "number" ? direction : direction[site],
            nodes[site],
            parity + Number(next),
          );
        }
      }),
    );
    return { addressing: Addressing.constant, address: ({ parity }) => tables[parity] };
  }
}
