// Finds and reads the modules that scripts import.

import { readdirSync, readFileSync, realpathSync, statSync } from "node:fs";
import { dirname, extname, isAbsolute, join, resolve } from "node:path";
import { transform } from "sucrase";
import { causeOf } from "../errors.ts";
import { type GrantSettings, Grants } from "../grants.ts";
import { isInside, shipped, shortPath } from "../paths.ts";
import { BASE_MODULE } from "../protocol/sandbox.ts";
import { decodeText } from "../text/decode.ts";
import { nearest } from "../values/nearest.ts";
import { quote } from "../values/text.ts";
import type { LoadRequest } from "./wire.ts";

const MAX_BYTES = 16 * 1024 * 1024;
const EXTENSIONS = [".ts", ".js", ".mts", ".mjs"];
const VALUE_NAMESPACE = /^(export )?namespace [\w.]+ *\{[^}]*?\b(const|let|var|function|class|enum) \w/m;

/** A script cannot be loaded. */
export class LoadError extends Error {
  constructor(
    message: string,
    readonly file: string,
    readonly line?: number,
  ) {
    super(message);
  }
}

const isFile = (path: string): boolean => statSync(path, { throwIfNoEntry: false })?.isFile() ?? false;

function findFile(path: string): string | undefined {
  const candidates = [
    path,
    ...EXTENSIONS.map((extension) => path + extension),
    // TypeScript has people write .js for what is .ts on disk.
    path.replace(/\.(m?)js$/, ".$1ts"),
    ...EXTENSIONS.map((extension) => join(path, `index${extension}`)),
  ];
  try {
    return candidates.find(isFile);
  } catch {
    return undefined;
  }
}

function adviseOnFile(path: string): string {
  try {
    const names = readdirSync(dirname(path)).filter((name) => EXTENSIONS.includes(extname(name)));
    const meant = nearest(
      path.slice(dirname(path).length + 1).replace(/\.m?[jt]s$/, ""),
      names.map((name) => name.replace(/\.\w+$/, "")),
    );
    return meant ? `; did you mean ${meant}?` : "";
  } catch {
    return "";
  }
}

const lineAt = (source: string, offset: number): number => source.slice(0, offset).split("\n").length;

function compileJson(source: string, name: string): string {
  try {
    JSON.parse(source);
  } catch (error) {
    const [, cause, offset] = /^(.*?)(?: at position (\d+).*)?$/s.exec(causeOf(error)) ?? [];
    const line = offset ? lineAt(source, Number(offset)) : undefined;
    throw new LoadError(`SyntaxError: ${cause}`, name, line);
  }
  return `export default JSON.parse(${JSON.stringify(source)});`;
}

/** A module's name, in stack traces and messages, is its path: relative if it lies below the current folder. */
export class Modules {
  /** In the order of first import, each with the module that imported it. */
  readonly importers = new Map<string, string | undefined>();
  readonly #grants: Grants;

  constructor(
    grants: GrantSettings,
    private readonly packages: LoadRequest["packages"],
    /** Source text by name. What is here already is not read again. */
    readonly sources: Map<string, string>,
  ) {
    this.#grants = new Grants(grants);
  }

  /** The name of a script given on the command line. */
  entry(path: string): string {
    const known = this.sources.has(shortPath(path));
    const file = known ? path : findFile(path);
    if (!file) throw new LoadError(`there is no such script${adviseOnFile(path)}`, shortPath(path));
    return this.#note(known ? file : realpathSync(file), undefined);
  }

