import { figure } from "../format.ts";
import { element } from "./dom.ts";

/** A slider runs from a tenth of the case's value to ten times it, or from -1 to 1 if that is zero. */
const POSITIONS = 50;

/** A slider and a number for each parameter. */
export class Sliders {
  private readonly rows = new Map<string, (value: number) => void>();

  constructor(
    private readonly parent: HTMLElement,
    private readonly onChange: (name: string, value: number) => void,
  ) {}

  /** A slider keeps its scale and the focus, unless `anew` or the names have changed. */
  show(values: Map<string, { value: number }>, anew = false): void {
    if (anew || String([...values.keys()]) !== String([...this.rows.keys()])) {
      this.rows.clear();
      this.parent.replaceChildren(...[...values].map(([name, { value }]) => this.row(name, value)));
    }
    for (const [name, { value }] of values) this.rows.get(name)?.(value);
  }

  private row(name: string, first: number): HTMLElement {
    let middle = first;
    const slider = element("input", { type: "range", min: `${-POSITIONS}`, max: `${POSITIONS}`, ariaLabel: name });
    const box = element("input", { type: "number", step: "any", ariaLabel: `Value of ${name}` });
    const positionOf = (value: number): number => POSITIONS * (middle === 0 ? value : Math.log10(value / middle));
    const show = (value: number): void => {
      if (!(Math.abs(positionOf(value)) <= POSITIONS + 0.5)) middle = value;
      slider.valueAsNumber = Math.round(positionOf(value));
      slider.ariaValueText = figure(value, 15);
      if (box.valueAsNumber !== value) box.value = figure(value, 15);
    };
    const change = (value: number): void => {
      show(value);
      this.onChange(name, value);
    };
    slider.oninput = (): void => {
      const share = slider.valueAsNumber / POSITIONS;
      const scaled = Number((middle * 10 ** share).toPrecision(3));
      // A large whole number may well be a count.
      const isCount = Number.isInteger(middle) && middle >= 10;
      change(middle === 0 ? share : share === 0 ? middle : isCount ? Math.round(scaled) : scaled);
    };
    box.onchange = (): void => {
      if (Number.isFinite(box.valueAsNumber)) change(box.valueAsNumber);
    };
    this.rows.set(name, show);
    return element("div", { className: "slider" }, element("code", { title: name }, name), slider, box);
  }
}
