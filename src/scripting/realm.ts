// One QuickJS instance with the built-in module in it.
import { readFileSync } from "node:fs";
import variant from "@jitl/quickjs-wasmfile-release-sync";
import {
  newQuickJSWASMModuleFromVariant,
  newVariant,
  type QuickJSContext,
  type QuickJSHandle,
  type QuickJSSyncVariant,
} from "quickjs-emscripten-core";
import { shipped } from "../paths.ts";
import { BASE_MODULE, CALLS, HANDLER, MARK, PLACE, type Setup, type SourceLine } from "../protocol/sandbox.ts";
import { engineWithTable, runtimeAt, trackRejections } from "./rejections.ts";
import { Watchdog } from "./watchdog.ts";
import type { Output } from "./wire.ts";

const PAGE = 65536;
/** The worker's own stack is far larger, so that QuickJS notices an overflow before V8 does. */
const STACK_BYTES = 1 << 20;

export const compiling = WebAssembly.compile(engineWithTable());

/** What a script threw, as far as it can be told outside. */
export class GuestError extends Error {
  constructor(
    message: string,
    readonly guestStack: string,
    readonly place?: SourceLine,
  ) {
    super(message);
  }
}

export interface RealmHooks {
  text(index: number): string;
  output(output: Output): void;
  ask(name: string, args: string): string;
}

export class Realm {
  readonly watchdog: Watchdog;
  /** An allocation has failed, after which nothing inside can be trusted. */
  exhausted = false;
  readonly #places: SourceLine[] = [];
  readonly #guest = new Map<string, QuickJSHandle>();
  #statusAt = 0;
  #status = new Int32Array(MARK);

  /** Only the memory's own maximum holds large strings and typed arrays; QuickJS's limit misses them. */
  static async create(bytes: number, setup: Setup, hooks: RealmHooks): Promise<Realm> {
    const wasmMemory = new WebAssembly.Memory({ initial: 256, maximum: Math.max(256, Math.floor(bytes / PAGE)) });
    const compiled = await compiling;
    let instance!: WebAssembly.Instance;
    const instantiateWasm = (imports: WebAssembly.Imports, take: (made: WebAssembly.Instance) => void) => {
      instance = new WebAssembly.Instance(compiled, imports);
      take(instance);
      return instance.exports;
    };
    const engine = await newQuickJSWASMModuleFromVariant(
      newVariant(variant as unknown as QuickJSSyncVariant, { wasmMemory, emscriptenModule: { instantiateWasm } }),
    );
    return new Realm(engine.newRuntime().newContext(), wasmMemory, instance, setup, hooks);
  }

  private constructor(
    readonly vm: QuickJSContext,
    private readonly memory: WebAssembly.Memory,
    engine: WebAssembly.Instance,
    setup: Setup,
    hooks: RealmHooks,
  ) {
    this.watchdog = new Watchdog(setup.timeout * 1000);
    const grow = memory.grow.bind(memory);
    memory.grow = (pages) => {
      // The allocator retries with less, so only its last word counts.
      this.exhausted = true;
      const previous = grow(pages);
      this.exhausted = false;
      return previous;
    };
    vm.runtime.setMaxStackSize(STACK_BYTES);
    const mark = crypto.getRandomValues(new Int32Array(4));
    this.#offerHostCalls(JSON.stringify(setup), JSON.stringify([...mark]), hooks);
    this.unwrap(
      vm.evalCode(readFileSync(shipped("dist", "base.js"), "utf8"), BASE_MODULE, { type: "module" }),
    ).dispose();
    const guest = vm.getProp(vm.global, "__guest");
    for (const name of ["begin", "step", "flush"]) this.#guest.set(name, vm.getProp(guest, name));
    trackRejections(vm, memory, engine, vm.getProp(guest, "onRejection"));
    this.unwrap(vm.evalCode("delete globalThis.__guest")).dispose();
    // It is on the heap, after the first thing that was put there.
    this.#statusAt = Buffer.from(memory.buffer).indexOf(Buffer.from(mark.buffer), runtimeAt(vm)) - MARK * 4;
    vm.runtime.setInterruptHandler(() => this.exhausted || this.watchdog.isOverdue(this.status));
  }