  resolve(specifier: string, importer: string): string {
    if (specifier === BASE_MODULE) return specifier;
    const fail = (why: string): never => {
      throw new LoadError(`cannot import ${quote(specifier)}: ${why}`, importer, this.lineOf(importer, specifier));
    };
    // Code from `eval` has no file, and so no folder of its own.
    if (!this.sources.has(importer)) fail("only a script's own text can import");
    const path =
      this.#locate(specifier, importer) ??
      fail(
        'scripts run in a sandbox, without Node\'s modules. They can import "lanwarden", its policies, packages and other scripts',
      );
    const found = findFile(path);
    // Not even whether a file exists is told of a folder that is not granted.
    const refusal = this.#refusal(found ?? path, importer);
    if (refusal) fail(refusal);
    const file = found ?? fail(`there is no such script${adviseOnFile(path)}`);
    if (![...EXTENSIONS, ".json"].includes(extname(file))) fail("only TypeScript, JavaScript and JSON can be imported");
    return this.#note(realpathSync(file), importer);
  }

  /** The module as JavaScript, line for line. */
  compile(name: string): string {
    const source = this.#read(name);
    if (name.endsWith(".json")) return compileJson(source, name);
    if (!/\.m?ts$/.test(name)) return source;
    // Sucrase drops a namespace with all that is in it.
    const namespace = VALUE_NAMESPACE.exec(source);
    if (namespace)
      throw new LoadError("a namespace cannot hold values; use a module", name, lineAt(source, namespace.index));
    try {
      return transform(source, { transforms: ["typescript"], disableESTransforms: true }).code;
    } catch (error) {
      const { message, loc } = error as Error & { loc?: { line: number } };
      throw new LoadError(`SyntaxError: ${message.replace(/ \(\d+:\d+\)$/, "")}`, name, loc?.line);
    }
  }

  /** The first line of a module that has this text, outside comments. */
  lineOf(name: string, text: string): number | undefined {
    const lines = this.sources.get(name)?.split("\n") ?? [];
    const exact = new RegExp(`(?<![\\w$./-])${text.replace(/[^\w]/g, "\\$&")}(?![\\w$/-])`);
    return lines.findIndex((line) => !/^\s*(\/\/|\/?\*)/.test(line) && exact.test(line)) + 1 || undefined;
  }

  /** Every module, each after its importer, with its depth. */
  tree(importer?: string, depth = 0): [file: string, depth: number][] {
    const own = [...this.importers].filter(([, from]) => from === importer);
    return own.flatMap(([name]): [string, number][] => [[name, depth], ...this.tree(name, depth + 1)]);
  }

  /** A module in a subfolder is part of the script that imported it, and may import what that one may. */
  #refusal(path: string, importer: string): string | undefined {
    const refusal = this.#grants.refusal(path, resolve(importer));
    const parent = this.importers.get(importer);
    const isPart = parent !== undefined && isInside(dirname(resolve(parent)), resolve(importer));
    return refusal && isPart ? this.#refusal(path, parent) : refusal;
  }

  #locate(specifier: string, importer: string): string | undefined {
    if (/^\.\.?(\/|$)/.test(specifier) || isAbsolute(specifier)) return resolve(dirname(importer), specifier);
    if (specifier === `${BASE_MODULE}/test`) return shipped("scripts", "test");
    const found = this.packages.find(({ name }) => `${specifier}/`.startsWith(`${name}/`));
    if (found)
      return specifier === found.name
        ? (found.script ?? found.folder)
        : join(found.folder, specifier.slice(found.name.length));
    if (specifier.startsWith(`${BASE_MODULE}/`))
      return shipped("scripts", "policy", specifier.replace(/^[^/]+\/(policy\/)?/, ""));
    return undefined;
  }

  #note(file: string, importer: string | undefined): string {
    const name = shortPath(file);
    if (!this.importers.has(name)) this.importers.set(name, importer);
    return name;
  }

  #read(name: string): string {
    try {
      if (!this.sources.has(name) && statSync(name).size > MAX_BYTES) throw new Error("it is larger than 16 MB");
      const source = this.sources.get(name) ?? decodeText(readFileSync(name));
      this.sources.set(name, source);
      return source;
    } catch (error) {
      throw new LoadError(`cannot read it: ${causeOf(error)}`, name);
    }
  }
}
