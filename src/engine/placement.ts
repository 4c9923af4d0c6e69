import { Addressing, BLOCK_BYTES, Opcode } from "../../assembly/opcodes.ts";
import { centresOf } from "../geometry/grid.ts";
import type { Points } from "../symbolic/evaluation.ts";
import {
  type Expr,
  isUniform,
  type Node,
  STARTED,
  type Steps,
  TIME,
  VARIES_IN_SPACE,
  Varies,
} from "../symbolic/expression.ts";
import { Identities } from "../symbolic/identity.ts";
import { packSteps } from "../symbolic/series.ts";
import { remember } from "../symbolic/transform.ts";
import type { Layout } from "./layout.ts";
import { DenseNodes } from "./nodes.ts";
import { type FixedOperand, type Operand, sharedOperand, threadOperand } from "./operand.ts";
import { type Placement, ProgramBuilder } from "./program-builder.ts";
import { LONGEST_RUN } from "./runs.ts";
import type { Slots } from "./slots.ts";

/** A field that takes no more than this many of these operations is computed anew: that beats loading it. */
const CHEAP_OPERATIONS = 2;
const CHEAP_OPERATORS: readonly string[] = ["neg", "add", "sub", "mul"];

const variesOnlyWith = (node: Node, bits: number): boolean => (node.varies & ~bits) === 0;

/**
 * Decides where a program finds each value, so that nothing is computed more often than it changes. What is the same
 * in all cells is computed once per step, in double precision, by the prologue. What depends only on position is
 * stored: along x, per row, or per cell.
 */
export class Placements {
  readonly identities = new Identities();
  /** Offset, in a thread's memory, of two f64: the time, and whether the run has started. */
  readonly clock: number;
  readonly prologue: ProgramBuilder;
  private readonly placed = new Map<string, FixedOperand>();

  constructor(
    private readonly layout: Layout,
    private readonly slots: Slots,
  ) {
    this.clock = layout.perThread.reserve(16);
    this.prologue = new ProgramBuilder(this.identities, (expr, builder) => {
      if (typeof expr === "number") {
        const fill = (buffer: ArrayBufferLike, address: number): unknown =>
          new Float64Array(buffer, address, 8).fill(expr);
        return sharedOperand(layout.table(BLOCK_BYTES, fill));
      }
      if (expr.kind === "steps") return this.steps(expr);
      if (expr !== TIME && expr !== STARTED) return undefined;
      return builder.compute(Opcode.loadRow, [threadOperand(this.clock + (expr === TIME ? 0 : 8))]);
    });
  }

  /** For a sweep over a list of `sites`, or over the cells. Only a `hot` sweep is worth a stored field of its own. */
  forSweep(sites: number | undefined, hot: boolean, parity: number): Placement {
    return (expr, builder) => {
      if (typeof expr === "number") return this.literal(expr, BLOCK_BYTES / this.layout.valueBytes);
      if (expr.kind === "steps") return this.steps(expr);
      if (isUniform(expr)) return this.uniform(expr);
      if (expr.kind === "read") {
        const { operand, isListed } = this.slots.access(expr.slot, parity);
        return isListed ? builder.compute(Opcode.gather, [operand]) : operand;
      }
      if (!variesOnlyWith(expr, VARIES_IN_SPACE)) return undefined;
      return sites === undefined
        ? this.overCells(expr, hot, builder)
        : this.table(expr, { count: sites }, Addressing.site);
    };
  }

  /** A whole row of one number. */
  literalRow(value: number): FixedOperand {
    return this.literal(value, LONGEST_RUN);
  }

  /** Whether each run lies along one row, so that what varies along an axis needs no value per cell. */
  private get hasRows(): boolean {
    return this.layout.nodes instanceof DenseNodes;
  }

  private key(purpose: string, expr: Expr): string {
    return `${purpose} ${this.identities.of(expr)}`;
  }

  private once(purpose: string, expr: Expr, place: () => FixedOperand): FixedOperand {
    return remember(this.placed, this.key(purpose, expr), place);
  }

  private literal(value: number, count: number): FixedOperand {
    const { layout } = this;
    return this.once(`literal ${count}`, value, () =>
      sharedOperand(
        layout.table(count * layout.valueBytes, (buffer, at) => layout.values(buffer, at, count).fill(value)),
      ),
    );
  }

  private steps(node: Steps): FixedOperand {
    return this.once("steps", node, () => {
      const table = packSteps(node);
      const fill = (buffer: ArrayBufferLike, at: number): void => new Float64Array(buffer, at, table.length).set(table);
      return sharedOperand(remember(this.layout.stepTables, node, () => this.layout.table(table.byteLength, fill)));
    });
  }

  private uniform(node: Node): FixedOperand {
    return this.once("uniform", node, () => {
      const out = threadOperand(this.layout.perThread.reserve(BLOCK_BYTES));
      const opcode = this.layout.precision === "f32" ? Opcode.narrow : Opcode.copy;
      this.prologue.emit({ opcode, out, args: [this.prologue.value(node)] });
      return out;
    });
  }

  private table(node: Node, points: Points, addressing: Addressing): FixedOperand {
    const { layout } = this;
    return this.once("table", node, () => {
      const address = layout.table(points.count * layout.valueBytes, (buffer, at, evaluator) => {
        const table = layout.values(buffer, at, points.count);
        evaluator.forEachBatch([node], points, ([values], first) => table.set(values, first));
      });
      return sharedOperand(address, addressing);
    });
  }

  private overCells(node: Node, hot: boolean, builder: ProgramBuilder): Operand | undefined {
    const { layout } = this;
    if (this.hasRows && variesOnlyWith(node, Varies.x)) {
      return this.table(
        node,
        centresOf(layout.grid, (axis) => axis === 0),
        Addressing.column,
      );
    }
    if (this.hasRows && variesOnlyWith(node, Varies.y | Varies.z)) {
      const rows = this.table(
        node,
        centresOf(layout.grid, (axis) => axis > 0),
        Addressing.constant,
      );
      const out = threadOperand(layout.perThread.reserve(BLOCK_BYTES));
      builder.emit({ opcode: Opcode.loadRow, out, args: [rows] });
      return out;
    }
    const cost = this.costOf(node, CHEAP_OPERATIONS);
    if (node.kind === "operation" && cost > 0 && (!hot || cost <= CHEAP_OPERATIONS)) return undefined;
    return this.once("field", node, () => {
      const address = layout.nodes.reserve();
      layout.fillNodes(address, node);
      return sharedOperand(address, Addressing.site);
    });
  }

  /** The cheap operations that make a field from what is stored anyway; infinite beyond the budget. */
  private costOf(expr: Expr, budget: number): number {
    if (typeof expr === "number") return 0;
    if (this.hasRows && (variesOnlyWith(expr, Varies.x) || variesOnlyWith(expr, Varies.y | Varies.z))) return 0;
    if (this.placed.has(this.key("field", expr))) return 0;
    if (budget === 0 || expr.kind !== "operation" || !CHEAP_OPERATORS.includes(expr.operator)) return Infinity;
    return expr.args.reduce<number>((cost, arg) => cost + this.costOf(arg, budget - 1), 1);
  }
}
