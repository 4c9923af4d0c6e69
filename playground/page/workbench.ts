import { proxy, type Remote } from "comlink";
import { figure } from "../format.ts";
import type { Fault, Frame, Outcome, Settings, Source, Stroke } from "../protocol.ts";
import type { Session } from "../worker/session.ts";
import { type Edit, numericParameters, solidInsertion, titleOf } from "./case-text.ts";
import { byId, coalesced, download, type Helper, input, select, setText, startWorker, toast } from "./dom.ts";
import { Editor } from "./editor.ts";
import { Plots } from "./plots.ts";
import { Sliders } from "./sliders.ts";
import { Stage } from "./stage.ts";
import { showMessages, showStatus } from "./status.ts";

/** Milliseconds after the last key, before the text is checked. */
const TYPING_PAUSE = 350;
/** A slider that moves again within this is still being dragged. */
const DRAG_PAUSE = 700;

/** The case in the editor and the run that it has started. */
export class Workbench {
  private helper = startWorker();
  private session = this.connect();
  private send = this.makeSenders();
  private checker?: Helper;
  private readonly editor = new Editor(
    byId("editor"),
    () => this.typed(),
    () => void this.load(true),
  );
  private readonly sliders = new Sliders(byId("sliders"), (name, value) => this.slide(name, value));
  private readonly plots = new Plots();
  private readonly stage = new Stage({
    view: () => this.send.view(),
    paint: (name, value, stroke) => this.paint(name, value, stroke),
    draw: (condition) => this.draw(condition),
  });
  private name = "case.yaml";
  private files: Source["files"] = new Map();
  private frame?: Frame;
  /** Why the text in the editor cannot run. */
  private fault?: Fault;
  /** Whether the user has typed since the run began. */
  private isEdited = false;
  private isSteered = false;
  /** When a slider last started the run anew. The rest of that drag does the same. */
  private slidAnew = -Infinity;
  private isLoading = false;
  private isChecking = false;
  private typingTimer = 0;
  private parameters: Record<string, number> = {};
  private strokes: [string, number, Stroke][] = [];
  /** The text that each drawn solid added. */
  private drawn: string[] = [];

  constructor(private readonly onChange: () => void) {
    byId("run").onclick = (): void => void this.toggle();
    byId("step").onclick = (): void => void this.ask((session) => session.step());
    byId("reset").onclick = (): void => void this.load(false);
    byId("apply").onclick = (): void => void this.load(true);
    byId("undo").onclick = (): void => void this.undraw();
    byId("settings").onchange = (): void => void this.load(this.frame?.isPlaying ?? false);
    input("paced").onchange = async (): Promise<void> => (await this.session).setPaced(input("paced").checked);
    byId("save-case").onclick = (): void => download(this.name, new Blob([this.editor.text]));
    byId("save-picture").onclick = (): void =>
      this.stage.canvas?.toBlob((blob) => blob && download(`${this.stem}.png`, blob));
    byId("save-results").onclick = async (): Promise<void> => {
      const archive = await this.ask((session) => session.archive());
      if (archive) download(`${this.stem}.zip`, archive);
    };
  }

  get source(): Source {
    return { name: this.name, text: this.editor.text, files: this.files };
  }

  async open({ name, text, files }: Source): Promise<void> {
    Object.assign(this, { name, files, drawn: [] });
    this.editor.text = text;
    const { title } = titleOf(text);
    byId("case-name").textContent = name;
    byId("title").textContent = title || name;
    document.title = `${name} · Advecta`;
    this.sliders.show(numericParameters(text), true);
    await this.load(!matchMedia("(prefers-reduced-motion: reduce)").matches, true);
  }

  /** Gives the case data that it names. */
  async attach(files: Source["files"]): Promise<void> {
    this.files = new Map([...this.files, ...files]);
    await this.load(true);
  }

  /** Pauses the run, and gives the function that lets it go on. */
  suspend(): () => void {
    if (!this.frame?.isPlaying) return () => undefined;
    void this.ask((session) => session.pause());
    return () => void this.ask((session) => session.play());
  }

