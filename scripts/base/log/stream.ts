import type { Column } from "../../../src/protocol/types.ts";
import { type HookFunction, runHooks } from "../hooks.ts";
import { type HandlerOptions, Handlers } from "../runtime/priorities.ts";
import { enqueue } from "../runtime/queue.ts";
import { caller, report } from "../runtime/reports.ts";
import { type Fields, type RowInput, recordShape } from "../types.ts";
import { flatten, WrongValue } from "../values.ts";
import { ActiveFilter, type DirectWay, type Filter, type StreamLayout } from "./filter.ts";
import { optionalShape, supplier } from "./supplied.ts";

/** The hooks of `Log.policy`, which see the rows of every stream. */
export const globalPolicy = new Handlers<unknown>();

/** Rows of one kind, and the filters that send them to logs. */
export class Stream<Row = Record<string, unknown>> {
  readonly #layout: StreamLayout;
  readonly #listeners = new Handlers<Row>();
  readonly #additions: ((row: Row) => unknown)[] = [];
  #filters: ActiveFilter[] = [];
  #enabled = true;
  /** Present while a row goes straight to one log, with no hook, event or added column on its way. */
  #direct: DirectWay | undefined;

  /** @internal */
  constructor(
    readonly id: string,
    fields: Fields,
    /** The path of filters that name none. */
    readonly path: string,
    /** What the stream is for. */
    readonly doc: string | undefined,
  ) {
    this.#layout = { id, path, shapes: [recordShape(fields, `the columns of ${id}`)], policy: new Handlers() };
    this.addFilter({ name: "default" });
    Object.freeze(this);
  }

  /** Its columns, with records flattened. */
  get columns(): Column[] {
    return this.#layout.shapes.flatMap((shape) => flatten(shape, false));
  }

  /** The names of its filters, in the order they run. */
  get filters(): string[] {
    return this.#filters.map((filter) => filter.definition.name);
  }

  /** @internal Whether a row is packed at once, and seen by no script. */
  get isDirect(): boolean {
    return this.#direct !== undefined && globalPolicy.list.length === 0;
  }

  /** Logs a row. One of the wrong type is reported with the script's line, and gives false. */
  write(row: Row): boolean {
    const direct = this.#direct;
    if (direct === undefined || globalPolicy.list.length > 0) return this.#writeInFull(row);
    try {
      direct.encode(direct.target, row);
      return true;
    } catch (error) {
      return this.#refuse(error);
    }
  }

  #writeInFull(row: Row): boolean {
    if (!this.#enabled) return true;
    if (this.#listeners.list.length > 0) enqueue(this.#listeners, row);
    const vetoed = globalPolicy.list.length > 0 && runHooks(globalPolicy, row, this.id) !== undefined;
    const added = this.#additions.length > 0 ? this.#additions.map((supply) => supply(row)) : undefined;
    const filters = this.#filters;
    let problem: unknown;
    for (let i = 0; i < filters.length; i++) {
      try {
        (filters[i] as ActiveFilter).write(row, added, vetoed);
      } catch (error) {
        if (!(error instanceof WrongValue)) throw error;
        problem = error;
      }
    }
    const isPlain =
      this.#enabled && this.#filters.length === 1 && this.#listeners.list.length + this.#additions.length === 0;
    this.#direct = isPlain ? this.#filters[0]?.directWay : undefined;
    return problem === undefined || this.#refuse(problem);
  }

  #refuse(error: unknown): false {
    if (!(error instanceof WrongValue)) throw error;
    report("error", `a row of ${this.id} was not logged: ${error.message}`, caller());
    return false;
  }

  /**
   * Adds a filter, or replaces the one of that name.
   * @example stream.addFilter({ name: "macs", path: "macs", include: ["ts", "mac"], when: (row) => row.mac });
   */
  addFilter<Extension extends Fields>(filter: Filter<Row, Extension>): void {
    this.#direct = undefined;
    const added = new ActiveFilter(this.#layout, filter as unknown as Filter<unknown>);
    const old = this.#find(filter.name);
    old?.close();
    this.#filters = old ? this.#filters.map((other) => (other === old ? added : other)) : [...this.#filters, added];
  }

  /** A copy of a filter, to change and add again. */
  getFilter(name: string): Filter<Row> | undefined {
    const filter = this.#find(name);
    return filter && ({ ...filter.definition } as Filter<Row>);
  }

  /** False if there was none of that name. */
  removeFilter(name: string): boolean {
    this.#direct = undefined;
    const old = this.#find(name);
    old?.close();
    this.#filters = this.#filters.filter((other) => other !== old);
    return old !== undefined;
  }

  /** Adds a hook that runs for each row and filter, whose name it gets. STOP vetoes the row there. */
  policy(hook: HookFunction<Row, string>, options?: HandlerOptions): () => void {
    this.#direct = undefined;
    return this.#layout.policy.add(hook as HookFunction<unknown>, options, `a policy of ${this.id}`);
  }

  /** Handles an event for each row written, vetoed or not. */
  onWrite(handler: (row: Row) => unknown, options?: HandlerOptions): () => void {
    this.#direct = undefined;
    return this.#listeners.add(handler, options, `a handler of ${this.id}`);
  }

  /**
   * Adds columns at the end. They are filled by `values`, or else from the row, and are unset if it gives nothing.
   * @example Log.hosts.addColumns({ owner: t.string.optional() }, (row) => assets.get(row.mac));
   */
  addColumns<F extends Fields>(fields: F, values?: (row: Row) => Partial<RowInput<F>> | undefined): void {
    this.#direct = undefined;
    const { shapes } = this.#layout;
    const shape = optionalShape(fields, "the added columns");
    const source = values ? supplier(shape, values, "what fills added columns") : (row: Row) => row;
    shapes.push(shape);
    try {
      for (const filter of this.#filters) filter.layOut();
    } catch (error) {
      shapes.pop();
      for (const filter of this.#filters) filter.layOut();
      throw error;
    }
    this.#additions.push(source);
  }

  /** Drops every row, with no hook or event, until `enable`. */
  disable(): void {
    this.#direct = undefined;
    this.#enabled = false;
  }

  enable(): void {
    this.#enabled = true;
  }

  #find(name: string): ActiveFilter | undefined {
    return this.#filters.find((filter) => filter.definition.name === name);
  }
}
