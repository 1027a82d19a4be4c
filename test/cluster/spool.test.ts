import fc from "fast-check";
import { expect, test } from "vitest";
import { Cursors } from "../../src/cluster/cursors.ts";
import { collect, Requests } from "../../src/cluster/requests.ts";
import { Spool } from "../../src/cluster/spool.ts";
import { decodeFrame } from "../../src/cluster/wire/frames.ts";
import { VirtualClock } from "../../src/engine/clock.ts";
import { Store } from "../../src/store/store.ts";
import { newHome, SEEDED } from "../support.ts";

function link(limit = 1 << 20) {
  const [home, clock] = [newHome(), new VirtualClock(0)];
  const told: string[] = [];
  const diagnostics = { report: ({ message }) => told.push(message), notice: ({ note }) => told.push(note) };
  const store = Store.forWriting(home.root);
  const wire = [];
  const open = () =>
    new Spool({
      name: "test",
      state: home.root,
      limit,
      maxFrame: 1 << 20,
      clock,
      diagnostics,
      send: (batch) => wire.push(batch),
    });
  const cursors = new Cursors("rows", store, diagnostics);
  const taken = [];
  const receive = (batch) => {
    if (cursors.admit({ ...batch, from: "a" })) taken.push(...batch.items);
    return cursors.taken("a");
  };
  return { clock, told, wire, open, taken, receive };
}

test("whatever is lost, repeated or restarted, each item arrives once and in order", () => {
  const steps = fc.array(
    fc.constantFrom("add", "add", "deliver", "deliver", "lose", "repeat", "lose ack", "wait", "restart"),
    { maxLength: 60 },
  );
  fc.assert(
    fc.property(steps, (plan) => {
      const { clock, wire, open, taken, receive } = link();
      let [spool, count] = [open(), 0];
      const deliver = (batch, acknowledged = true) => {
        const cursor = batch && receive(batch);
        if (cursor && acknowledged) spool.acknowledge(cursor);
      };
      for (const step of plan) {
        if (step === "add") spool.add(count++);
        else if (step === "lose") wire.shift();
        else if (step === "wait") clock.advanceTo(clock.now() + 2);
        else if (step !== "restart") deliver(step === "repeat" ? wire.at(-1) : wire.shift(), step !== "lose ack");
        else {
          spool.close();
          spool = open();
        }
      }
      clock.advanceTo(clock.now() + 10);
      while (wire.length > 0) deliver(wire.shift());
      expect([taken, spool.size]).toEqual([Array.from({ length: count }, (_, i) => i), 0]);
      spool.close();
    }),
    { ...SEEDED, numRuns: Math.ceil(SEEDED.numRuns / 8) },
  );
});

test("a full spool drops its oldest batches, and both ends say so", () => {
  const { wire, open, taken, told, receive } = link(20);
  const spool = open();
  for (const item of ["first", "second", "third", "fourth", "fifth"]) {
    spool.add(item);
    spool.flush();
    if (item === "first") spool.acknowledge(receive(wire[0]));
  }
  wire.length = 0;
  spool.resend();
  wire.forEach(receive);
  expect([taken, told]).toEqual([
    ["first", "fourth", "fifth"],
    ["Monitor::Spool_Full", "a had to drop 2 batches of rows"],
  ]);
});

test("a stalled spool repeats only its oldest batch, and the rest once that is acknowledged", () => {
  const { clock, wire, open, receive } = link();
  const spool = open();
  for (const item of [1, 2, 3]) {
    spool.add(item);
    spool.flush();
  }
  wire.length = 0;
  clock.advanceTo(9);
  spool.acknowledge(receive(wire[0]));
  expect(wire.map(({ seq }) => seq)).toEqual([1, 1, 2, 3]);
});

test("requests expire, take answers only from whom they ask, and are collected under their parent", async () => {
  const clock = new VirtualClock(0);
  const requests = new Requests(clock, 10);
  const ids = {};
  const outcomes = collect(["a", "b", "c"], (name, parent) => requests.ask(name, (id) => (ids[name] = id), parent));
  requests.answer("a", { id: ids.a, result: 1 });
  requests.answer("a", { id: ids.b, result: "forged" });
  requests.answer("c", { id: ids.c, error: "no" });
  clock.advanceTo(10);
  expect(await outcomes).toEqual([
    { name: "a", result: 1 },
    { name: "b", error: "b did not answer within 10 s" },
    { name: "c", error: "no" },
  ]);
  expect(new Set(Object.values(ids).map((id) => id.split("/")[0])).size).toBe(1);
});

test("any bytes give a frame or a reason", () => {
  const framed = fc.dictionary(
    fc.constantFrom("kind", "name", "id", "items", "seq"),
    fc.oneof(fc.jsonValue(), fc.constantFrom("event", "batch", "ack")),
  );
  const texts = fc.oneof(
    fc.string(),
    fc.json(),
    framed.map((rest) => JSON.stringify({ v: 1, from: "a", ...rest })),
  );
  fc.assert(
    fc.property(texts, (text) => {
      const frame = decodeFrame(Buffer.from(text));
      expect(typeof frame === "string" ? "a" : frame.from).toBe("a");
    }),
    SEEDED,
  );
});
