import { type ChildProcess, fork } from "node:child_process";
import type { Result } from "./records.ts";
import { countJobs, type Machine, nextShare, processBytes, type Share, solverBytes } from "./shares.ts";
import type { Order, Report } from "./worker.ts";

/** A process is used again unless its solver held more than this, which only its end gives back for certain. */
const REUSED_BYTES = 2 ** 26;

type Outcome = Exclude<Report, { notice: string }>;

export interface PoolOptions {
  machine: Machine;
  /** The script and the arguments that make a process serve orders. */
  command: string[];
  signal: AbortSignal;
  onNotice(text: string): void;
  onResult(order: Order, result: Result): void;
}

/** Runs orders in processes of their own, so that one which crashes or is killed takes no other with it. */
export async function runOrders(orders: readonly Order[], options: PoolOptions): Promise<void> {
  const { signal, onResult } = options;
  const machine = { ...options.machine, jobs: countJobs(options.machine, orders.length) };
  const waiting = orders.map((order) => ({ order, need: 0 }));
  const running = new Map<Promise<void>, Share>();
  const workers = new Workers(options);

  const launch = async ({ order, need }: (typeof waiting)[number], { threads, memory }: Share): Promise<void> => {
    const isAlone = memory >= Math.floor(machine.memory);
    const memoryLimit = isAlone ? order.greatestLimit : solverBytes(memory);
    const outcome = await workers.carryOut({ ...order, options: { ...order.options, threads, memoryLimit } });
    if ("result" in outcome) return onResult(order, outcome.result);
    // A run that is refused though its plan fits, as for a frozen flow's own run, gets all the memory.
    const wanted = processBytes(outcome.needs);
    waiting.unshift({ order, need: need === 0 && wanted > memory ? wanted + 1 : Infinity });
  };
  try {
    while (running.size > 0 || (waiting.length > 0 && !signal.aborted)) {
      const shareFor = (need: number): Share | undefined =>
        nextShare(machine, [...running.values()], waiting.length, need);
      const next = signal.aborted || !shareFor(0) ? -1 : waiting.findIndex(({ need }) => shareFor(need));
      if (next < 0) {
        await Promise.race(running.keys());
        continue;
      }
      const share = shareFor(waiting[next].need) as Share;
      const task: Promise<void> = launch(waiting.splice(next, 1)[0], share).finally(() => running.delete(task));
      running.set(task, share);
    }
  } finally {
    await workers.close();
  }
}

class Workers {
  private readonly idle = new Set<ChildProcess>();
  private readonly ends = new Map<ChildProcess, Promise<string>>();
  private readonly abort = (): void => {
    for (const child of this.ends.keys()) child.send("abort", () => {});
  };

  constructor(private readonly options: PoolOptions) {
    options.signal.addEventListener("abort", this.abort);
  }

  async carryOut(order: Order): Promise<Outcome> {
    const [child = this.start()] = this.idle;
    this.idle.delete(child);
    const outcome = await new Promise<Outcome>((resolve) => {
      child.removeAllListeners("message").on("message", (report: Report) => {
        if ("notice" in report) this.options.onNotice(report.notice);
        else resolve(report);
      });
      this.ends.get(child)?.then((message) => {
        const result = this.options.signal.aborted ? {} : { failure: { message, isBadInput: false } };
        resolve({ result, bytes: Infinity });
      });
      child.send(order, () => {});
    });
    const isFit =
      "bytes" in outcome && outcome.bytes <= REUSED_BYTES && outcome.result.summary?.status !== "interrupted";
    if (isFit && child.connected) this.idle.add(child);
    else await this.retire(child);
    return outcome;
  }

  async close(): Promise<void> {
    this.options.signal.removeEventListener("abort", this.abort);
    await Promise.all([...this.ends.keys()].map((child) => this.retire(child)));
  }

  private start(): ChildProcess {
    const [script, ...args] = this.options.command;
    const child = fork(script, args, { serialization: "advanced", stdio: ["ignore", "ignore", "inherit", "ipc"] });
    const end = new Promise<string>((resolve) => {
      child.on("error", ({ message }) => resolve(`Its process failed: ${message}.`));
      child.on("exit", (status, signal) => {
        const hint = signal === "SIGKILL" ? ", perhaps for lack of memory: try a lower --memory" : "";
        resolve(`Its process ended ${signal ? `by ${signal}` : `with status ${status}`}${hint}.`);
      });
    });
    this.ends.set(child, end);
    end.then(() => [this.ends, this.idle].map((all) => all.delete(child)));
    return child;
  }

  private async retire(child: ChildProcess): Promise<void> {
    if (child.connected) child.disconnect();
    await this.ends.get(child);
  }
}
