// Discovery shares a thread with the readers, so a long source must be read in turns.
import { expect, test } from "vitest";
import { runPass } from "../../src/input/pass.ts";
import { BUILT_IN_READERS } from "../../src/input/readers/index.ts";
import { columns } from "./harness.ts";

const ROWS = 3000;
const MAC = "00:1b:63:00:00:01";

test.for<[string, string, (ip: string) => string, string?]>([
  ["csv", "ip,mac\n", (ip) => `${ip},${MAC}\n`],
  ["csv", "ip,mac\n", (ip) => `${ip},"${MAC}"\n`],
  ["json", "[", (ip) => `{"ip": "${ip}"},\n`, "broken]"],
  ["yaml", "", (ip) => `- ip: ${ip}\n`, "- [broken"],
  ["dnsmasq", "", (ip) => `0 ${MAC} ${ip} * *\n`],
])("%s gives way between its rows", async ([reader, start, line, end = ""]) => {
  const text = start + Array.from({ length: ROWS }, (_, i) => line(`10.0.${i >> 8}.${i & 255}`)).join("") + end;
  const request = { name: "a", path: "a", columns: columns("ip:addr"), options: {} };
  let rows = 0;
  let rowsAtTurn: number | undefined;
  const take = () => {
    if (rows++ > 0) return;
    setImmediate(() => (rowsAtTurn = rows));
    // Uses up the pass's turn, however fast the machine is.
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20);
  };
  // A broken end shows that the rows before it were not parsed along with it.
  await runPass(await BUILT_IN_READERS[reader].read({ ...request, text }), request, take).catch(() => {});
  expect(rowsAtTurn).toBeLessThan(ROWS);
});
