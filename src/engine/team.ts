import { EngineError } from "../errors.ts";
import { abandon, CONTROL_BYTES } from "./barrier.ts";
import { coreCount, startThread, type Thread } from "./host.ts";
import { loadModule } from "./kernels.ts";
import type { Command, Job, Outcome } from "./routine.ts";
import type { Reply, Setup } from "./worker.ts";

/** About a tenth of a millisecond. With more threads than cores, spinning only delays the thread that is awaited. */
const SPINS = 30_000;

/** Workers that run routines together. The calling thread never blocks. */
export class Team {
  private readonly control = new Int32Array(new SharedArrayBuffer(CONTROL_BYTES));
  private threads: Thread[] = [];
  private failure?: EngineError;
  private awaited?: { left: number; resolve(outcome: Outcome): void; reject(error: Error): void };

  static async start(memory: WebAssembly.Memory, loops: WebAssembly.Module, jobs: Job[]): Promise<Team> {
    const team = new Team();
    try {
      const [module, cores] = await Promise.all([loadModule(true), coreCount()]);
      for (const _ of jobs) team.threads.push(await startThread((reply) => team.receive(reply)));
      const common = {
        module,
        loops,
        memory,
        control: team.control,
        threads: jobs.length,
        spins: jobs.length > cores ? 0 : SPINS,
      };
      await team.send((thread): Setup => ({ ...common, job: jobs[thread] }));
      return team;
    } catch (error) {
      await team.stop();
      throw error;
    }
  }

  run(command: Command): Promise<Outcome> {
    return this.send(() => command);
  }

  async stop(): Promise<void> {
    this.fail(new EngineError("The simulation has been disposed of."));
    const { threads } = this;
    this.threads = [];
    await Promise.all(threads.map((thread) => thread.stop()));
  }

  private async send(messageFor: (thread: number) => Setup | Command): Promise<Outcome> {
    if (this.failure) throw this.failure;
    try {
      return await new Promise((resolve, reject) => {
        this.awaited = { left: this.threads.length, resolve, reject };
        for (const [index, thread] of this.threads.entries()) {
          thread.hold(true);
          thread.post(messageFor(index));
        }
      });
    } finally {
      for (const thread of this.threads) thread.hold(false);
    }
  }

  private receive(reply: Reply): void {
    if ("error" in reply) this.fail(new EngineError(`A worker thread failed: ${reply.error}`));
    else if (this.awaited && --this.awaited.left === 0) this.awaited.resolve(reply);
  }

  private fail(error: EngineError): void {
    this.failure ??= error;
    abandon(this.control);
    this.awaited?.reject(this.failure);
  }
}
