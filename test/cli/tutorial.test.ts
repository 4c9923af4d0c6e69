import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { ROOT, scratch } from "../setup/programs.ts";
import { advecta } from "./command.ts";

const PAGE = readFileSync(join(ROOT, "docs/tutorial.md"), "utf8");

test("the tutorial's cases give the figures that it prints", () => {
  const [first, exact, second] = [...PAGE.matchAll(/^```yaml\n(.*?)^```/gms)].map(([, text]) => parse(text));
  const folder = scratch();
  const save = ({ parameters, scalars }) => {
    const c = { ...first.scalars.c, ...scalars.c };
    const merged = { ...first, parameters: { ...first.parameters, ...parameters }, scalars: { c } };
    writeFileSync(join(folder, "reactor.yaml"), JSON.stringify(merged));
  };

  save(exact);
  for (const cells of [25, 50, 100]) {
    const { stdout } = advecta(
      folder,
      "run",
      "reactor.yaml",
      "--set",
      `domain.cells=[${cells}]`,
      "--out",
      `${cells}`,
      "--json",
    );
    const { boundaryFlux, error, balanceError } = JSON.parse(stdout).scalars.c;
    expect(PAGE).toContain(`| ${cells} | ${(-1e4 * boundaryFlux.xmax).toFixed(3)}% | ${error.l2.toExponential(1)} |`);
    expect(Math.abs(balanceError)).toBeLessThan(1e-12);
  }
  const a = Math.sqrt(1.4);
  const survives = (2 * Math.exp(10) * a) / ((1 + a * a) * Math.sinh(10 * a) + 2 * a * Math.cosh(10 * a));
  expect(PAGE).toContain(`| exact | ${(100 * survives).toFixed(3)}% |`);

  save(second);
  const { stdout } = advecta(folder, "batch", "reactor.yaml", "--refine", "--out", "study");
  const [name, value, order, error] = /scalars.c.boundaryFlux.xmax.*/.exec(stdout)[0].split(/ +/);
  expect(PAGE).toContain(`| \`${name}\` | ${value} | ${Number(order).toFixed(2)} | ${error} |`);
});
