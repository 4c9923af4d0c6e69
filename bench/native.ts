import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { arrayBuffer } from "node:stream/consumers";
import { ROOT } from "../scripts/up-to-date.ts";
import { DIFFUSIVITY, passive, VELOCITY, WAVE_VECTOR } from "./problems.ts";
import type { Solver, Workload } from "./timing.ts";
import { NotRun, verifyField } from "./verify.ts";

const FLAGS = ["-O3", "-march=native"];

function compile(precision: "f32" | "f64"): string {
  const compiler = process.env.CC ?? "gcc";
  const program = join(ROOT, "build", `native-${precision}`);
  const real = `-DREAL=${precision === "f32" ? "float" : "double"}`;
  mkdirSync(join(ROOT, "build"), { recursive: true });
  const { error, status, stderr } = spawnSync(compiler, [
    ...FLAGS,
    real,
    join(ROOT, "bench/native.c"),
    "-o",
    program,
    "-lm",
  ]);
  if (error) throw new NotRun(`no C compiler: install ${compiler}, or name another in CC`);
  if (status !== 0) throw new Error(`${compiler} failed: ${stderr}`);
  return program;
}

/** The C loop on the passive problem. It waits in a child process between turns. */
export function native(precision: "f32" | "f64"): Workload {
  return async (side): Promise<Solver> => {
    const settings = [side, DIFFUSIVITY, ...VELOCITY, ...WAVE_VECTOR].map(String);
    const child = spawn(compile(precision), settings, { stdio: ["pipe", "pipe", "inherit"] });
    const closed = once(child, "close");
    // A broken pipe is reported through `closed`, with its cause.
    child.stdin.on("error", () => {});
    let time = 0;
    const solver: Solver = {
      description: `C D3Q7 ${precision}, ${FLAGS.join(" ")}`,
      async advance(steps): Promise<void> {
        child.stdin.write(`${steps}\n`);
        const replied = await Promise.race([once(child.stdout, "data").then(() => true), closed.then(() => false)]);
        if (!replied) throw new Error(`the C loop ended with ${child.signalCode ?? `status ${child.exitCode}`}`);
        time += steps;
      },
      async verify(): Promise<number> {
        child.stdin.end();
        const bytes = await arrayBuffer(child.stdout);
        const field = precision === "f32" ? new Float32Array(bytes) : new Float64Array(bytes);
        return verifyField(passive, "c", field, side, time);
      },
      async dispose(): Promise<void> {
        child.kill();
        await closed;
      },
    };
    await solver.advance(0);
    return solver;
  };
}
