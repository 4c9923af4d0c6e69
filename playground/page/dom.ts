import { type Remote, wrap } from "comlink";
import type { Services } from "../worker/main.ts";

export function byId<Kind extends HTMLElement = HTMLElement>(id: string): Kind {
  return document.getElementById(id) as Kind;
}

export const input = (id: string): HTMLInputElement => byId(id);
export const select = (id: string): HTMLSelectElement => byId(id);

/** Strings become text nodes, so nothing that a case or a file says is ever read as markup. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const created = Object.assign(document.createElement(tag), properties);
  created.append(...children);
  return created;
}

/** Keeps the choice if it is still there. */
export function setOptions(list: HTMLSelectElement, options: [value: string, label: string][]): void {
  if (String(options) === String([...list.options].map(({ value, text }) => [value, text]))) return;
  const chosen = list.value;
  list.replaceChildren(...options.map(([value, label]) => new Option(label, value, false, value === chosen)));
}

/** Leaves the node alone if it says that already, which spares the layout and a screen reader. */
export function setText(node: HTMLElement, text: string): void {
  if (node.textContent !== text) node.textContent = text;
}

export function themeColour(name: string): string {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);
}

export function download(name: string, blob: Blob): void {
  const href = URL.createObjectURL(blob);
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

let toastTimer = 0;

/** A passing message. */
export function toast(text: string): void {
  byId("toast").textContent = text;
  clearTimeout(toastTimer);
  toastTimer = window.setTimeout(() => byId("toast").replaceChildren(), 3000 + 50 * text.length);
}

export interface Helper {
  services: Remote<Services>;
  /** At once, whatever it is doing. Calls that are under way never settle. */
  stop(): void;
}

export function startWorker(): Helper {
  const worker = globalThis.spareWorker ?? new Worker(new URL("worker.js", import.meta.url), { type: "module" });
  globalThis.spareWorker = undefined;
  worker.onerror = ({ message }): void => toast(`The solver stopped: ${message ?? "its script could not be loaded"}.`);
  return { services: wrap<Services>(worker), stop: () => worker.terminate() };
}

/** Has `task` run soon, and never twice at once: however many requests come while it runs, it runs once more. */
export function coalesced(task: () => Promise<unknown>): () => void {
  let state: "idle" | "busy" | "again" = "idle";
  const run = async (): Promise<void> => {
    state = "busy";
    await task().finally(() => {
      if (state === "again") void run();
      else state = "idle";
    });
  };
  return () => {
    if (state === "idle") void run();
    else state = "again";
  };
}
