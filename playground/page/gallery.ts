import type { Picture, Source } from "../protocol.ts";
import { titleOf } from "./case-text.ts";
import { byId, element, type Helper, startWorker, themeColour } from "./dom.ts";

/** The build puts here the text of each case in examples/, by name. */
declare const EXAMPLES: Record<string, string>;

const examples = new Map(Object.entries(EXAMPLES));
const THUMBNAIL = { width: 440, height: 240 };

export function example(name: string): Source | undefined {
  const text = examples.get(name);
  return text === undefined ? undefined : { name: `${name}.yaml`, text, files: new Map() };
}

/** The examples as cards. Their pictures are computed while the gallery is open, one after another. */
export class Gallery {
  private readonly dialog = byId<HTMLDialogElement>("gallery");
  private readonly blank = new Map<string, HTMLCanvasElement>();
  private helper?: Helper;

  /** `onOpen` gives the function that is called if the gallery closes with no choice. */
  constructor(onChoice: (name: string) => void, onOpen: () => () => void) {
    let onDismiss = (): void => undefined;
    const cards = [...examples].map(([name, text]) => {
      const { title, kind } = titleOf(text);
      const canvas = element("canvas", THUMBNAIL);
      this.blank.set(name, canvas);
      const heading = element(
        "span",
        { className: "card-name" },
        element("strong", {}, name),
        element("small", {}, /\dD.*/.exec(kind)?.[0] ?? ""),
      );
      return element("button", { className: "card", value: name }, canvas, heading, element("span", {}, title));
    });
    byId("cards").append(...cards);
    byId("open-gallery").onclick = (): void => {
      onDismiss = onOpen();
      this.dialog.returnValue = "";
      this.dialog.showModal();
      void this.illustrate();
    };
    this.dialog.onclick = ({ target }): void => {
      if (target === this.dialog) this.dialog.close();
    };
    this.dialog.onclose = (): void => {
      this.helper?.stop();
      if (this.dialog.returnValue) onChoice(this.dialog.returnValue);
      else onDismiss();
    };
  }

  private async illustrate(): Promise<void> {
    if (this.blank.size === 0) return;
    this.helper = startWorker();
    const { services } = this.helper;
    for (const [name, canvas] of this.blank) {
      const outcome = await services.preview(example(name) as Source);
      if (!outcome.fault) await drawThumbnail(canvas, outcome.value);
      this.blank.delete(name);
    }
  }
}

async function drawThumbnail(canvas: HTMLCanvasElement, { axes, pixels, values, range }: Picture): Promise<void> {
  const context = canvas.getContext("2d") as CanvasRenderingContext2D;
  const { width, height } = THUMBNAIL;
  context.setTransform(1, 0, 0, -1, 0, height);
  if (axes.length === 1) {
    for (const [cell, value] of values.entries())
      context.lineTo(
        (width * cell) / (values.length - 1),
        height * (0.15 + (0.7 * (value - range[0])) / (range[1] - range[0])),
      );
    Object.assign(context, { strokeStyle: themeColour("series-0"), lineWidth: 5 }).stroke();
    return;
  }
  const [across, up] = axes.map(({ low, high }) => high - low);
  const scale = Math.max(width / across, height / up);
  const image = await createImageBitmap(new ImageData(pixels, axes[0].count));
  context.drawImage(image, 0, (height - scale * up) / 2, scale * across, scale * up);
}
