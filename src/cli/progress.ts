import type { SingleBar } from "cli-progress";
import { formatNumber } from "../io/snapshot.ts";
import type { Progress } from "../simulation/types.ts";
import { maySpeak } from "./report.ts";

const STEPS = 1000;
/** A run that ends sooner shows nothing, and does not pay for loading the bar. */
const DELAY_MS = 300;
const PLAIN_LINE_MS = 5000;

/** A bar on standard error; where that is not a terminal, a plain line now and then. */
export class ProgressDisplay {
  private started?: number;
  /** A resumed run does not start at zero. */
  private firstFraction?: number;
  private bar?: Promise<SingleBar>;

  update({ fraction, time, residual }: Progress): void {
    this.started ??= performance.now();
    this.firstFraction ??= fraction;
    const done = fraction - this.firstFraction;
    const elapsed = performance.now() - this.started;
    if (elapsed < DELAY_MS || !maySpeak()) return;
    const state = residual === undefined ? `t = ${formatNumber(time, 4)}` : `residual ${formatNumber(residual, 2)}`;
    const left = done > 0 ? `${formatSeconds(((elapsed / 1000) * (1 - fraction)) / done)} left` : "";
    const payload = { state, left };
    this.bar ??= startBar(fraction, payload);
    this.bar.then((bar) => bar.update(fraction * STEPS, payload));
  }

  async stop(): Promise<void> {
    (await this.bar)?.stop();
  }
}

async function startBar(fraction: number, payload: object): Promise<SingleBar> {
  const { SingleBar } = (await import("cli-progress")).default;
  const isTerminal = process.stderr.isTTY === true;
  const bar = new SingleBar({
    format: `${isTerminal ? "[{bar}] " : ""}{percentage}%  {state}  {left}`,
    stream: process.stderr,
    barsize: 30,
    barCompleteChar: "#",
    barIncompleteChar: "-",
    linewrap: true,
    clearOnComplete: isTerminal,
    noTTYOutput: true,
    notTTYSchedule: PLAIN_LINE_MS,
  });
  bar.start(STEPS, fraction * STEPS, payload);
  return bar;
}

function formatSeconds(seconds: number): string {
  if (seconds < 100) return `${Math.ceil(seconds)} s`;
  const minutes = Math.round(seconds / 60);
  return minutes < 100 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}