  private get stem(): string {
    return this.name.replace(/\.\w+$/, "");
  }

  private get settings(): Settings {
    return {
      precision: select("precision").value as Settings["precision"],
      threads: Number(select("threads").value) || undefined,
    };
  }

  private connect(): Promise<Remote<Session>> {
    return new this.helper.services.Session(proxy((frame: Frame) => this.show(frame)));
  }

  /** Ends the run with its worker, whatever that is doing. */
  private abandon(): void {
    this.helper.stop();
    this.helper = startWorker();
    [this.session, this.frame, this.send] = [this.connect(), undefined, this.makeSenders()];
  }

  /** A fault becomes a passing message. */
  private async ask<Value>(request: (session: Remote<Session>) => Promise<Outcome<Value>>): Promise<Value | undefined> {
    const outcome = await request(await this.session);
    if (!outcome.fault) return outcome.value;
    toast(outcome.fault.message);
    return undefined;
  }

  /** Starts the editor's case from its beginning. `interrupts` gives up on a start that is still under way. */
  private async load(plays: boolean, isNew = false, interrupts = true): Promise<void> {
    if (this.isLoading && interrupts) this.abandon();
    Object.assign(this, { isLoading: true, isEdited: false, isSteered: false, parameters: {} });
    setText(byId("state"), "Starting");
    this.showControls();
    const [session, source] = [await this.session, this.source];
    const outcome = await session.load(source, this.settings);
    this.isLoading = false;
    if (source.text === this.editor.text) this.mark(outcome.fault, true);
    if (outcome.fault) {
      this.isEdited = true;
      // Another case's run must not pass for this one's.
      if (isNew) this.abandon();
      for (const id of ["results", "plots"]) byId(id).hidden = !this.frame;
      if (this.frame) await session.pause();
      else setText(byId("state"), "Not started");
      this.showControls();
      return;
    }
    for (const id of ["results", "plots"]) byId(id).hidden = false;
    byId("notes").textContent = outcome.value.notes.join("\n");
    this.plots.clear();
    this.stage.setPlan(outcome.value.plan, isNew);
    void session.setPaced(input("paced").checked);
    void session.setView(this.stage.view);
    if (plays) await session.play();
  }

  private async toggle(): Promise<void> {
    const { isPlaying, summary, plan } = this.frame ?? {};
    const isOver = summary?.status === "diverged" || (summary?.status === "finished" && plan?.gas);
    if (isPlaying) await this.ask((session) => session.pause());
    else if (this.isEdited || isOver) await this.load(true);
    else await this.ask((session) => session.play());
  }

  private async show(frame: Frame): Promise<void> {
    this.frame = frame;
    await new Promise(requestAnimationFrame);
    if (this.frame !== frame) return;
    const { field } = this.stage.view;
    this.stage.show(frame);
    this.plots.show(frame, field);
    if (!this.isLoading) showStatus(frame, field, this.isSteered);
    this.showControls();
  }

  private showControls(): void {
    const { fault, frame } = this;
    const place = fault?.line ? `Line ${fault.line}: ` : "";
    const errors = [fault && place + fault.message, frame?.fault?.message, frame?.summary.divergence?.message];
    showMessages(
      errors.filter((text) => text !== undefined),
      frame?.summary.warnings ?? [],
    );
    byId("apply").classList.toggle("primary", this.isEdited);
    byId("undo").hidden = this.drawn.length === 0;
    byId("parameters").hidden = byId("sliders").childElementCount === 0;
  }

  private mark(fault?: Fault, reveal = false): void {
    this.fault = fault;
    this.editor.mark(fault, reveal);
    this.showControls();
  }

  private typed(): void {
    this.isEdited = true;
    this.showControls();
    this.onChange();
    clearTimeout(this.typingTimer);
    this.typingTimer = window.setTimeout(() => void this.check(), TYPING_PAUSE);
  }

