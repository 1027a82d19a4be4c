// QuickJS tells its host of each promise that is rejected with no handler, but quickjs-emscripten
// has no binding for that (`promiseRejectionHandler` is not implemented). This file is the binding.
// It can go once the library has its own; test/scripting/faults.test.ts shows whether it still fits.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import type { QuickJSContext, QuickJSHandle } from "quickjs-emscripten-core";

const EXPORT_SECTION = 7;
const TABLE = "functions";

/** Only a WebAssembly function can be put in a table, so this module exports the one that it imports. */
const ADAPTER = Buffer.from(
  [
    "0061736d01000000",
    "01090160057f7e7e7f7f00", // (type (func (param i32 i64 i64 i32 i32)))
    "020701016d01660000", // (import "m" "f" (func (type 0)))
    "07050101660000", // (export "f" (func 0))
  ].join(""),
  "hex",
);

/** Reads a LEB128 number, and gives it with the offset that follows. */
function readNumber(bytes: Buffer, start: number): [value: number, end: number] {
  let value = 0;
  for (let at = start; ; at++) {
    value += (bytes.readUInt8(at) & 127) * 128 ** (at - start);
    if (bytes.readUInt8(at) < 128) return [value, at + 1];
  }
}

/** LEB128 may be padded, so three bytes do for any number here. */
const writeNumber = (value: number): Buffer => Buffer.of((value & 127) | 128, ((value >> 7) & 127) | 128, value >> 14);

/** QuickJS's WebAssembly, with its table of C function pointers added to the exports. */
export function engineWithTable(): Buffer<ArrayBuffer> {
  const wasm = readFileSync(createRequire(import.meta.url).resolve("@jitl/quickjs-wasmfile-release-sync/wasm"));
  for (let at = 8; ; ) {
    const [size, start] = readNumber(wasm, at + 1);
    if (wasm[at] === EXPORT_SECTION) {
      const [count, entries] = readNumber(wasm, start);
      const added = Buffer.of(TABLE.length, ...Buffer.from(TABLE), 1, 0);
      const section = Buffer.concat([writeNumber(count + 1), wasm.subarray(entries, start + size), added]);
      return Buffer.concat([
        wasm.subarray(0, at + 1),
        writeNumber(section.length),
        section,
        wasm.subarray(start + size),
      ]);
    }
    at = start + size;
  }
}

/** The address of the JSRuntime. */
export const runtimeAt = (vm: QuickJSContext): number => (vm.runtime as unknown as { rt: { value: number } }).rt.value;

/** Where JSRuntime keeps its tracker: two words after the interrupt handler, which shows itself when it is set. */
function trackerField(vm: QuickJSContext, memory: WebAssembly.Memory): Uint32Array {
  const words = new Uint32Array(memory.buffer, runtimeAt(vm), 128);
  const before = words.slice();
  vm.runtime.setInterruptHandler(() => false);
  const at = words.findIndex((word, i) => word !== before[i]);
  vm.runtime.removeInterruptHandler();
  if (at < 0 || words[at + 2] !== 0) throw new Error("this build of QuickJS has an unknown layout");
  return words.subarray(at + 2);
}

/** Calls `listener(promise, reason, handled)` on a rejection with no handler, and again if one is added. */
export function trackRejections(
  vm: QuickJSContext,
  memory: WebAssembly.Memory,
  engine: WebAssembly.Instance,
  listener: QuickJSHandle,
): void {
  // A handle points to a cell that holds a value. These two only borrow theirs, so they are never disposed of.
  const cells = [vm.newNumber(0), vm.newNumber(0)] as const;
  const tracker = (_context: number, promise: bigint, reason: bigint, handled: number): void => {
    const view = new DataView(memory.buffer);
    view.setBigInt64(cells[0].value, promise, true);
    view.setBigInt64(cells[1].value, reason, true);
    vm.callFunction(listener, vm.undefined, ...cells, handled ? vm.true : vm.false).dispose();
  };
  const table = engine.exports[TABLE] as WebAssembly.Table;
  const pointer = table.grow(1);
  table.set(pointer, new WebAssembly.Instance(new WebAssembly.Module(ADAPTER), { m: { f: tracker } }).exports.f);
  trackerField(vm, memory)[0] = pointer;
}
