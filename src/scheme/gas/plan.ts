import type { Gas } from "../../case/gas.ts";
import type { Problem } from "../../case/problem.ts";
import { CaseError } from "../../errors.ts";
import type { Precision, Schedule } from "../schedule.ts";
import { assembleGas } from "./assemble.ts";
import type { GasSurvey } from "./survey.ts";
import { LatticeGas } from "./units.ts";
import { gasWarnings, requireStable } from "./warnings.ts";

export interface GasPlan {
  gas: LatticeGas;
  schedule: Schedule;
  warnings: string[];
}

export function planGas(
  problem: Problem,
  survey: GasSurvey,
  precision: Precision,
  dt: number,
  startTime: number,
): GasPlan {
  if (startTime > 0 || problem.changedAt)
    throw new CaseError(["gas"], "a gas cannot go on under another case or another release's scheme", "Start it anew");
  const gas = new LatticeGas(problem, problem.gas as Gas, survey, dt);
  requireStable(gas);
  return { gas, schedule: assembleGas(gas, precision), warnings: gasWarnings(gas, precision) };
}