  get status(): Int32Array {
    // Growing the memory empties every view of it.
    if (this.#status.buffer !== this.memory.buffer)
      this.#status = new Int32Array(this.memory.buffer, this.#statusAt, MARK);
    return this.#status;
  }

  /** The function that is running, or was when the realm stopped. */
  get running(): SourceLine | undefined {
    return this.#places[(this.status[PLACE] as number) - 1];
  }

  /** Starts the time limit for a script's top level, or with nothing ends it. */
  answerFor(place: SourceLine | undefined): void {
    const { status } = this;
    (status[CALLS] as number)++;
    status[HANDLER] = status[PLACE] = place ? this.#places.push(place) : 0;
  }

  /** Calls one of GuestCalls. */
  call(name: "begin" | "step" | "flush", argument: string | number = 0): string {
    const { vm } = this;
    const handle = typeof argument === "string" ? vm.newString(argument) : vm.newNumber(argument);
    const result = this.unwrap(vm.callFunction(this.#guest.get(name) as QuickJSHandle, vm.undefined, handle));
    handle.dispose();
    return result.consume((value) => vm.getString(value));
  }

  runJobs(): void {
    // A job that is interrupted outside a script's own code ends the run, with others still waiting.
    while (!this.exhausted && this.vm.runtime.hasPendingJob()) this.vm.runtime.executePendingJobs().dispose();
  }

  unwrap(result: { value: QuickJSHandle; error?: undefined } | { error: QuickJSHandle }): QuickJSHandle {
    if (!result.error) return result.value;
    const thrown = this.exhausted ? undefined : this.vm.dump(result.error);
    if (typeof thrown?.message !== "string") throw new GuestError(`threw ${JSON.stringify(thrown)}`, "");
    const { name, message, stack, fileName: file, lineNumber: line } = thrown;
    throw new GuestError(`${name}: ${message}`, String(stack), file && line ? { file, line } : undefined);
  }

  #offerHostCalls(setup: string, mark: string, hooks: RealmHooks): void {
    const { vm } = this;
    const host = vm.newObject();
    const offer = (name: string, value: QuickJSHandle): void =>
      value.consume((handle) => vm.setProp(host, name, handle));
    offer("setup", vm.newString(setup));
    offer("mark", vm.newString(mark));
    offer(
      "place",
      vm.newFunction("place", (file, line) =>
        vm.newNumber(this.#places.push({ file: vm.getString(file), line: vm.getNumber(line) })),
      ),
    );
    offer(
      "text",
      vm.newFunction("text", (index) => vm.newString(hooks.text(vm.getNumber(index)))),
    );
    offer(
      "ask",
      vm.newFunction("ask", (name, args) => {
        const answer = hooks.ask(vm.getString(name), vm.getString(args));
        this.watchdog.excuse();
        return vm.newString(answer);
      }),
    );
    offer(
      "output",
      vm.newFunction("output", (effects, numbers, packed, length) => {
        if (this.exhausted) return vm.true;
        const expected = vm.getNumber(length);
        const text: string = expected < 0 ? JSON.parse(vm.getString(packed)) : vm.getString(packed);
        if (expected >= 0 && (text.length !== expected || text.includes("\ufffd"))) return vm.false;
        const bytes = vm.getArrayBuffer(numbers).consume(({ value }) => value.slice());
        hooks.output({ effects: vm.getString(effects), rows: { numbers: new Float64Array(bytes.buffer), text } });
        this.watchdog.excuse();
        return vm.true;
      }),
    );
    host.consume((handle) => vm.setProp(vm.global, "__host", handle));
  }
}
