// Lists every name that a user's program can rely on.
import { readFileSync } from "node:fs";
import { basename, join } from "node:path";
import ts from "typescript";
import { ROOT } from "../setup/programs.ts";
import { advecta } from "./command.ts";

const ENTRIES = {
  advecta: "src/index.ts",
  "advecta/node": "src/node/index.ts",
  "advecta/io": "src/io/read/index.ts",
  "advecta/analysis": "src/analysis/index.ts",
};
const readJson = (path) => JSON.parse(readFileSync(join(ROOT, path), "utf8"));

/** The exports with their members and arguments, and the keys of all that the commands print as JSON. */
function typedNames() {
  const { options } = ts.convertCompilerOptionsFromJson(readJson("tsconfig.json").compilerOptions, ROOT);
  const roots = [...Object.values(ENTRIES), "src/cli/main.ts"].map((file) => join(ROOT, file));
  const program = ts.createProgram(roots, options);
  const checker = program.getTypeChecker();
  const names = [];
  const exports = Object.entries(ENTRIES).flatMap(([entry, file]) =>
    checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(join(ROOT, file)))).map((symbol) => {
      const target = symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
      const isType = target.flags & ts.SymbolFlags.Type;
      const type = isType ? checker.getDeclaredTypeOfSymbol(target) : checker.getTypeOfSymbol(target);
      return { path: `${entry} ${symbol.name}`, name: symbol.name, type, isType };
    }),
  );
  const named = new Map(exports.filter(({ isType }) => isType).map(({ type, name }) => [type, name]));
  const isPublic = (symbol) =>
    !symbol.declarations?.some((node) => node.getSourceFile().fileName.includes("node_modules")) &&
    !symbol.getJsDocTags().some(({ name }) => name === "internal");

  const visit = (type, path, outer) => {
    if (outer.includes(type)) return;
    const inner = (other, suffix) => visit(other, path + suffix, [...outer, type]);
    if (outer.length > 0 && named.has(type)) names.push(`${path}: ${named.get(type)}`);
    else if (type.isStringLiteral()) names.push(`${path} = ${type.value}`);
    else if (type.isUnion()) for (const member of type.types) inner(member, "");
    else if (checker.isArrayType(type) || checker.isTupleType(type) || type.symbol?.name === "Promise") {
      for (const element of checker.getTypeArguments(type)) inner(element, type.symbol?.name === "Promise" ? "" : "[]");
    } else if (type.flags & (ts.TypeFlags.Object | ts.TypeFlags.Intersection)) {
      for (const property of type.getProperties().filter(isPublic)) {
        names.push(`${path}.${property.name}`);
        inner(checker.getTypeOfSymbol(property), `.${property.name}`);
      }
      if (type.getStringIndexType()) inner(type.getStringIndexType(), ".*");
      for (const signature of type.getCallSignatures()) {
        for (const [index, parameter] of signature.parameters.entries()) {
          names.push(`${path}(${index + 1})`);
          inner(checker.getTypeOfSymbol(parameter), `(${index + 1})`);
        }
        inner(signature.getReturnType(), "()");
      }
    }
  };
  for (const { path, name, type } of exports) {
    names.push(path);
    // The schema has the keys of a case.
    if (name !== "Case") visit(type, path, []);
  }

  for (const file of program.getSourceFiles().filter(({ fileName }) => fileName.includes("/src/cli/"))) {
    const search = (node) => {
      if (ts.isCallExpression(node) && node.expression.getText() === "printJson")
        visit(checker.getTypeAtLocation(node.arguments[0]), `json ${basename(file.fileName, ".ts")}`, [undefined]);
      ts.forEachChild(node, search);
    };
    search(file);
  }
  return names;
}

function caseKeys() {
  const schema = readJson("dist/case.schema.json");
  const names = [];
  const visit = (node, path) => {
    if (typeof node !== "object") return;
    if (node.$ref) names.push(`${path}: ${basename(node.$ref)}`);
    for (const value of node.enum ?? ("const" in node ? [node.const] : [])) names.push(`${path} = ${value}`);
    for (const [key, property] of Object.entries(node.properties ?? {})) {
      names.push(`${path}.${key}`);
      visit(property, `${path}.${key}`);
    }
    visit(node.additionalProperties, `${path}.*`);
    visit(node.items, `${path}[]`);
    for (const option of node.anyOf ?? node.oneOf ?? node.allOf ?? []) visit(option, path);
  };
  visit(schema, "case");
  for (const [name, definition] of Object.entries(schema.$defs ?? schema.definitions ?? {}))
    visit(definition, `case ${name}`);
  return names;
}

function flags() {
  const help = (...command) => advecta(ROOT, ...command, "--help").stdout;
  const commands = [
    ...help()
      .split("Commands:")[1]
      .matchAll(/^ {2}([a-z]+)/gm),
  ].map(([, name]) => name);
  return commands
    .filter((command) => command !== "help")
    .flatMap((command) =>
      [...help(command).matchAll(/^ {2}(?:-\w, )?(--[a-z-]+)/gm)].map(([, flag]) => `command ${command} ${flag}`),
    );
}

export function publicNames() {
  const paths = Object.keys(readJson("package.json").exports).map((path) => `package ${path}`);
  return [...new Set([...paths, ...typedNames(), ...caseKeys(), ...flags()])].sort();
}
