import type { Ranks } from "../blocks/ranks.ts";
import { CaseError } from "../errors.ts";
import type { Volume } from "../io/read/volume.ts";
import { formatNumber } from "../io/snapshot.ts";
import { FileError } from "../io/text.ts";
import { machineMemory } from "../node/machine.ts";
import type { OutputFolder } from "../node/output-folder.ts";
import type { SampleOptions, SampleProgress, SampleResult } from "../porous/types.ts";
import { ProgressDisplay } from "./progress.ts";
import { withRanks } from "./ranks.ts";
import { EXIT, print, printJson, say } from "./report.ts";

export interface SampleFlags extends Pick<SampleOptions, "axis" | "tolerance" | "maxSteps" | "threads" | "precision"> {
  pore: string;
  json?: boolean;
  mpi?: boolean;
  out?: string;
  shape?: number[];
  type?: string;
  byteOrder?: "little" | "big";
  array?: string;
}

interface Measurement<Answer> {
  voxel?: number;
  solve(image: Volume, options: SampleOptions): Promise<SampleResult<Answer>>;
  describe(answer: Answer): string;
}

/** A stated voxel size may differ this much from the file's, and a voxel's edges from each other. */
const SIZE_TOLERANCE = 0.01;

/** Reads a scan, measures it and prints the answer. */
export function measureSample<Answer>(
  path: string,
  flags: SampleFlags,
  measurement: Measurement<Answer>,
): Promise<void> {
  return withRanks(flags, (ranks) => measure(path, flags, measurement, ranks));
}

async function measure<Answer>(
  path: string,
  flags: SampleFlags,
  { voxel, solve, describe }: Measurement<Answer>,
  ranks?: Ranks,
): Promise<void> {
  const { pore, axis, tolerance, maxSteps, threads, precision } = flags;
  const [{ OutputFolder }, { encodeVti }] = await Promise.all([
    import("../node/output-folder.ts"),
    import("../io/vtk.ts"),
  ]);
  let folder: OutputFolder | undefined;
  let display = new ProgressDisplay();
  const onProgress = (progress: SampleProgress): void => {
    const { steps, residual, fraction } = progress;
    if (steps === 0) {
      // The folder is touched only after the options are accepted, so a typing error costs no earlier result.
      if (flags.out !== undefined && !folder) {
        folder = new OutputFolder(flags.out, {}, ranks);
        if (folder.notice) say(folder.notice);
      }
      say(`${progress.axis}: ${formatNumber(progress.connectedPorosity)} of the volume is connected along this axis`);
      display = new ProgressDisplay();
    }
    display.update({ ...progress, time: steps, mlups: 0 });
    if (fraction < 1) return;
    const error = residual < 1 ? `an estimated ${formatNumber(100 * residual, 2)}%` : "an unknown distance";
    display.stop().then(() => say(`${progress.axis}: ${steps} steps, and ${error} from the steady value`));
  };
  try {
    const image = await loadSample(path, flags, voxel);
    const grid = { cells: image.shape, spacing: image.shape.map(() => voxel ?? 1), origin: image.shape.map(() => 0) };
    const onFields: SampleOptions["onFields"] = (name, fields) =>
      folder?.write(`${name}.vti`, encodeVti({ grid, time: 0, fields: new Map(Object.entries(fields)) }));
    const result = await solve(image, {
      ...{ pore, axis, tolerance, maxSteps, threads, precision, onProgress, ranks },
      memoryLimit: machineMemory(),
      onFields: flags.out === undefined ? undefined : onFields,
    });
    report(result, flags, describe);
  } catch (error) {
    throw withFlag(error, path);
  } finally {
    await display.stop();
    folder?.close();
  }
}

async function loadSample(path: string, flags: SampleFlags, voxel?: number): Promise<Volume> {
  const [{ loadImage }, { imageOptions }, { describeVolume, selectLabels }] = await Promise.all([
    import("../node/read-data.ts"),
    import("../io/read/case-data.ts"),
    import("../io/read/labels.ts"),
  ]);
  const image = await loadImage(path, imageOptions(flags, []));
  const pores = selectLabels(image, flags.pore);
  for (const line of describeVolume(image, pores)) say(line);
  const sizes = image.spacing?.filter((_, axis) => image.shape[axis] > 1) ?? [];
  const differsFrom = (size: number): boolean => sizes.some((other) => Math.abs(other / size - 1) > SIZE_TOLERANCE);
  if (differsFrom(sizes[0]))
    say("warning: the file's voxels are not cubes, but are taken as such. Resample the image.");
  else if (voxel && image.spacingUnit && differsFrom(voxel))
    say(`warning: --voxel is ${formatNumber(voxel)} m, but the file says ${formatNumber(sizes[0])} m.`);
  return image;
}

function report<Answer>(result: SampleResult<Answer>, flags: SampleFlags, describe: (answer: Answer) => string): void {
  const answers = Object.entries(result.axes);
  const lines = answers.map(([name, answer]) => {
    if (!answer.percolates) return `${name}: does not percolate`;
    return `${name}: ${describe(answer)}${answer.converged ? "" : ", not converged"}`;
  });
  if (flags.json) printJson(result);
  else print([`porosity ${formatNumber(result.porosity)}`, ...lines].join("\n"));
  if (answers.every(([, { converged }]) => converged)) return;
  say("error: the run did not converge. Raise --max-steps or, if it stopped before that, use --precision f64.");
  process.exitCode = EXIT.noAnswer;
}

/** Names the flag or the file in place of the library's option. */
function withFlag(error: unknown, path: string): unknown {
  if (!(error instanceof CaseError) || error instanceof FileError) return error;
  const { problem, remedy } = error;
  if (error.path === "image") return new FileError(path, undefined, { problem, remedy });
  return new CaseError([`--${error.path.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`], problem, remedy);
}
