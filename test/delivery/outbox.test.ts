// The sealer and the courier on a real store, with channels that fail on demand and a fake clock.
import { setImmediate } from "node:timers/promises";
import { describe, expect, onTestFinished, test } from "vitest";
import { Delivery } from "../../src/delivery/delivery.ts";
import { type Channel, DeliveryError, type OutgoingMessage } from "../../src/delivery/message.ts";
import { VirtualClock } from "../../src/engine/clock.ts";
import type { NoticeRecord } from "../../src/protocol/notices.ts";
import { Store } from "../../src/store/store.ts";
import { newHome } from "../support.ts";
import { ADMIN, NOON, noticeOf, settingsOf } from "./fixtures.ts";

const DOWN = new DeliveryError("connect", "connection refused", "channel");

function outbox(given: { webhooks?: object; mail?: object; notices?: object } = {}) {
  const store = Store.forWriting(newHome().root);
  store.database.pragma("synchronous = OFF");
  onTestFinished(() => store.close());
  const clock = new VirtualClock(NOON);
  const self = {
    store,
    clock,
    sent: [] as (OutgoingMessage & { at: number; channel: string })[],
    attempts: 0,
    said: [] as string[],
    fault: (_message: OutgoingMessage, _channel: string): Error | false | undefined => undefined,
    subjects: () => self.sent.map(({ subject }) => subject.replace("[lanwarden] ", "")),
    async raise(messages: string | string[], more?: Partial<NoticeRecord>) {
      store.transaction(() => {
        for (const msg of [messages].flat()) delivery.sealer.accept(noticeOf(msg, { time: clock.now(), ...more }));
      });
      delivery.wake();
      await setImmediate();
    },
    async pass(seconds: number) {
      for (const end = clock.now() + seconds; clock.now() < end; await setImmediate())
        clock.advanceTo(Math.min(end, clock.next));
    },
  };
  const channel = (name: string): Channel => ({
    description: name,
    async send(message) {
      self.attempts++;
      const fault = self.fault(message, name);
      if (fault) throw fault;
      self.sent.push({ ...message, at: clock.now() - NOON, channel: name });
      return undefined;
    },
  });
  const delivery = new Delivery({
    store,
    clock,
    settings: settingsOf(given),
    channels: new Map(["mail", ...Object.keys(given.webhooks ?? {})].map((name) => [name, channel(name)])),
    diagnostics: {
      report: ({ message }) => self.said.push(message),
      notice: ({ note }) => self.said.push(note),
    },
    onSent() {},
  });
  return Object.assign(self, { delivery });
}

const total = (sent: OutgoingMessage[]) => sent.reduce((sum, { notices }) => sum + notices.length, 0);

describe("pacing", () => {
  test("the first notice goes at once, a burst makes a few digests, and a later one goes at once again", async () => {
    const box = outbox();
    for (let i = 0; i < 50; i++) await box.raise(`n${i}`).then(() => box.pass(0.4));
    await box.pass(300);
    expect(box.sent[0]).toMatchObject({ subject: "[lanwarden] n0", at: 0 });
    expect(box.sent.length).toBeLessThanOrEqual(6);
    expect(total(box.sent)).toBe(50);
    await box.raise("later");
    expect(box.subjects().at(-1)).toBe("later");
  });

  test("the hourly ceiling announces itself, and the rest come as one summary", async () => {
    const box = outbox({ mail: { to: ADMIN, max_per_hour: 3 } });
    for (let i = 0; i < 10; i++) await box.raise(`n${i}`).then(() => box.pass(100));
    expect(box.subjects()).toEqual(["n0", "n1", "n2"]);
    expect(box.sent[2].text).toMatch(/max_per_hour \(3\).*2026-01-05 13:00:00/);
    await box.pass(7200);
    expect(box.sent.slice(3)).toMatchObject([{ at: 3600, subject: "[lanwarden] 7 notices: Thing" }]);
  });

  test("pages go one by one, and alarms wait for one summary at midnight", async () => {
    const box = outbox();
    await box.raise(["a1", "a2"], { actions: ["alarm"], email_dest: [] });
    await box.raise(["p1", "p2"], { actions: ["page"] });
    await box.pass(86400);
    expect(box.sent).toMatchObject([
      { urgent: true, at: 0 },
      { urgent: true, at: 0 },
      { subject: "[lanwarden] Alarm summary from 12:00:00-12:00:00 (2 alarms)", at: 43200, time: NOON + 43200 },
    ]);
  });

  test("a delayed mail goes when released, or at its limit, and holds up no other", async () => {
    const box = outbox();
    await box.raise(["released", "forgotten"], { holdFor: 15 });
    await box.raise("plain");
    await box.pass(5);
    box.delivery.sealer.release("released", { sections: ["late news"] });
    box.delivery.wake();
    await box.pass(60);
    expect(box.sent.map(({ at }) => at)).toEqual([0, 5, 15]);
    expect(box.sent[1].text).toContain("late news");
  });

  test("past 10,000 waiting notices the rest are counted, for their own recipients", async () => {
    const box = outbox();
    await box.raise(
      Array.from({ length: 10_003 }, (_, i) => `n${i}`),
      { holdFor: 5 },
    );
    await box.raise("other", { email_dest: ["other@example.org"] });
    await box.pass(10);
    expect(box.sent.map(({ text }) => text.includes("3 further notices found the outbox full"))).toEqual([false, true]);
    expect(box.sent[1].text).toContain("And 9,500 more");
    box.store.notices.expire(NOON);
    expect(box.store.database.prepare("SELECT count(*) FROM notices").pluck().get()).toBe(10_000);
  });
});

