import type { Gas } from "../../case/gas.ts";
import type { Problem } from "../../case/problem.ts";
import { CaseError } from "../../errors.ts";
import type { Start } from "../assemble.ts";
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

export function planGas(problem: Problem, survey: GasSurvey, precision: Precision, dt: number, start: Start): GasPlan {
  if ((start.time > 0 && !start.gas) || problem.changedAt)
    throw new CaseError(["gas"], "a gas cannot go on under another case or in other units", "Start it anew");
  const gas = new LatticeGas(problem, problem.gas as Gas, survey, dt);
  requireStable(gas);
  return { gas, schedule: assembleGas(gas, precision, start), warnings: gasWarnings(gas, precision) };
}
