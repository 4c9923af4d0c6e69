import type { Source } from "../protocol.ts";
import { byId, input, select, toast } from "./dom.ts";
import { dataFor, decodeCaseText } from "./files.ts";
import { example, Gallery } from "./gallery.ts";
import { decodeSource, encodeSource } from "./link.ts";
import { ScanPanel } from "./scan-panel.ts";
import { showIsolation } from "./status.ts";
import { Workbench } from "./workbench.ts";

const FIRST_EXAMPLE = "vortex";
const CASE_NAME = /\.(ya?ml|json)$/i;
/** Milliseconds after an edit, before the address takes it up. */
const LINK_DELAY = 500;

let linkTimer = 0;
let hasServedCase = false;
// The address follows the edits, so that a reload loses none. A served case is read again from its file instead.
const workbench = new Workbench(() => {
  clearTimeout(linkTimer);
  if (!hasServedCase && workbench.source.files.size === 0) linkTimer = window.setTimeout(updateLink, LINK_DELAY);
});
const scans = new ScanPanel();
let resume = (): void => undefined;

async function updateLink(): Promise<boolean> {
  const encoded = await encodeSource(workbench.source);
  if (encoded) history.replaceState(null, "", `#case=${encoded}`);
  return encoded !== undefined;
}

async function share(): Promise<void> {
  if (!(await updateLink()))
    return toast("This case's data is too large for a link. Download the case, and send it with its files.");
  try {
    await navigator.clipboard.writeText(location.href);
    toast("The link is copied. It holds the whole case.");
  } catch {
    toast("The address bar now holds the whole case. Copy it from there.");
  }
}

function showTab(name: "simulate" | "measure"): void {
  if (!byId(name).hidden) return;
  for (const tab of ["simulate", "measure"]) {
    byId(tab).hidden = tab !== name;
    byId(`tab-${tab}`).ariaPressed = String(tab === name);
  }
  document.body.dataset.tab = name;
  if (name === "measure") resume = workbench.suspend();
  else resume();
}

function open(source: Source): Promise<void> {
  clearTimeout(linkTimer);
  resume = (): void => undefined;
  showTab("simulate");
  return workbench.open(source);
}

/** The case that `advecta serve` was given. The static build has null in its place. */
async function servedCase(): Promise<Source | undefined> {
  const response = await fetch("case.json").catch(() => undefined);
  if (response?.status === 500) toast(await response.text());
  const served = response?.ok ? await response.json().catch(() => null) : null;
  if (!served) return undefined;
  const files: Source["files"] = new Map();
  for (const [index, name] of (served.files as string[]).entries()) {
    const data = await fetch(`case/${index}`);
    if (data.ok) files.set(name, await data.blob());
  }
  return { name: served.name, text: served.text, files };
}

async function openAddress(): Promise<void> {
  const [, key, value = ""] = /^#(case|example)=(.*)/.exec(location.hash) ?? [];
  const linked = key === "case" ? decodeSource(value) : key === "example" ? example(value) : undefined;
  if (key && !linked) toast("This link is damaged or cut short, so it could not be opened.");
  const served = linked ? undefined : await servedCase();
  hasServedCase = served !== undefined;
  await open(linked ?? served ?? (example(FIRST_EXAMPLE) as Source));
}

/** A case opens, with the other files as its data. Files that the open case names join it. Any other is a scan. */
async function receive(files: File[]): Promise<void> {
  if (files.length === 0) return;
  const caseFile = files.find(({ name }) => CASE_NAME.test(name));
  const text = caseFile ? await decodeCaseText(caseFile) : workbench.source.text;
  if (text === undefined) return;
  const data = dataFor(
    text,
    files.filter((file) => file !== caseFile),
  );
  if (caseFile) {
    hasServedCase = false;
    history.replaceState(null, "", location.pathname);
    return open({ name: caseFile.name, text, files: data });
  }
  if (data.size > 0 && byId("measure").hidden) return workbench.attach(data);
  showTab("measure");
  await scans.open(files);
}

new Gallery(
  (name) => {
    history.pushState(null, "", `#example=${name}`);
    void openAddress();
  },
  () => workbench.suspend(),
);
for (let count = 1; crossOriginIsolated && count <= navigator.hardwareConcurrency; count *= 2)
  select("threads").add(new Option(String(count)));
byId("tab-simulate").onclick = (): void => showTab("simulate");
byId("tab-measure").onclick = (): void => showTab("measure");
byId("share").onclick = share;
for (const id of ["open-file", "open-scan"]) byId(id).onclick = (): void => input("picker").click();
input("picker").onchange = (): void => {
  void receive([...(input("picker").files ?? [])]);
  input("picker").value = "";
};
addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", (event) => {
  if (!event.dataTransfer?.files.length) return;
  event.preventDefault();
  void receive([...event.dataTransfer.files]);
});
addEventListener("hashchange", openAddress);
showIsolation();
void openAddress();
