import { Opcode } from "../../assembly/opcodes.ts";
import { type Instruction, rowsOf } from "./instructions.ts";
import { type Operand, Row } from "./operand.ts";

/** Keeps each emitted function quick to compile. */
const LONGEST_STRETCH = 1500;

const isArithmetic = ({ opcode, out }: Instruction): boolean =>
  opcode > Opcode.end && opcode < Opcode.sin && out instanceof Row;
const isPure = (instruction: Instruction): boolean =>
  isArithmetic(instruction) ||
  [Opcode.gather, Opcode.loadRow].includes(instruction.opcode) ||
  (instruction.opcode >= Opcode.sin && instruction.opcode <= Opcode.atan2);

/** Splits a list where `joins` first fails for an item and the piece before it. */
function piecesOf(
  instructions: Instruction[],
  joins: (instruction: Instruction, piece: Instruction[]) => boolean,
): Instruction[][] {
  const pieces: Instruction[][] = [];
  for (const instruction of instructions) {
    const piece = pieces.at(-1);
    if (piece && joins(instruction, piece)) piece.push(instruction);
    else pieces.push([instruction]);
  }
  return pieces;
}

/** Orders pure instructions so that the others interrupt the arithmetic as few times as their arguments allow. */
function regroup(block: Instruction[]): Instruction[] {
  const ready = new Map<Operand | undefined, number>();
  let latest = 0;
  const ranked = block.map((instruction) => {
    const { out, args } = instruction;
    // A loop's state is overwritten only after everything else has read it.
    const earliest = args.includes(out as Operand) ? latest : Math.max(0, ...args.map((arg) => ready.get(arg) ?? 0));
    const rank = earliest + ((earliest + Number(isArithmetic(instruction))) % 2);
    ready.set(out, rank);
    latest = Math.max(latest, rank);
    return { instruction, rank };
  });
  return ranked.sort((a, b) => a.rank - b.rank).map(({ instruction }) => instruction);
}

/** Replaces each stretch of arithmetic by one instruction, which will keep its intermediate values in registers. */
export function joinStretches(instructions: Instruction[]): Instruction[] {
  const mentions = new Map<Row, number>();
  for (const row of instructions.flatMap(rowsOf)) mentions.set(row, (mentions.get(row) ?? 0) + 1);
  const ordered = piecesOf(instructions, (instruction, piece) => isPure(instruction) && isPure(piece[0])).flatMap(
    regroup,
  );
  const joins = (instruction: Instruction, piece: Instruction[]): boolean =>
    isArithmetic(instruction) && isArithmetic(piece[0]) && piece.length < LONGEST_STRETCH;

  return piecesOf(ordered, joins).map((stretch) => {
    if (stretch.length === 1) return stretch[0];
    const inside = new Map<Row, number>();
    for (const row of stretch.flatMap(rowsOf)) inside.set(row, (inside.get(row) ?? 0) + 1);
    const uses = [...inside].filter(([row, count]) => count < (mentions.get(row) as number)).map(([row]) => row);
    return { opcode: Opcode.stretch, args: [], uses, stretch };
  });
}
