import type { WriterOptions } from "../../../src/protocol/logs.ts";
import type { Column } from "../../../src/protocol/types.ts";
import type { Interval } from "../../../src/values/interval.ts";
import { quote } from "../../../src/values/text.ts";
import { type HookFunction, runHooks } from "../hooks.ts";
import { checkOptions, choiceArgument, intervalArgument, listArgument, textArgument } from "../runtime/arguments.ts";
import { type Callee, call, callee, FAILED } from "../runtime/calls.ts";
import { setup } from "../runtime/host.ts";
import { effect } from "../runtime/output.ts";
import { Handlers } from "../runtime/priorities.ts";
import { caller, report } from "../runtime/reports.ts";
import type { Fields, RowInput } from "../types.ts";
import { flatten, type Shape } from "../values.ts";
import { compileEncoder, type Encoder, type Part } from "./encoder.ts";
import { claimPath, plainName, releasePaths, reservePath } from "./paths.ts";
import { optionalShape, supplier } from "./supplied.ts";
import { checkWriterOptions } from "./writer-options.ts";

/** Sends a stream's rows, or some of them, to a log. */
export interface Filter<Row, Extension extends Fields = Fields> {
  /** Adding a filter of a name that the stream has replaces that one. */
  name: string;
  /** The file's name without its extension, or what computes it. By default the stream's. */
  path?: string | ((row: Row) => string);
  /** Only these columns. A record's name stands for all of its columns. */
  include?: Iterable<string>;
  /** All but these columns. */
  exclude?: Iterable<string>;
  /** Only the rows for which this is true. */
  when?: (row: Row) => unknown;
  /** Runs in place of the stream's policy hooks. STOP vetoes the row. */
  policy?: HookFunction<Row, string>;
  /** New names for columns, by their old ones. */
  rename?: Record<string, string>;
  /** What joins a record's name to those of its columns. By default a dot. */
  scopeSep?: string;
  /** Columns that go first, with `_` before their names. */
  extension?: { fields: Extension; values: (path: string) => RowInput<Extension> };
  /** By default `logs.writer`. */
  writer?: "ascii" | "json" | "sqlite" | (string & {});
  /** Options of the writer, over those of `logs.options`. */
  options?: Partial<WriterOptions>;
  /** How often to rotate, in place of `logs.rotate`. 0 is never. */
  rotate?: Interval;
}

const KEYS = [
  "name",
  "path",
  "include",
  "exclude",
  "when",
  "policy",
  "rename",
  "scopeSep",
  "extension",
  "writer",
  "options",
  "rotate",
];
const MAX_PATHS = 10_000;

let nextTarget = 1;

/** What a filter needs to know of its stream. */
export interface StreamLayout {
  id: string;
  path: string;
  /** The stream's own columns, then each set that a script added. */
  shapes: Shape[];
  policy: Handlers<unknown>;
}

export interface DirectWay {
  encode: Encoder;
  target: number;
}

/** A filter at work. */
export class ActiveFilter {
  readonly definition: Filter<unknown>;
  readonly #stream: StreamLayout;
  readonly #when?: Callee<unknown>;
  readonly #policy: Handlers<unknown>;
  readonly #path: string | Callee<unknown>;
  readonly #extension?: { shape: Shape; values: (path: string) => unknown };
  readonly #rotate?: number;
  #columns: Column[] = [];
  #parts: Part[] = [];
  #encode?: Encoder;
  #targets = new Map<string, number>();

