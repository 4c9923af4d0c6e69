// The little of WebAssembly's binary format that the emitted loops need.

const HEADER = [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
const Section = { type: 1, import: 2, function: 3, export: 7, code: 10 };
const MOST_PAGES = 65536;

export const Type = { i32: 0x7f, v128: 0x7b, function: 0x60, none: 0x40 };
export const Op = {
  loop: 0x03,
  if: 0x04,
  end: 0x0b,
  brIf: 0x0d,
  call: 0x10,
  drop: 0x1a,
  select: 0x1b,
  get: 0x20,
  set: 0x21,
  load: 0x28,
  constant: 0x41,
  lessThan: 0x49,
  add: 0x6a,
  sub: 0x6b,
  and: 0x71,
  shiftRight: 0x76,
  simd: 0xfd,
};

export function unsigned(value: number): number[] {
  return value < 0x80 ? [value] : [(value % 0x80) | 0x80, ...unsigned(Math.floor(value / 0x80))];
}

export const simd = (code: number): number[] => [Op.simd, ...unsigned(code)];
export const get = (local: number): number[] => [Op.get, ...unsigned(local)];
export const set = (local: number): number[] => [Op.set, ...unsigned(local)];
/** From -64 to 63. */
export const small = (value: number): number[] => [Op.constant, value & 0x7f];
/** What follows a load or a store: no promise of alignment, and an offset. */
export const offset = (bytes: number): number[] => [0, ...unsigned(bytes)];

const sized = (bytes: number[]): number[] => unsigned(bytes.length).concat(bytes);
const list = (items: number[][]): number[] => unsigned(items.length).concat(...items);
const text = (name: string): number[] => sized([...name].map((letter) => letter.charCodeAt(0)));

/** A function's code, with so many locals of each type after its parameters. */
export function functionCode(integers: number, vectors: number, body: number[]): number[] {
  const locals = list([
    [integers, Type.i32],
    [...unsigned(vectors), Type.v128],
  ]);
  return sized(locals.concat(body, Op.end));
}

/** A module of functions of four integers that imports a memory. The first `exported` go by their numbers. */
export function moduleOf(functions: number[][], exported: number, shared: boolean): Uint8Array<ArrayBuffer> {
  const section = (id: number, items: number[][]): number[] => [id].concat(sized(list(items)));
  const exports = functions.slice(0, exported).map((_, index) => [...text(String(index)), 0, ...unsigned(index)]);
  return Uint8Array.from(
    HEADER.concat(
      section(Section.type, [[Type.function, 4, Type.i32, Type.i32, Type.i32, Type.i32, 0]]),
      section(Section.import, [[...text("env"), ...text("memory"), 2, shared ? 3 : 1, 1, ...unsigned(MOST_PAGES)]]),
      section(
        Section.function,
        functions.map(() => [0]),
      ),
      section(Section.export, exports),
      section(Section.code, functions),
    ),
  );
}
