import { Addressing, Opcode } from "../../assembly/opcodes.ts";
import { type Expr, type Loop, type Node, temporary } from "../symbolic/expression.ts";
import type { Identities } from "../symbolic/identity.ts";
import { remember } from "../symbolic/transform.ts";
import { finishProgram, type Instruction, label, type Program } from "./instructions.ts";
import { type Operand, Row } from "./operand.ts";

/** Says where a value already is, or leaves it to the builder to compute. It must place all numbers and leaves. */
export type Placement = (expr: Expr, builder: ProgramBuilder) => Operand | undefined;

/** Turns expressions into instructions, computing each distinct one once. */
export class ProgramBuilder {
  private readonly instructions: Instruction[] = [];
  private known = new Map<number, Operand>();
  private loops = new Map<Loop, Row[]>();

  constructor(
    private readonly identities: Identities,
    private readonly place: Placement,
  ) {}

  emit(instruction: Instruction): void {
    this.instructions.push(instruction);
  }

  /** Emits an instruction that fills a new row. */
  compute(opcode: Opcode, args: Operand[]): Row {
    const out = new Row();
    this.emit({ opcode, out, args });
    return out;
  }

  value(expr: Expr): Operand {
    return remember(this.known, this.identities.of(expr), () => this.place(expr, this) ?? this.build(expr as Node));
  }

  /** The value with an entry for every site, even if it is a constant. */
  row(expr: Expr): Operand {
    const operand = this.value(expr);
    return operand.addressing === Addressing.constant ? this.compute(Opcode.copy, [operand]) : operand;
  }

  /** A variable with an expression's value. Nothing folds into it, and no term with it counts as uniform or stored. */
  sealed(expr: Expr): Expr {
    const name = temporary();
    this.known.set(this.identities.of(name), this.value(expr));
    return name;
  }

  finish(optimise = (instructions: Instruction[]): Instruction[] => instructions): Program {
    return finishProgram(optimise(this.instructions));
  }

  private build(node: Node): Operand {
    if (node.kind === "loop") return remember(this.loops, node.loop, (loop) => this.buildLoop(loop))[node.index];
    if (node.kind !== "operation") throw new Error(`No value for ${"name" in node ? node.name : node.kind}`);
    if (node.operator === "lookup")
      return this.compute(Opcode.lookup, [this.row(node.args[0]), this.value(node.args[1])]);
    return this.compute(
      Opcode[node.operator],
      node.args.map((arg) => this.value(arg)),
    );
  }

  private buildLoop(loop: Loop): Row[] {
    const state = loop.initial.map((expr) => this.value(expr)).map((start) => this.compute(Opcode.copy, [start]));
    // The body may not run at all, so nothing computed in it is known afterwards.
    const outer = { known: this.known, loops: this.loops };
    this.known = new Map(outer.known);
    this.loops = new Map(outer.loops);
    for (const [index, row] of state.entries()) this.known.set(this.identities.of(loop.state[index]), row);

    const top = label();
    const back: Instruction = { opcode: Opcode.jump, args: [], target: top };
    this.emit(top);
    const active = this.row(loop.active);
    this.emit({ opcode: Opcode.jumpIfNone, args: [active], target: back });
    const detach = (operand: Operand): Operand =>
      state.includes(operand as Row) ? this.compute(Opcode.copy, [operand]) : operand;
    const [mask, ...next] = [active, ...loop.next.map((expr) => this.value(expr))].map(detach);
    for (const [index, out] of state.entries())
      this.emit({ opcode: Opcode.select, out, args: [mask, next[index], out] });
    this.emit(back);

    this.known = outer.known;
    this.loops = outer.loops;
    return state;
  }
}
