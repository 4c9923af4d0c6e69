import type { Expr, Node } from "./expression.ts";
import { remember } from "./transform.ts";

const COMMUTATIVE: ReadonlySet<string> = new Set(["add", "mul", "min", "max", "eq", "ne"]);

/** Numbers expressions so that those with the same structure get the same number. */
export class Identities {
  private readonly byNode = new Map<Node, number>();
  private readonly byKey = new Map<unknown, number>();

  of(expr: Expr): number {
    if (typeof expr === "number") return this.intern(`=${expr}`);
    return remember(this.byNode, expr, (node) => this.intern(this.describe(node)));
  }

  private intern(key: unknown): number {
    return remember(this.byKey, key, () => this.byKey.size);
  }

  private describe(node: Node): string {
    switch (node.kind) {
      case "operation": {
        const args = node.args.map((arg) => this.of(arg));
        return `${node.operator}(${COMMUTATIVE.has(node.operator) ? args.sort((a, b) => a - b) : args})`;
      }
      case "variable":
        return `variable ${node.name}`;
      case "samples":
        return `samples ${this.intern(node.values)}`;
      case "steps":
        return `steps ${this.intern(node)}`;
      case "read": {
        const { array, direction, node: where, next } = node.slot;
        return `read ${array} ${this.intern(direction)} ${this.intern(where)} ${next}`;
      }
      case "loop":
        return `loop ${this.intern(node.loop)} ${node.index}`;
    }
  }
}
