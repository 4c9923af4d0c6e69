import { type Command, InvalidArgumentError, Option } from "commander";
import { permeability, tortuosity } from "../../index.ts";
import { formatNumber } from "../../io/snapshot.ts";
import { parseCount } from "../case-options.ts";
import { mpiOption } from "../ranks.ts";
import { measureSample, type SampleFlags } from "../sample.ts";

/** Divisors, since 3 / 1e6 is the double nearest to 3e-6, and 3 * 1e-6 need not be. */
const UNITS_PER_METRE = new Map(Object.entries({ m: 1, cm: 100, mm: 1e3, um: 1e6, µm: 1e6, μm: 1e6, nm: 1e9 }));
const NUMBER = String.raw`(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?`;
const SQUARE_METRES_PER_DARCY = 9.869233e-13;

interface TortuosityFlags extends SampleFlags {
  diffusivity?: Record<string, number>;
}

interface PermeabilityFlags extends SampleFlags {
  voxel: number;
  periodic?: boolean;
  sides?: "slip" | "wall";
}

export function addTortuosity(program: Command): void {
  const command = sampleCommand(program, "tortuosity", "tortuosity factor and effective diffusivity of a scan").option(
    "--diffusivity <values=ratio>",
    "another phase that conducts, and its diffusivity over the pores', as in 85=0.1; may be repeated",
    parsePhase,
  );
  addSampleOptions(command).action((path: string, flags: TortuosityFlags) =>
    measureSample(path, flags, {
      solve: (image, options) => tortuosity(image, { ...options, diffusivity: flags.diffusivity }),
      describe: (answer) =>
        `tortuosity ${formatNumber(answer.tortuosity ?? 0, 5)}, relative diffusivity ${formatNumber(answer.relativeDiffusivity, 5)}`,
    }),
  );
}

export function addPermeability(program: Command): void {
  const command = sampleCommand(program, "permeability", "permeability of a scan, from Stokes flow")
    .requiredOption("--voxel <size>", "edge of a voxel, in metres or with a unit, as in 1.3um", parseLength)
    .option("--periodic", "wrap all axes, in place of fixed pressures on two faces")
    .addOption(new Option("--sides <type>", "the other faces (default: slip)").choices(["slip", "wall"]));
  addSampleOptions(command).action((path: string, { voxel, periodic, sides, ...flags }: PermeabilityFlags) =>
    measureSample(path, flags, {
      voxel,
      solve: (image, options) => permeability(image, { ...options, voxel, periodic, sides }),
      describe: ({ permeability: value }) =>
        `permeability ${formatNumber(value, 5)} m^2 (${formatNumber(value / SQUARE_METRES_PER_DARCY, 5)} darcy)`,
    }),
  );
}

function sampleCommand(program: Command, name: string, description: string): Command {
  return program
    .command(name)
    .description(description)
    .argument("<image>", "TIFF, PNG, npy, VTI or raw file, or a folder of slices")
    .requiredOption("--pore <values>", "labels of the pores, as in 0 or 0,2 or 0..89")
    .addOption(new Option("--axis <axis>", "direction (default: z, or y in 2D)").choices(["x", "y", "z", "all"]));
}

function addSampleOptions(command: Command): Command {
  return command
    .option("--json", "print one JSON object on standard output")
    .option("--out <dir>", "write each axis's fields there, for ParaView")
    .option("--tolerance <error>", "relative error that may remain (default: 0.001)", parseNumber)
    .option("--max-steps <n>", "when to give up on an axis (default: 1e6)", parseNumber)
    .option("--threads <n>", "most threads to use (default: one per core)", parseCount)
    .addOption(new Option("--precision <type>", "default: f32 for large images").choices(["f32", "f64"]))
    .addOption(mpiOption())
    .option("--shape <nx,ny,nz>", "of a raw file", parseShape)
    .option("--type <type>", "of a raw file: uint8, uint16, float32 and so on")
    .addOption(new Option("--byte-order <order>", "of a raw file (default: little)").choices(["little", "big"]))
    .option("--array <name>", "which array of a VTI file to read");
}

function parseNumber(text: string): number {
  if (!new RegExp(`^${NUMBER}$`).test(text)) throw new InvalidArgumentError("Give a number, such as 0.5 or 1e-4.");
  return Number(text);
}

function parseLength(text: string): number {
  const [, number, unit] = new RegExp(`^(${NUMBER})\\s*(\\D*)$`).exec(text.trim()) ?? [];
  const length = Number(number) / (UNITS_PER_METRE.get(unit || "m") ?? Number.NaN);
  if (length > 0) return length;
  throw new InvalidArgumentError("Give a length above zero, in metres or with nm, um, mm or cm, such as 1.3um.");
}

function parsePhase(text: string, earlier: Record<string, number> = {}): Record<string, number> {
  const [labels, ratio, ...rest] = text.split("=");
  if (ratio === undefined || rest.length > 0) throw new InvalidArgumentError("Write VALUES=RATIO, such as 85=0.1.");
  if (Object.hasOwn(earlier, labels)) throw new InvalidArgumentError("Name each label once.");
  return { ...earlier, [labels]: parseNumber(ratio) };
}

function parseShape(text: string): number[] {
  if (!/^\d+(\s*[,x]\s*\d+){0,2}$/.test(text)) throw new InvalidArgumentError("Write it as 500,500,200.");
  return text.split(/[,x]/).map(Number);
}
