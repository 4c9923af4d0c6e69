import { figure } from "../format.ts";
import type { Frame } from "../protocol.ts";
import { byId, element, setText } from "./dom.ts";

const ALONE =
  "This page runs on one thread, because it is not cross-origin isolated. Serve it over HTTPS or from localhost with the headers Cross-Origin-Opener-Policy: same-origin and Cross-Origin-Embedder-Policy: require-corp, as “advecta serve” does.";

const STATES = {
  finished: "Finished",
  converged: "Converged",
  "not-converged": "Not converged",
  diverged: "Diverged",
  interrupted: "Paused",
};

export function showIsolation(): void {
  if (!crossOriginIsolated) byId("isolation").textContent = ALONE;
}

let listed = "";

/** Errors first, then the run's warnings. */
export function showMessages(errors: string[], warnings: readonly string[]): void {
  // The page has said why it has one thread.
  const others = warnings.filter((warning) => !warning.startsWith("threads:"));
  if (listed === JSON.stringify([errors, others])) return;
  listed = JSON.stringify([errors, others]);
  byId("messages").replaceChildren(
    ...errors.map((text) => element("li", { className: "error" }, text)),
    ...others.map((text) => element("li", { className: "warning" }, text)),
  );
}

export function showStatus(
  { plan, summary, isPlaying, fraction, pace }: Frame,
  field: string,
  isSteered: boolean,
): void {
  const { status, time, steps, mlups, scalars } = summary;
  const state = isPlaying ? "Running" : STATES[status];
  setText(byId("state"), state);
  byId("state").dataset.state = state;
  setText(byId("run"), isPlaying ? "Pause" : status !== "finished" ? "Run" : plan.gas ? "Run again" : "Run on");
  byId<HTMLProgressElement>("progress").value = Number.isFinite(fraction) ? fraction : 0;
  setText(
    byId("time"),
    plan.end === null
      ? status === "converged"
        ? "steady"
        : "not yet steady"
      : `${figure(time)} of ${figure(plan.end)}`,
  );
  setText(byId("steps"), steps.toLocaleString("en"));
  setText(byId("pace"), isPlaying ? Math.round(pace).toLocaleString("en") : "–");
  setText(byId("rate"), steps > 0 ? `${figure(mlups, 3)} M` : "–");
  setText(byId("grid"), plan.cells.join(" × "));
  setText(byId("threads-used"), String(plan.threads));
  // The case's exact solution knows nothing of what was done to the run.
  const error = !isSteered && Object.hasOwn(scalars, field) ? scalars[field].error : undefined;
  byId("error-figure").hidden = !error;
  if (error) setText(byId("error"), figure(error.l2, 3));
}
