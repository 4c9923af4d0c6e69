import type { Command } from "commander";
import { checkCase } from "../../index.ts";
import { addCaseOptions, type CaseFlags, withCase } from "../case-options.ts";
import { describePlan } from "../describe.ts";
import { print, printJson, say } from "../report.ts";

export function addCheck(program: Command): void {
  addCaseOptions(program.command("check").description("validate a case and show its plan, without running")).action(
    check,
  );
}

async function check(path: string, flags: CaseFlags): Promise<void> {
  const plan = await withCase(path, flags, checkCase);
  if (flags.json) printJson(plan);
  else print(describePlan(plan));
  for (const warning of plan.warnings) say(`warning: ${warning}`);
}
