import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { arrayBuffer } from "node:stream/consumers";
import { ROOT, unlessUpToDate } from "../scripts/up-to-date.ts";
import { checkField } from "../src/benchmark/check.ts";
import { flowWaveOf, type Wave, waveOf } from "../src/benchmark/trials.ts";
import type { Solver, Workload } from "./timing.ts";
import { TRIALS } from "./trials.ts";
import { NotRun } from "./verify.ts";

type Precision = "f32" | "f64";
type Check = (field: Float32Array | Float64Array, time: number) => number;

interface Program {
  description: string;
  compiler: string;
  source: string;
  flags: string[];
  precision: Precision;
  populations: number;
}

const OPTIMISE = ["-O3", "-march=native"];
const PALABOS = "/usr/include/palabos";
/** Debian's Palabos needs MPI. These keep it to one process, with no daemon and no network. */
const LONE_RANK = { OMPI_MCA_ess_singleton_isolated: "1", OMPI_MCA_pml: "ob1", OMPI_MCA_btl: "self" };

/** Palabos takes a while to compile, so programs are kept in build/. */
async function compile({ compiler, source, flags, precision, populations }: Program): Promise<string> {
  const name = `${source.split(".")[0]}-${populations}-${precision}`;
  const [program, path] = [join("build", name), join("bench/peers", source)];
  const headers = source.endsWith(".c") ? "bench/peers" : "bench/peers/protocol.h";
  await unlessUpToDate({ name, inputs: [path, headers, "bench/native.ts"], outputs: [program] }, async () => {
    const real = `-DPRECISION=${precision === "f32" ? "float" : "double"}`;
    const { error, status, stderr } = spawnSync(compiler, [...OPTIMISE, real, path, "-o", program, ...flags], {
      cwd: ROOT,
    });
    if (error) throw new NotRun(`no compiler: install ${compiler}`);
    if (status !== 0) throw new Error(`${compiler} failed: ${String(stderr).slice(0, 2000)}`);
  });
  return join(ROOT, program);
}

/** The program waits in a child process between turns. */
async function start(program: Program, side: number, wave: Wave, check: Check): Promise<Solver> {
  const settings = [side, wave.number, wave.amplitude, wave.diffusivity, ...wave.drift].map(String);
  const env = { ...process.env, ...LONE_RANK };
  const child = spawn(await compile(program), settings, { stdio: ["pipe", "pipe", "inherit"], env });
  const closed = once(child, "close");
  // A broken pipe is reported through `closed`, with its cause.
  child.stdin.on("error", () => {});
  const Values = program.precision === "f32" ? Float32Array : Float64Array;
  const version = spawnSync(program.compiler, ["--version"], { encoding: "utf8" }).stdout.split("\n")[0];
  let time = 0;
  const solver: Solver = {
    description: `${program.description} ${program.precision}, ${OPTIMISE.join(" ")}`,
    software: version.replace(/ \(.*\)/, ""),
    cells: side ** 3,
    populationBytes: side ** 3 * program.populations * Values.BYTES_PER_ELEMENT,
    async advance(steps): Promise<void> {
      child.stdin.write(`${steps}\n`);
      const replied = await Promise.race([once(child.stdout, "data").then(() => true), closed.then(() => false)]);
      if (!replied) throw new Error(`${program.source} ended with ${child.signalCode ?? `status ${child.exitCode}`}`);
      time += steps;
    },
    async verify(): Promise<number> {
      child.stdin.end();
      return check(new Values(await arrayBuffer(child.stdout)), time);
    },
    async dispose(): Promise<void> {
      child.kill();
      await closed;
    },
  };
  await solver.advance(0);
  const status = `/proc/${child.pid}/status`;
  if (existsSync(status)) solver.bytes = 1024 * Number(/VmRSS:\s*(\d+)/.exec(readFileSync(status, "utf8"))?.[1]);
  return solver;
}

/** A program on the scalar or the flow workload, held to the same solution as Advecta. */
function onTrial(trial: string, program: Program): Workload {
  return (side, runLength) => {
    const [cells, steps] = [[side, side, side], runLength(side ** 3)];
    const [[name, exact]] = Object.entries(TRIALS[trial](cells, steps).exact);
    const wave = (trial === "flow" ? flowWaveOf : waveOf)(cells, steps);
    return start(program, side, wave, (field, time) => checkField(name, field, exact, cells, time));
  };
}

function inC(description: string, source: string, populations: number, precision: Precision): Program {
  return { description, compiler: process.env.CC ?? "gcc", source, flags: ["-lm"], precision, populations };
}

export function cLoop(trial: string, precision: Precision): Workload {
  const populations = trial === "flow" ? 19 : 7;
  return onTrial(trial, inC(`D3Q${populations}`, `d3q${populations}.c`, populations, precision));
}

export function palabos(trial: string, precision: Precision): Workload {
  const populations = trial === "flow" ? 19 : 7;
  const flags = ["-w", "-DNDEBUG", "-DPLB_MPI_PARALLEL", "-DPLB_USE_POSIX", `-I${PALABOS}`, "-I/usr/include/eigen3"];
  const workload = onTrial(trial, {
    description: `D3Q${populations} BGK`,
    compiler: "mpicxx",
    source: "palabos.cpp",
    flags: [...flags, ...(trial === "flow" ? ["-DFLOW"] : []), "-lplb", "-ltinyxml"],
    precision,
    populations,
  });
  return async (side, runLength) => {
    const include = spawnSync("mpicxx", ["-E", "-x", "c++", "-"], {
      input: "#include <mpi.h>",
      stdio: ["pipe", "ignore", "ignore"],
    });
    if (!existsSync(PALABOS) || include.status !== 0)
      throw new NotRun("install Debian's libplb-dev, libopenmpi-dev, libtinyxml-dev and libeigen3-dev");
    return workload(side, runLength);
  };
}

/** So many processes at once, which only read and rewrite memory. */
export function streaming(count: number): Workload {
  const program = inC("memory streams", "bandwidth.c", 7, "f32");
  return async (side) => {
    const check: Check = (field, time) => {
      if (field.length === side ** 3 && field.every((steps) => steps === time)) return 0;
      throw new Error("wrong answer: the streams missed some cells");
    };
    const parts: Solver[] = [];
    while (parts.length < count) parts.push(await start(program, side, waveOf([side, side, side], 1), check));
    return {
      description: program.description,
      cells: count * side ** 3,
      populationBytes: count * Number(parts[0].populationBytes),
      advance: async (steps) => void (await Promise.all(parts.map((part) => part.advance(steps)))),
      verify: async () => Math.max(...(await Promise.all(parts.map((part) => part.verify())))),
      dispose: async () => void (await Promise.all(parts.map((part) => part.dispose()))),
    };
  };
}
