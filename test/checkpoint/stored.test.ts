import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { need, pythonWith, ROOT, runPython } from "../setup/programs.ts";
import { using } from "./support.ts";

// What users have stored must open in every later release, so these files are never made again. If one misses because
// the arrays have a new meaning, raise ARRAY_REVISION in src/simulation/saving.ts.

const STORED = join(ROOT, "test/checkpoint/stored");
const NAMES = readdirSync(STORED).flatMap((name) => /^(.*)\.ckpt$/.exec(name)?.[1] ?? []);
const load = (name) => ({
  definition: JSON.parse(readFileSync(join(STORED, `${name}.json`), "utf8")),
  resume: readFileSync(join(STORED, `${name}.ckpt`)),
});

async function end(simulation) {
  const [started, summary] = [simulation.time, await simulation.run()];
  const fields = await Promise.all(simulation.plan.fields.map((name) => simulation.field(name)));
  return { started, summary, plan: simulation.plan, fields: fields.map(({ data }) => data.filter(Number.isFinite)) };
}

test.each(NAMES)("%s goes on to the end that a new run reaches", async (name) => {
  const { definition, resume } = load(name);
  const resumed = await using(definition, { resume }, end);
  const fresh = await using(definition, { precision: resumed.plan.precision }, end);
  expect(resumed.started).toBeCloseTo(0.3, 1);
  expect(resumed.summary).toMatchObject({ status: "finished", time: 1 });
  const isFromFields = resumed.summary.warnings.some((warning) => warning.startsWith("resume"));
  for (const [index, expected] of fresh.fields.entries()) {
    const range = Math.max(...expected) - Math.min(...expected);
    const miss = Math.max(...expected.map((value, cell) => Math.abs(value - resumed.fields[index][cell])));
    expect(miss, fresh.plan.fields[index]).toBeLessThanOrEqual((isFromFields ? 0.03 : 0.002) * range);
  }
});

test("the manual's reader, which shares no code with the product, finds the saved field", async (context) => {
  const python = need(context, pythonWith("numpy"), "NumPy for Python");
  const [, reader] = /```python\n([^`]*)```/.exec(readFileSync(join(ROOT, "docs/checkpoint-format.md"), "utf8"));
  const script = `${reader}\nimport sys\nprint(json.dumps(read(sys.argv[1])[1][0]["value c"].tolist()))`;
  const values = runPython(python, script, join(STORED, "version-1-flow.ckpt"));
  const { definition, resume } = load("version-1-flow");
  const { data } = await using(definition, { resume }, (simulation) => simulation.field("c"));
  expect(values).toEqual([...data.filter(Number.isFinite)].map((value) => expect.closeTo(value, 5)));
});
