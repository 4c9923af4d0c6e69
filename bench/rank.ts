// One of the two ranks that scale.ts starts. The first prints the times.
import { checkField } from "../src/benchmark/check.ts";
import { PASS } from "../src/benchmark/solver.ts";
import { STANDARD_TRIALS } from "../src/benchmark/trials.ts";
import { LIBRARY_URL } from "./advecta.ts";
import { NODE_URL, type RankTask, type RankTimes, secondsPerStep } from "./scale.ts";

const GATHERS = 200;

const { createSimulation }: typeof import("../src/index.ts") = await import(LIBRARY_URL);
const { connectMpi }: typeof import("../src/node/index.ts") = await import(NODE_URL);
const { cells, rounds, rival: kind }: RankTask = JSON.parse(process.argv[2]);
const ranks = connectMpi();
const meet = (): unknown => ranks.gather(new Uint8Array());

const steps = PASS * (rounds + 1);
const { definition, exact } = STANDARD_TRIALS.flow(cells, steps);
const shared = await createSimulation(definition, { precision: "f32", threads: 1, ranks });
const half = STANDARD_TRIALS.flow(cells.with(2, cells[2] / 2), steps).definition;
const rival =
  kind === "halves" || ranks.rank === 0
    ? await createSimulation(kind === "halves" ? half : definition, {
        precision: "f32",
        threads: kind === "halves" ? 1 : 2,
      })
    : undefined;

const times: RankTimes = { shared: [], rival: [], latency: Infinity };
for (let round = 0; round <= rounds; round++) {
  for (const [name, simulation] of [
    ["shared", shared],
    ["rival", rival],
  ] as const) {
    meet();
    const seconds = simulation && (await secondsPerStep(simulation));
    // The first round warms up.
    if (seconds && round > 0) times[name].push(seconds);
  }
}
for (let gather = 0; gather < GATHERS; gather++) {
  const started = performance.now();
  meet();
  times.latency = Math.min(times.latency, (performance.now() - started) / 1000);
}

const { data } = await shared.field("velocity");
if (kind === "threads" && rival) {
  checkField("velocity", data, exact.velocity, cells, shared.time);
  const other = (await rival.field("velocity")).data;
  if (data.some((value, at) => value !== other[at])) throw new Error("wrong answer: ranks and threads differ");
}
if (kind === "halves") {
  const whole = await createSimulation(definition, { precision: "f32", threads: 1 });
  await whole.step(steps);
  const other = (await whole.field("velocity")).data;
  if (data.some((value, at) => value !== other[at])) throw new Error("wrong answer: two ranks and one differ");
}
if (ranks.rank === 0) console.log(JSON.stringify(times));
await Promise.all([shared.dispose(), rival?.dispose()]);
ranks.close();
