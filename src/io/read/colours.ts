import { formatColour, GREY_STEP, labelOfColour } from "../../geometry/labels.ts";
import type { NumericArray } from "../../symbolic/expression.ts";
import { DataError, listSome } from "./data-error.ts";
import { allocateLike } from "./samples.ts";
import type { Picture } from "./volume.ts";

type Labels = Omit<Picture, "shape">;

/** One label for each pixel of grey, grey and alpha, RGB or RGBA samples. */
export function mergeChannels(samples: NumericArray, channels: number, file: string): Labels {
  if (channels === 1) return { data: samples, notes: [] };
  const count = samples.length / channels;
  const notes = channels % 2 === 0 ? ["The alpha channel is ignored."] : [];
  if (channels === 2 || isGrey(samples, channels)) {
    const data = allocateLike(samples, count);
    for (let pixel = 0; pixel < count; pixel++) data[pixel] = samples[pixel * channels];
    return {
      data,
      notes: channels === 2 ? notes : ["Equal red, green and blue are read as that grey level.", ...notes],
    };
  }
  if (!(samples instanceof Uint8Array)) {
    throw new DataError(file, "it is in colour with more than 8 bits a channel", "Save it as grey or as 8-bit colour");
  }
  const data = new Uint32Array(count);
  for (let pixel = 0, at = 0; pixel < count; pixel++, at += channels) {
    data[pixel] = labelOfColour((samples[at] << 16) | (samples[at + 1] << 8) | samples[at + 2]);
  }
  notes.unshift("Each colour is a label of its own, written #rrggbb; grey pixels have their grey level.");
  return { data, notes, coloured: true };
}

function isGrey(samples: NumericArray, channels: number): boolean {
  for (let at = 0; at < samples.length; at += channels) {
    if (samples[at] !== samples[at + 1] || samples[at] !== samples[at + 2]) return false;
  }
  return true;
}

/** Encoders shrink grey images into grey palettes in any order, whereas a colour palette only displays labels. */
export function applyPalette(indices: NumericArray, palette: number[]): Labels {
  if (palette.length > 256 || palette.some((rgb) => rgb % GREY_STEP !== 0)) {
    const key = palette.map((rgb, index) => `${index} is ${formatColour(rgb)}`);
    return { data: indices, palette, notes: [`Labels are the indices of a colour palette: ${listSome(key)}.`] };
  }
  const levels = Uint8Array.from(palette, labelOfColour);
  const data = new Uint8Array(indices.length);
  for (let pixel = 0; pixel < data.length; pixel++) data[pixel] = levels[indices[pixel]];
  return { data, notes: ["The palette is grey, so labels are its grey levels (0 to 255) and not its indices."] };
}
