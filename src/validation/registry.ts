import { CaseError } from "../errors.ts";
import type { Paper } from "./types.ts";

/** One file per paper, loaded when it is asked for. */
export const PAPERS: Record<string, () => Promise<{ paper: Paper }>> = {
  "chai-2012-forcing-strain-rate": () => import("./papers/chai-2012.ts"),
  "chai-2016-mrt-nonlinear-anisotropic": () => import("./papers/chai-2016.ts"),
  "chai-2022-multiple-distribution": () => import("./papers/chai-2022.ts"),
  "chai-2023-rectangular-mrt": () => import("./papers/chai-2023.ts"),
  "classic-flows": () => import("./papers/classic-flows.ts"),
  "curved-shapes": () => import("./papers/curved-shapes.ts"),
  "du-2019-reactive-boundaries": () => import("./papers/du-2019.ts"),
  "fucik-2022-equivalent-equations": () => import("./papers/fucik-2022.ts"),
  "gruszczynski-2023-reaction-sources": () => import("./papers/gruszczynski-2023.ts"),
  "guo-2007-decoupling-thermal": () => import("./papers/guo-2007.ts"),
  "karimi-2015-maximum-principles": () => import("./papers/karimi-2015.ts"),
  "li-2012-coupling-thermal": () => import("./papers/li-2012.ts"),
  "li-2015-variable-coefficients": () => import("./papers/li-2015.ts"),
  "lu-2019-multiphase-interfaces": () => import("./papers/lu-2019.ts"),
  "perko-2018-diffusion-velocity": () => import("./papers/perko-2018.ts"),
  "qi-2023-lifting-relations": () => import("./papers/qi-2023.ts"),
  "shi-2008-source-term": () => import("./papers/shi-2008.ts"),
  "yan-2017-trt-reactive-transport": () => import("./papers/yan-2017.ts"),
  "yoshida-2012-mrt-anisotropic": () => import("./papers/yoshida-2012.ts"),
  "yu-trt-regularized": () => import("./papers/yu-trt-regularized.ts"),
  "zhao-block-triple-relaxation": () => import("./papers/zhao-block-triple-relaxation.ts"),
  "zheng-2008-mrt-thermal": () => import("./papers/zheng-2008.ts"),
  "zhou-2008-solute-transport": () => import("./papers/zhou-2008.ts"),
};

/** The papers whose names start with `prefix`. */
export function selectPapers(prefix = ""): string[] {
  const names = Object.keys(PAPERS).sort();
  const chosen = names.filter((name) => name.startsWith(prefix.replace(/\.md$/, "")));
  if (chosen.length > 0) return chosen;
  throw new CaseError([], `no paper's name starts with "${prefix}"`, `Choose from ${names.join(", ")}`);
}
