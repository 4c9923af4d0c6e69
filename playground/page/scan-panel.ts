import { proxy, type Remote } from "comlink";
import type { PermeabilityResult, SampleProgress, TortuosityResult } from "../../src/index.ts";
import { figure } from "../format.ts";
import type { ScanReport } from "../protocol.ts";
import type { Request, Scan } from "../worker/scan.ts";
import { byId, download, element, type Helper, input, select, setOptions, startWorker } from "./dom.ts";
import { FieldView } from "./field-view.ts";
import { SliceControl } from "./slice-control.ts";

const SQUARE_METRES_PER_DARCY = 9.869233e-13;

type Result = TortuosityResult | PermeabilityResult;

/** Measures a scan or a mesh. The file goes to a worker of this page, and nowhere else. */
export class ScanPanel {
  private readonly view = new FieldView(byId("scan-view"), byId("scan-readout"), false);
  private readonly slices = new SliceControl(byId("scan-slice"), () => void this.showPicture());
  private helper?: Helper;
  private scan?: Remote<Scan>;
  private files: File[] = [];
  private report?: ScanReport;

  constructor() {
    byId("tortuosity").onclick = (): void => void this.measure(false);
    byId("permeability").onclick = (): void => void this.measure(true);
    byId("cancel").onclick = (): void => void this.open(this.files, true);
    input("resolution").onchange = (): void => void this.open(this.files, true);
    select("scan-field").onchange = (): void => void this.showPicture();
    // An answer must not stand beside options that it was not computed with.
    byId("scan-options").oninput = (): void => this.showResult();
  }

  /** `isSame` keeps the options that the user has set. */
  async open(files: File[], isSame = false): Promise<void> {
    if (!input("resolution").reportValidity()) return;
    this.helper?.stop();
    this.helper = startWorker();
    this.files = files;
    this.showResult();
    this.setBusy(true, "Reading…");
    byId("scan-body").hidden = !isSame;
    this.scan = await new this.helper.services.Scan();
    const outcome = await this.scan.open(files, input("resolution").valueAsNumber);
    this.setBusy(false, outcome.fault?.message);
    if (outcome.fault) return;
    this.report = outcome.value;
    const { kind, shape, voxel, notes, pore } = outcome.value;
    byId("scan-body").hidden = false;
    byId("scan-name").textContent =
      `${files.length > 1 ? `${files.length} slices` : files[0].name}: ${shape.join(" × ")} voxels`;
    byId("scan-notes").textContent = notes.join("\n");
    byId("resolution-choice").hidden = kind !== "mesh";
    byId("length-name").textContent = kind === "mesh" ? "Length of the mesh's unit" : "Edge of a voxel";
    this.slices.setGrid({ cells: shape, spacing: shape.map(() => 1), origin: shape.map(() => 0) }, 1);
    this.setFields([]);
    if (!isSame) {
      setOptions(
        select("scan-axis"),
        [...[..."xyz".slice(0, shape.length)], "all"].map((axis) => [axis, axis]),
      );
      select("scan-axis").selectedIndex = Math.max(
        0,
        shape.findLastIndex((count) => count > 1),
      );
      input("pore").value = pore;
      input("length").value = kind === "mesh" ? "1" : voxel ? figure(voxel * 1e6, 6) : "";
      select("unit").value = kind === "mesh" ? "1e3" : "1e6";
    }
    await this.showPicture();
  }

  private setFields(names: string[]): void {
    setOptions(select("scan-field"), [["", "labels"], ...names.map((name): [string, string] => [name, name])]);
    select("scan-field").selectedIndex = Math.min(1, names.length);
  }

  private async showPicture(): Promise<void> {
    if (this.scan) this.view.show(await this.scan.picture(select("scan-field").value, this.slices.slice));
  }

  /** The text is progress while busy, and else a fault. */
  private setBusy(isBusy: boolean, text = ""): void {
    byId<HTMLFieldSetElement>("scan-options").disabled = isBusy;
    byId("scan-running").hidden = !isBusy;
    byId("scan-progress").removeAttribute("value");
    byId("scan-status").textContent = isBusy ? text : "";
    byId("scan-fault").textContent = isBusy ? "" : text;
  }

  private async measure(isFlow: boolean): Promise<void> {
    const { scan, report } = this;
    if (!scan || !report || !input("pore").reportValidity() || (isFlow && !input("length").reportValidity())) return;
    const length = input("length").valueAsNumber / Number(select("unit").value);
    const request: Request = {
      pore: input("pore").value,
      axis: select("scan-axis").value as Request["axis"],
      voxel: isFlow ? length * (report.kind === "mesh" ? (report.voxel as number) : 1) : undefined,
    };
    const onProgress = ({ axis, steps, fraction }: SampleProgress): void => {
      byId<HTMLProgressElement>("scan-progress").value = fraction;
      if (!byId("scan-running").hidden) byId("scan-status").textContent = `Along ${axis}: ${steps} steps`;
    };
    this.showResult();
    this.setBusy(true, "Starting…");
    const outcome = await scan.measure(request, proxy(onProgress));
    this.setBusy(false, outcome.fault?.message);
    byId(isFlow ? "permeability" : "tortuosity").focus();
    this.setFields(outcome.fault ? [] : outcome.value.fields);
    if (!outcome.fault) this.showResult(outcome.value.result);
    await this.showPicture();
  }

  private showResult(result?: Result): void {
    byId("scan-result").hidden = !result;
    if (!result) return;
    const row = (name: string, value: string): HTMLElement =>
      element("tr", {}, element("th", { scope: "row" }, name), element("td", {}, value));
    const rows = Object.entries(result.axes).flatMap(([axis, answer]) => {
      if (!answer.percolates) return [row(`Along ${axis}`, "no path joins the two faces")];
      const caveat = answer.converged ? "" : " (not converged)";
      if ("permeability" in answer) {
        const darcy = figure(answer.permeability / SQUARE_METRES_PER_DARCY);
        return [row(`Permeability along ${axis}`, `${figure(answer.permeability)} m² (${darcy} darcy)${caveat}`)];
      }
      return [
        row(`Tortuosity factor along ${axis}`, figure(answer.tortuosity ?? Number.NaN) + caveat),
        row(`Relative diffusivity along ${axis}`, figure(answer.relativeDiffusivity)),
      ];
    });
    byId("scan-table").replaceChildren(row("Porosity", figure(result.porosity)), ...rows);
    byId("save-scan").onclick = (): void => download("result.json", new Blob([`${JSON.stringify(result, null, 2)}\n`]));
  }
}
