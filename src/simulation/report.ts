import type { BlockImages } from "../blocks/block-images.ts";
import { rateFor } from "../scheme/collision/equilibrium.ts";
import type { Plan } from "../scheme/plan.ts";
import { UNBOUNDED_PECLET } from "../scheme/survey/demands.ts";
import type { Transport } from "../scheme/transport.ts";
import { flowFieldNames } from "./flow-fields.ts";
import { reportFlow } from "./flow-watch.ts";
import { GAS_FIELDS } from "./gas-fields.ts";
import { reportGas } from "./gas-watch.ts";
import type { FlowReport, PlanReport, ScalarReport } from "./types.ts";

export function reportPlan(
  plan: Plan,
  image: BlockImages,
  warnings: readonly string[],
  frozen?: FlowReport,
): PlanReport {
  const { problem, schedule, dt, step, transports } = plan;
  const { grid, time } = problem;
  const flow = plan.fluid ? reportFlow({ plan }, plan.fluid) : frozen;
  return {
    cells: [...grid.cells],
    spacing: [...grid.spacing],
    origin: [...grid.origin],
    precision: schedule.precision,
    threads: image.threads,
    ...(image.sharing.fma && { fma: true }),
    dt,
    dtLimit: step.reason,
    end: time.steady ? null : time.end,
    steps: time.steady ? null : Math.round(time.end / dt),
    memoryBytes: image.bytes,
    ...(plan.survey.stability ? { spectralRadius: plan.survey.stability.spectralRadius } : {}),
    ...(image.shares.length > 1 ? { blocks: structuredClone(image.shares) } : {}),
    fields: [
      ...plan.fields.keys(),
      ...(problem.flow ? flowFieldNames(problem.flow) : []),
      ...(plan.gas ? GAS_FIELDS : []),
    ],
    scalars: Object.fromEntries(transports.map((transport) => [transport.name, reportScalar(transport, plan)])),
    ...(flow ? { flow } : {}),
    ...(plan.gas ? { gas: reportGas(plan.gas) } : {}),
    warnings: [...warnings],
  };
}

function reportScalar({ array, settings }: Transport, { survey, schedule, dt }: Plan): ScalarReport {
  const { conductance, negativeConductance, mobility, speed, peclet } = survey.scalars[array].demands;
  const rate = (value: number, secondMoment: number): number =>
    settings.tau ? 1 / settings.tau : (rateFor(value * mobility * dt, settings.beta * secondMoment) as number);
  const rates = [
    rate(conductance, Math.max(...settings.secondMoments)),
    rate(-negativeConductance, Math.min(...settings.secondMoments)),
  ];
  const effects = schedule.routines.step.flat().flatMap((sweep) => sweep.effects);
  return {
    lattice: settings.lattice.name,
    collision: settings.collision,
    kernel: effects.some((effect) => effect.kind === "collide" && effect.array === array) ? "fused" : "general",
    fluxRate: [Math.min(...rates), Math.max(...rates)],
    latticeSpeed: speed * mobility * dt,
    cellPeclet: peclet < UNBOUNDED_PECLET ? peclet : null,
  };
}
