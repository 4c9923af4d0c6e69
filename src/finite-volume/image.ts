import * as Layout from "../../assembly/finite-volume/layout.ts";
import { BLOCK_BYTES } from "../../assembly/opcodes.ts";
import { Arena, roundUp } from "../engine/arena.ts";
import type { Job, Task } from "../engine/routine.ts";
import { bytesPerValue } from "../scheme/schedule.ts";
import { remember } from "../symbolic/transform.ts";
import { Block, type Values } from "./block.ts";
import { kernelConstants } from "./constants.ts";
import type { Scheme } from "./scheme.ts";
import { assignSlots, cutIntoStages } from "./stages.ts";
import { type Call, type Plane, planRoutines, type Term } from "./step.ts";

const VECTOR_BYTES = 16;

/** The solver's memory, laid out before it exists. */
export class VolumeImage {
  private readonly arena = new Arena();
  private readonly contents: [address: number, values: ArrayBufferView][] = [];
  private readonly Values: Float32ArrayConstructor | Float64ArrayConstructor;
  private readonly size: number;
  private readonly rowBytes: number;
  private readonly addresses = new Map<Plane, number>();
  private readonly tables = new Map<unknown, number>();
  private readonly kept: Record<"populations" | "state", Plane[]>;
  private readonly programs: Record<string, number[]>;
  private readonly contexts: number[];
  private readonly clocks: number[];

  constructor(
    private readonly scheme: Scheme,
    readonly threads: number,
  ) {
    this.Values = scheme.precision === "f32" ? Float32Array : Float64Array;
    this.size = bytesPerValue(scheme.precision);
    this.rowBytes = roundUp(scheme.cells[0] * this.size, BLOCK_BYTES) + 2 * Layout.GHOSTS * this.size;
    this.contexts = Array.from({ length: threads }, () => this.place(this.context()));
    this.clocks = this.contexts.map(() => this.arena.reserve(VECTOR_BYTES));

    const { step, observe, ...kept } = planRoutines(scheme);
    this.kept = kept;
    for (const planes of [kept.populations, kept.state]) this.reserve(planes);
    const slots = assignSlots(step);
    for (const [plane, slot] of slots) {
      if (!this.addresses.has(slot)) this.reserve([slot]);
      this.addresses.set(plane, this.addresses.get(slot) as number);
    }
    // Rows that are read along x need their periodic images.
    const wrapped = new Set(step.flatMap(({ inputs }) => inputs.filter(({ x }) => x !== 0).map(({ plane }) => plane)));
    const encode = (calls: Call[]): number[] =>
      cutIntoStages(calls, slots).map((stage) =>
        this.place(Uint32Array.from([...stage.flatMap((call) => this.encode(call, wrapped.has(call.out))), 0])),
      );
    this.programs = { step: encode(step), observe: encode(observe) };
  }

  get bytes(): number {
    return this.arena.bytes;
  }

  write(buffer: ArrayBufferLike): void {
    for (const [address, values] of this.contents) new Uint8Array(buffer).set(new Uint8Array(values.buffer), address);
  }

  block(name: "populations" | "state", buffer: ArrayBufferLike): Block {
    const planes = this.kept[name];
    const { cells } = this.scheme;
    const stride = this.rowBytes / this.size;
    const length = cells[2] * cells[1] * planes[0].rows * stride;
    const values = new this.Values(buffer as ArrayBuffer, this.addresses.get(planes[0]), length);
    return new Block(values, cells[0], planes[0].rows, stride);
  }

  /** All threads work on one plane at a time, each on its own lines. */
  jobs(): Job[] {
    const { precision, dt, cells } = this.scheme;
    const slabStarts = new Uint32Array();
    return this.contexts.map((runs, thread) => {
      const [first, last] = [thread, thread + 1].map((edge) => Math.floor((edge * cells[1]) / this.threads));
      const task = (program: number): Task => ({ programs: [program, program], runs, first, last, slabStarts });
      const routines = Object.entries(this.programs).map(([name, stages]) => [name, stages.map((at) => [task(at)])]);
      return {
        precision,
        family: "finiteVolume",
        dt,
        startTime: 0,
        clock: this.clocks[thread],
        prologue: { ...task(0), last: first },
        routines: Object.fromEntries(routines),
      };
    });
  }

  private place(values: ArrayBufferView): number {
    const address = this.arena.reserve(values.byteLength);
    this.contents.push([address, values]);
    return address;
  }

  private reserve(planes: Plane[]): void {
    const bytes = planes[0].rows * this.rowBytes * this.scheme.cells[1];
    const address = this.arena.reserve(planes.length * bytes);
    for (const [index, plane] of planes.entries()) this.addresses.set(plane, address + index * bytes);
  }

  private context(): Values {
    const { cells, sources } = this.scheme;
    const { law, constants } = kernelConstants(this.scheme);
    const [lanes, first] = [VECTOR_BYTES / this.size, Layout.Context.constants / this.size];
    const context = new this.Values(first + lanes * constants.length);
    for (const [index, value] of constants.entries()) context.fill(value, first + lanes * index);
    const settings = [
      cells[1],
      cells[0],
      this.rowBytes,
      roundUp(cells[0] * this.size, VECTOR_BYTES),
      sources ? 1 : 0,
      law,
    ];
    new Uint32Array(context.buffer, Layout.Context.lines).set(settings);
    return context;
  }

  private encode({ kernel, out, inputs, table }: Call, wraps: boolean): number[] {
    const lines = this.scheme.cells[1];
    const operands = [{ plane: out, x: 0, y: 0 }, ...inputs].flatMap(({ plane, x, y }) => [
      (this.addresses.get(plane) as number) + (Layout.GHOSTS + x) * this.size,
      plane.rows * this.rowBytes,
      (y + 4 * lines) % lines,
    ]);
    const pack = (): ArrayBufferView =>
      kernel === Layout.Kernel.combine ? this.packTerms(table as Term[][]) : Int32Array.from(table as number[]);
    const address = table ? remember(this.tables, table, () => this.place(pack())) : 0;
    return [inputs.length + 1, kernel, address, out.rows, Number(wraps), ...operands];
  }

  private packTerms(table: Term[][]): Uint32Array {
    const words = table.flatMap((row) => {
      const terms = row.filter(([, , weight]) => weight !== 0);
      const packed = terms.flatMap(([input, source, weight]) => {
        const bits = new Uint32Array(new this.Values([weight, 0]).buffer);
        return [input + 1, source * this.rowBytes, bits[0], bits[1]];
      });
      return [terms.length, 0, 0, 0, ...packed];
    });
    return Uint32Array.from(words);
  }
}
