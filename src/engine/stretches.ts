import { Addressing, Opcode } from "../../assembly/opcodes.ts";
import { type Instruction, rowsOf } from "./instructions.ts";
import { type Operand, Row } from "./operand.ts";

/** Keeps each emitted function quick to compile. */
const LONGEST_STRETCH = 1500;

const isArithmetic = ({ opcode, out }: Instruction): boolean =>
  opcode > Opcode.end && opcode < Opcode.sin && out instanceof Row;
const isWrite = ({ opcode, out }: Instruction): boolean =>
  opcode === Opcode.scatter || (opcode === Opcode.store && out?.addressing === Addressing.site);
/** These must touch no site beyond the run's own. */
export const isTransfer = (instruction: Instruction): boolean =>
  instruction.opcode === Opcode.gather || isWrite(instruction);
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

function inOrder(ranked: { instruction: Instruction; rank: number }[]): Instruction[] {
  return ranked.sort((a, b) => a.rank - b.rank).map(({ instruction }) => instruction);
}

/** Orders pure instructions so that those that fit a stretch are interrupted as few times as their arguments allow. */
function regroup(block: Instruction[], fits: (instruction: Instruction) => boolean): Instruction[] {
  const ready = new Map<Operand | undefined, number>();
  let latest = 0;
  const ranked = block.map((instruction) => {
    const { out, args } = instruction;
    // A loop's state is overwritten only after everything else has read it.
    const earliest = args.includes(out as Operand) ? latest : Math.max(0, ...args.map((arg) => ready.get(arg) ?? 0));
    const rank = earliest + ((earliest + Number(fits(instruction))) % 2);
    ready.set(out, rank);
    latest = Math.max(latest, rank);
    return { instruction, rank };
  });
  return inOrder(ranked);
}

/** Moves each write up to where its value is ready and nothing that it could overwrite is still to be read. */
function writeEarly(stretch: Instruction[]): Instruction[] {
  const placed = new Map<Operand | undefined, number>();
  const firstLoads = new Map<number, number>();
  let [lastGather, lastLoad, lastWrite] = [0, 0, 0];
  // Two slots that are one on even steps are one on odd steps too.
  const placeOf = (operand: Operand): number => operand.address({ base: 0, scratch: 0, rowBytes: 0, parity: 0 });
  const ranked = stretch.map((instruction, index) => {
    const { opcode, out, args } = instruction;
    for (const arg of args.filter((operand) => operand.addressing === Addressing.site && !placed.has(operand))) {
      placed.set(arg, index);
      firstLoads.set(placeOf(arg), index);
      lastLoad = index;
    }
    if (opcode === Opcode.gather) lastGather = index;
    if (!isWrite(instruction)) {
      placed.set(out, index);
      return { instruction, rank: index };
    }
    const lastRead = opcode === Opcode.scatter ? lastLoad : (firstLoads.get(placeOf(out as Operand)) ?? 0);
    lastWrite = Math.max(lastWrite, lastGather, lastRead, placed.get(args[0]) ?? 0);
    return { instruction, rank: lastWrite };
  });
  return inOrder(ranked);
}

/**
 * Replaces each stretch of arithmetic by one instruction, which will keep its intermediate values in registers.
 * `withTransfers` takes in the gathers and writes around it too, which doubles the code.
 */
export function joinStretches(instructions: Instruction[], withTransfers: boolean): Instruction[] {
  const [first, second] = instructions;
  if (instructions.length === 2 && first.opcode === Opcode.gather && second.opcode === Opcode.scatter)
    return [{ opcode: Opcode.move, out: second.out, args: first.args }];

  const mentions = new Map<Row, number>();
  for (const row of instructions.flatMap(rowsOf)) mentions.set(row, (mentions.get(row) ?? 0) + 1);
  const fits = (instruction: Instruction): boolean =>
    isArithmetic(instruction) || (withTransfers && isTransfer(instruction));
  const ordered = piecesOf(instructions, (instruction, piece) => isPure(instruction) && isPure(piece[0])).flatMap(
    (block) => regroup(block, fits),
  );
  const joins = (instruction: Instruction, piece: Instruction[]): boolean =>
    fits(instruction) && fits(piece[0]) && piece.length < LONGEST_STRETCH;

  return piecesOf(ordered, joins).flatMap((stretch) => {
    if (stretch.length === 1 || !stretch.some(isArithmetic)) return stretch;
    const inside = new Map<Row, number>();
    for (const row of stretch.flatMap(rowsOf)) inside.set(row, (inside.get(row) ?? 0) + 1);
    const uses = [...inside].filter(([row, count]) => count < (mentions.get(row) as number)).map(([row]) => row);
    return { opcode: Opcode.stretch, args: [], uses, stretch: writeEarly(stretch) };
  });
}