  constructor(stream: StreamLayout, given: Filter<unknown>) {
    checkOptions(given, KEYS, "a filter");
    const { name, path = stream.path, when, policy, extension, rotate, options, writer } = given;
    textArgument(name, "a filter's name");
    if (typeof path !== "function" && plainName(textArgument(path, "a path")) !== path) {
      throw new TypeError(
        `a log's path must be a plain file name, such as ${quote(plainName(path))}, not ${quote(path)}`,
      );
    }
    if (writer !== undefined) choiceArgument(writer, setup.logWriters, "writer");
    if (given.scopeSep !== undefined) textArgument(given.scopeSep, "scopeSep");
    if (options !== undefined) checkWriterOptions(options);
    this.definition = { ...given };
    for (const key of ["include", "exclude"] as const) {
      if (given[key] !== undefined) this.definition[key] = listArgument(given[key], key);
    }
    this.#stream = stream;
    this.#path = typeof path === "string" ? path : callee(path, "path");
    this.#when = when && callee(when, "when");
    this.#policy = policy ? new Handlers() : stream.policy;
    if (policy) this.#policy.add(policy, undefined, "policy");
    if (extension !== undefined) {
      checkOptions(extension, ["fields", "values"], "an extension");
      const shape = optionalShape(extension.fields, "extension.fields");
      this.#extension = { shape, values: supplier(shape, extension.values, "extension.values") };
    }
    this.#rotate = rotate === undefined ? undefined : intervalArgument(rotate, "rotate");
    if (this.#rotate && this.#rotate < 1) throw new RangeError(`rotate must be 0 or at least a second, not ${rotate}`);
    this.layOut();
    if (typeof path === "string") reservePath(path, writer ?? setup.logWriter, this);
  }

  /** Works out the columns. The next row opens its logs anew. */
  layOut(): void {
    const { include, exclude = [], rename = {}, scopeSep = ".", writer = setup.logWriter } = this.definition;
    const all = this.#stream.shapes.flatMap((shape) => flatten(shape, false));
    const scoped = (name: string): string => name.replaceAll(".", scopeSep);
    const covers = (given: string, name: string): boolean =>
      given === name || given === scoped(name) || name.startsWith(`${given}.`);
    const names = all.map(({ name }) => name);
    for (const given of [...(include ?? []), ...exclude]) {
      if (!names.some((name) => covers(given, name))) choiceArgument(given, names, "column");
    }
    for (const given of Object.keys(rename)) {
      if (!names.map(scoped).includes(given)) choiceArgument(given, names, "column");
    }
    const among = (list: Iterable<string>, name: string): boolean => [...list].some((given) => covers(given, name));
    const wanted = (name: string): boolean => (!include || among(include, name)) && !among(exclude, name);
    const renamed = new Map(Object.entries(rename));
    const extension = this.#extension?.shape;
    const columns = [
      ...(extension ? flatten(extension, false) : []).map((column) => ({ ...column, name: `_${scoped(column.name)}` })),
      ...all
        .filter(({ name }) => wanted(name))
        .map(({ name, ...column }) => ({
          ...column,
          name: renamed.get(scoped(name)) ?? renamed.get(name) ?? scoped(name),
        })),
    ];
    // SQLite's names know no case.
    const keys = columns.map(({ name }) => (writer === "sqlite" ? String(name).toLowerCase() : name));
    const twice = columns.find((_, i) => keys.indexOf(keys[i] as string) !== i);
    if (twice) throw new TypeError(`${this.#stream.id} would have two columns named ${quote(twice.name)}`);
    if (columns.length === 0) throw new TypeError(`filter ${quote(this.definition.name)} leaves no column`);
    this.#columns = columns.map(({ doc: _, ...column }) => ({
      ...column,
      name: textArgument(column.name, "a column's name"),
    }));
    this.#parts = this.#stream.shapes.map((shape) => ({ shape, wanted }));
    if (extension) this.#parts.unshift({ shape: extension, wanted: () => true });
    this.#encode = undefined;
    this.#targets = new Map();
  }

  /** `added` has a record for each set of columns that a script added. Hooks run even for a vetoed row. */
  write(row: unknown, added: unknown[] | undefined, vetoed: boolean): void {
    if (this.#policy.list.length > 0 && runHooks(this.#policy, row, this.definition.name)) return;
    // A predicate that fails gives FAILED, which is true: a fault loses no row.
    if (vetoed || (this.#when && !call(this.#when, row))) return;
    const path = typeof this.#path === "string" ? this.#path : this.#computePath(this.#path, row);
    const target = this.#targets.get(path) ?? this.#open(path);
    this.#encode ??= compileEncoder(this.#parts);
    if (this.#extension) this.#encode(target, this.#extension.values(path), row, ...(added ?? []));
    else if (added) this.#encode(target, row, ...added);
    else this.#encode(target, row);
  }

  /** Present once it has opened its one log, if it does nothing to a row but pack it. */
  get directWay(): DirectWay | undefined {
    const [encode, target] = [this.#encode, typeof this.#path === "string" && this.#targets.get(this.#path)];
    const isPlain = this.#policy.list.length === 0 && !this.#when && !this.#extension;
    return isPlain && encode && target ? { encode, target } : undefined;
  }

  close(): void {
    releasePaths(this);
  }

  #computePath(compute: Callee<unknown>, row: unknown): string {
    const path = call(compute, row);
    if (typeof path !== "string") {
      if (path !== FAILED) report("error", `the computed path is ${quote(path)}; expected a string`, compute.place);
      return this.#stream.path;
    }
    if (this.#targets.has(path)) return path;
    const plain = plainName(path);
    if (this.#targets.has(plain) || this.#targets.size < MAX_PATHS) return plain;
    report(
      "warning",
      `more than ${MAX_PATHS} paths: rows for further ones go to ${this.#stream.path}-overflow`,
      compute.place,
    );
    return `${this.#stream.path}-overflow`;
  }

  #open(wanted: string): number {
    const { writer = setup.logWriter, options, name } = this.definition;
    const path = claimPath(wanted, writer, this);
    if (path !== wanted) {
      report(
        "warning",
        `another filter writes to ${wanted}, so ${name} of ${this.#stream.id} writes to ${path}`,
        caller(),
      );
    }
    const id = nextTarget++;
    effect({ kind: "log_target", target: { id, path, writer, options, columns: this.#columns, rotate: this.#rotate } });
    this.#targets.set(wanted, id);
    return id;
  }
}
