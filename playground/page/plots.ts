import type { ProbeSeries, Summary } from "../../src/index.ts";
import type { Frame } from "../protocol.ts";
import { Chart, type Curve } from "./chart.ts";
import { byId, setText } from "./dom.ts";

const HEIGHT = 150;
/** Beyond this, every other sample of the balance is dropped. */
const MOST_SAMPLES = 2000;
const INTERVAL = 200;

type Balances = Map<string, { total: number; balanceError: number }>;

function balancesOf({ scalars, gas }: Summary): Balances {
  const balances: Balances = new Map(Object.entries(scalars));
  return gas ? balances.set("energy", gas.energy) : balances;
}

/** The plots over time. Both follow the field that is shown. */
export class Plots {
  private readonly probeChart = new Chart(byId("probe-chart"), HEIGHT);
  private readonly balanceChart = new Chart(byId("balance-chart"), HEIGHT);
  private history: { time: number; balances: Balances }[] = [];
  private drawn = 0;

  clear(): void {
    this.history = [];
  }

  show({ summary, probes, picture, plan, isPlaying }: Frame, field: string): void {
    if (this.history.at(-1)?.time === summary.time) this.history.pop();
    if (this.history.length > MOST_SAMPLES) this.history = this.history.filter((_, index) => index % 2 === 0);
    const balances = balancesOf(summary);
    this.history.push({ time: summary.time, balances });
    if (probes) this.showProbes(probes, field, picture.label);
    if (isPlaying && performance.now() - this.drawn < INTERVAL) return;
    this.drawn = performance.now();

    const name = balances.has(field) ? field : [...balances.keys()].at(summary.gas ? -1 : 0);
    byId("balance").hidden = name === undefined;
    if (name === undefined) return;
    setText(byId("balance-name"), summary.gas ? "Energy balance" : "Mass balance");
    const column = (key: "total" | "balanceError"): number[] =>
      this.history.map((sample) => sample.balances.get(name)?.[key] ?? Number.NaN);
    this.balanceChart.show(
      { label: plan.end === null ? "pseudo-time" : "t", values: this.history.map(({ time }) => time) },
      [
        { label: `total ${name}`, values: column("total") },
        { label: "error", values: column("balanceError"), isAside: true },
      ],
    );
  }

  private showProbes({ time, values }: ProbeSeries, field: string, label: string): void {
    const curves = Object.entries(values).flatMap(([probe, fields]): Curve[] => {
      if (Object.hasOwn(fields, label)) return [{ label: `${label} at ${probe}`, values: fields[label] }];
      const parts = Object.keys(fields).filter((name) => name.startsWith(`${field}.`));
      const magnitudes = time.map((_, row) => Math.hypot(...parts.map((name) => fields[name][row])));
      if (parts.length > 0) return [{ label: `${label} at ${probe}`, values: magnitudes }];
      // A model's own series, such as a mean energy, belong to no field.
      return Object.entries(fields).map(([name, samples]) => ({ label: `${probe} ${name}`, values: samples }));
    });
    byId("probes").hidden = curves.length === 0;
    if (curves.length > 0) this.probeChart.show({ label: "t", values: time }, curves);
  }
}
