import { Addressing, BLOCK_BYTES, INSTRUCTION_BYTES, Opcode } from "../../assembly/opcodes.ts";
import { type Frame, type Operand, Row, threadOperand } from "./operand.ts";

export interface Instruction {
  opcode: Opcode;
  out?: Operand;
  args: Operand[];
  /** Rows that a fused kernel reads, or that a stretch shares with the rest of the program. */
  uses?: Operand[];
  stretch?: Instruction[];
  /** A jump goes to just after this instruction. */
  target?: Instruction;
}

export interface Program {
  instructions: Instruction[];
  rowCount: number;
}

/** Marks the top of a loop. It is not encoded. */
export const label = (): Instruction => ({ opcode: Opcode.end, args: [] });

export function rowsOf({ out, args, uses = [] }: Instruction): Row[] {
  return [out, ...args, ...uses].filter((operand) => operand instanceof Row);
}

/** The index of the last instruction that needs each row. A row from before a loop lives until the loop's end. */
function lastUses(instructions: Instruction[]): Map<Row, number> {
  const first = new Map<Row, number>();
  const last = new Map<Row, number>();
  for (const [index, instruction] of instructions.entries()) {
    for (const row of rowsOf(instruction)) {
      if (!first.has(row)) first.set(row, index);
      last.set(row, index);
    }
    if (instruction.opcode !== Opcode.jump) continue;
    const top = instructions.indexOf(instruction.target as Instruction);
    for (const [row, use] of last) {
      if (use > top && (first.get(row) as number) < top) last.set(row, index);
    }
  }
  return last;
}

/** Gives each row a place, reusing those that are free. */
export function finishProgram(instructions: Instruction[]): Program {
  const expiring = instructions.map((): Row[] => []);
  for (const [row, index] of lastUses(instructions)) expiring[index].push(row);
  const free: number[] = [];
  let rowCount = 0;
  for (const [index, instruction] of instructions.entries()) {
    const { opcode, out } = instruction;
    // A lane-wise instruction may write over an argument that it is the last to read.
    const early = opcode <= Opcode.atan2 ? expiring[index].filter((row) => row !== out) : [];
    free.push(...early.map(({ place }) => place));
    for (const row of rowsOf(instruction)) if (row.place < 0) row.place = free.pop() ?? rowCount++;
    free.push(...expiring[index].filter((row) => !early.includes(row)).map(({ place }) => place));
  }
  const isIdle = ({ opcode, out, args: [from] }: Instruction): boolean =>
    opcode === Opcode.copy && out instanceof Row && from instanceof Row && out.place === from.place;
  return { instructions: instructions.filter((instruction) => !isIdle(instruction)), rowCount };
}

export function programBytes({ instructions }: Program): number {
  return (instructions.length + 1) * INSTRUCTION_BYTES;
}

const packBytes = (bytes: number[]): number => bytes.reduce((word, byte, index) => word | (byte << (8 * index)), 0);

/** Writes a program in the form that the evaluator reads. `loopOf` gives a stretch's place in the module's table. */
export function encodeProgram(
  { instructions }: Program,
  frame: Frame,
  buffer: ArrayBufferLike,
  address: number,
  loopOf?: (stretch: Instruction) => number,
): void {
  const positionAfter = new Map<Instruction, number>();
  const encoded: Instruction[] = [];
  for (const instruction of instructions) {
    if (instruction.opcode !== Opcode.end) encoded.push(instruction);
    positionAfter.set(instruction, encoded.length);
  }
  const words = new Uint32Array(buffer, address, ((encoded.length + 1) * INSTRUCTION_BYTES) / 4).fill(0);
  for (const [index, instruction] of encoded.entries()) {
    const { opcode, out, target, stretch } = instruction;
    const args = stretch ? [threadOperand(0)] : instruction.args;
    const operands = [out, args[0], args[1], args[2]];
    words.set(
      [
        opcode,
        packBytes(operands.map((operand) => operand?.addressing ?? 0)),
        ...operands.map((operand) => operand?.address(frame) ?? 0),
        packBytes(args.map(({ addressing }) => (addressing === Addressing.constant ? 0 : BLOCK_BYTES))),
        target ? (positionAfter.get(target) as number) - index : stretch && loopOf ? loopOf(instruction) : 0,
      ],
      (index * INSTRUCTION_BYTES) / 4,
    );
  }
}