  /** In a worker of its own, so that the run goes on and a slow check can be given up. */
  private async check(): Promise<void> {
    const { source } = this;
    this.sliders.show(numericParameters(source.text));
    if (this.isChecking) this.checker?.stop();
    if (this.isChecking || !this.checker) this.checker = startWorker();
    this.isChecking = true;
    const { fault } = await this.checker.services.check(source, this.settings);
    this.isChecking = false;
    if (source.text === this.editor.text) this.mark(fault);
  }

  private slide(name: string, value: number): void {
    const place = numericParameters(this.editor.text).get(name);
    if (!place) return;
    this.editor.edit({ from: place.from, to: place.to, insert: figure(value, 15) });
    this.parameters = { ...this.parameters, [name]: value };
    this.onChange();
    this.send.parameters();
  }

  private paint(name: string, value: number, stroke: Stroke): void {
    this.isSteered = true;
    const last = this.strokes.at(-1);
    if (last?.[0] === name && last[1] === value) last[2].points.push(...stroke.points);
    else this.strokes.push([name, value, stroke]);
    this.send.strokes();
  }

  /** Made anew with each worker, as a call to one that was stopped never ends. */
  private makeSenders(): Record<"view" | "parameters" | "strokes", () => void> {
    return {
      view: coalesced(async () => (await this.session).setView(this.stage.view)),
      parameters: coalesced(() => this.applyParameters()),
      strokes: coalesced(async () => {
        for (const stroke of this.strokes.splice(0)) await this.ask((session) => session.paint(...stroke));
      }),
    };
  }

  /** A run that is under way takes the values from now on. One that has yet to begin, or is over, starts with them. */
  private async applyParameters(): Promise<void> {
    const { frame, parameters, isEdited } = this;
    this.parameters = {};
    if (Object.keys(parameters).length === 0) return;
    const { status = "finished", steps = 0 } = frame?.summary ?? {};
    const isOver = status === "finished" || status === "diverged";
    if (isEdited || steps === 0 || isOver || performance.now() - this.slidAnew < DRAG_PAUSE) {
      await this.load(isOver || (frame?.isPlaying ?? false), false, false);
      this.slidAnew = performance.now();
      return;
    }
    const [session, text] = [await this.session, this.editor.text];
    const outcome = await session.setParameters(parameters);
    // The checker finds the fault's place.
    if (outcome.fault) {
      this.parameters = { ...parameters, ...this.parameters };
      return this.check();
    }
    this.mark();
    this.isSteered = true;
    if (!outcome.value) {
      await this.restart();
      this.slidAnew = performance.now();
      return;
    }
    await session.setText(text);
    if (status === "converged") await session.play();
  }

  private restart(): Promise<void> {
    toast("This change cannot be made in a running case, so the run starts again.");
    return this.load(true, false, false);
  }

  private async draw(condition: string): Promise<void> {
    const insertion = solidInsertion(this.editor.text, condition);
    if (insertion && (await this.amend(insertion))) this.drawn.push(insertion.insert);
    this.showControls();
  }

  private async undraw(): Promise<void> {
    const inserted = this.drawn.pop() ?? "";
    const from = this.editor.text.indexOf(inserted);
    if (from >= 0) await this.amend({ from, to: from + inserted.length });
    else toast("That solid has been edited since. Remove it in the editor.");
    this.showControls();
  }

  /** Edits the text, and has the run go on under it. An edit that is refused is taken back. */
  private async amend({ from, to = from, insert = "" }: Edit): Promise<boolean> {
    const [before, wasConverged] = [this.editor.text, this.frame?.summary.status === "converged"];
    this.editor.edit({ from, to, insert });
    const { source } = this;
    const isTaken = await this.ask((session) => session.setCase(source));
    if (isTaken === undefined) {
      if (this.editor.text === source.text)
        this.editor.edit({ from, to: from + insert.length, insert: before.slice(from, to) });
      else this.typed();
      return false;
    }
    this.isEdited = this.editor.text !== source.text && this.isEdited;
    this.isSteered = true;
    this.onChange();
    if (!isTaken) await this.restart();
    else if (wasConverged) await this.ask((session) => session.play());
    return true;
  }
}