describe("failures", () => {
  test("an outage is reported once and backs off; then all arrives in order, with its own time", async () => {
    const box = outbox();
    box.fault = () => DOWN;
    for (const msg of ["a", "b", "c"]) await box.raise(msg).then(() => box.pass(1200));
    expect(box.attempts).toBeLessThan(60);
    expect(box.said).toEqual([expect.stringContaining("connection refused")]);
    box.fault = () => undefined;
    await box.raise("d");
    expect(box.sent.map(({ time }) => time - NOON)).toEqual([0, 1200, 2400, 3600]);
  });

  test("a long outage ends in no flood", async () => {
    const box = outbox({ mail: { to: ADMIN, max_per_hour: 3 } });
    box.fault = () => DOWN;
    for (let i = 0; i < 12; i++) await box.raise(`n${i}`).then(() => box.pass(1800));
    box.fault = () => undefined;
    await box.pass(300);
    expect(box.subjects()).toEqual(["n0", "n1", "n2", "9 notices: Thing"]);
  });

  test.for(["channel", "message"] as const)(
    "a message that keeps failing as a %s fault holds up no other",
    async (scope) => {
      const box = outbox();
      box.fault = ({ subject }) => subject.includes("bad") && new DeliveryError("message", "no", scope);
      await box.raise("bad").then(() => box.pass(3600));
      await box.raise("good");
      expect(box.subjects()).toEqual(["good"]);
      box.fault = () => undefined;
      await box.pass(300);
      expect(box.subjects()).toEqual(["good", "bad"]);
    },
  );

  test("a dead channel holds up no other, and is given up after five days", async () => {
    const box = outbox({ webhooks: { chat: { url: "http://127.0.0.1/" } } });
    box.fault = (_, channel) => channel === "mail" && DOWN;
    await box.raise("a");
    expect(box.sent).toMatchObject([{ channel: "chat", at: 0 }]);
    box.clock.advanceTo(NOON + 5 * 86400);
    await box.pass(400);
    expect(box.store.outbox.queued()).toEqual([]);
    expect(box.said.at(-1)).toBe("Monitor::Delivery_Failed");
  });

  test("a permanent refusal is tried once and reported, and a refused report makes no further one", async () => {
    const box = outbox();
    box.fault = () => new DeliveryError("recipient", "550 no such user", "permanent");
    await box.raise("a").then(() => box.pass(600));
    await box.raise("b", { note: "Monitor::Delivery_Failed" }).then(() => box.pass(600));
    expect(box.attempts).toBe(2);
    expect(box.said).toEqual([
      'gave up on "[lanwarden] a": mail: recipient failed: 550 no such user',
      "Monitor::Delivery_Failed",
      expect.stringContaining('gave up on "[lanwarden] b"'),
    ]);
  });

  test("a message is sent once even if the store cannot note that", async () => {
    const box = outbox();
    box.fault = () => void box.store.database.pragma("query_only = ON");
    await box.raise("a").then(() => box.pass(60));
    box.store.database.pragma("query_only = OFF");
    await box.pass(60);
    expect([box.attempts, box.store.outbox.queued()]).toEqual([1, []]);
  });
});
