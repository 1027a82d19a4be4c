// The module "lanwarden/test". Each test gets a realm of its own, with what its file imports, on a fake clock.
import { callNative, type Host, type Interval, on } from "lanwarden";

export { assert } from "./assert.ts";

/** A device on the test's network. Without a MAC it is behind a router. */
export interface TestDevice {
  mac?: string;
  ip?: string;
  name?: string;
  /** By default `lan`. */
  segment?: string;
  /** Its open ports, such as `22/tcp`. */
  services?: string[];
}

/** The network that a test plays with. What changes something must be awaited. */
export interface Lan {
  /** Has devices appear, or change, and answer until they leave. Two seconds pass. */
  join(...devices: TestDevice[]): Promise<void>;
  /** The same, as found by the first sweep of 192.168.1.0/24: they are `baseline`. */
  firstSweep(...devices: TestDevice[]): Promise<void>;
  /** Has the device with this MAC or address fall silent. It is down once `down_after` has passed. */
  leave(device: string): Promise<void>;
  /** Does what `lanwarden approve` does. */
  approve(device: string): Promise<void>;
  /** Lets time pass, with all timers that fall due. */
  advance(interval: Interval): Promise<void>;
  /** Plays a capture, relative to the test's file, as if it began now. */
  replay(capture: string): Promise<void>;
  /** Has the inputs that read this file, relative to the test's, read this text instead. The file is not changed. */
  write(file: string, text: string): Promise<void>;
  /** The notices that were raised and not suppressed since the last call. */
  notices(): { note: string; msg?: string; sub?: string; host?: Host; actions: string[] }[];
  /** The mails since the last call. */
  mails(): { to: string[]; subject: string; text: string }[];
  /** The errors and warnings since the last call. An error that no call takes fails the test. */
  reports(): { level: string; message: string; location?: string }[];
  /** All rows of a log so far. */
  log(name: string): Record<string, unknown>[];
  /** Fails the test unless the log is as its baseline file has it. `lanwarden test --update` writes that file. */
  baseline(name: string): void;
}

export interface TestOptions {
  /** Settings over the site's, such as `{ "discovery.down_after": "5min" }`. They cannot grant files or plugins. */
  settings?: Record<string, unknown>;
  /** Local time at the start. By default 2026-01-05 12:00, a Monday. */
  start?: string;
  /** What local time is, such as `Europe/Berlin`. By default UTC, on every machine. */
  timeZone?: string;
}

type Body = (lan: Lan) => unknown;

const bodies: Body[] = [];
let started = false;
let resume: ((error: string | undefined) => void) | undefined;

function step(name: string) {
  return (...args: unknown[]): Promise<void> => {
    // Made here, where the stack still has the test's line.
    const failure = new Error(`lan.${name}() was called before the step ahead of it had ended: is an await missing?`);
    if (resume) throw failure;
    callNative("test.step", name, args);
    return new Promise((resolve, reject) => {
      resume = (message) => (message === undefined ? resolve() : reject(Object.assign(failure, { message })));
    });
  };
}

function look(name: string) {
  return (...args: unknown[]): never => {
    if (resume) throw new Error(`lan.${name}() was called before the step ahead of it had ended: is an await missing?`);
    return callNative("test.look", name, args);
  };
}

const lan: Lan = {
  join: step("join"),
  firstSweep: step("firstSweep"),
  leave: step("leave"),
  approve: step("approve"),
  advance: step("advance"),
  replay: step("replay"),
  write: step("write"),
  notices: look("notices"),
  mails: look("mails"),
  reports: look("reports"),
  log: look("log"),
  baseline: look("baseline"),
};

/**
 * Declares a test.
 * @example test("a newcomer is mailed", async (lan) => { await lan.join({ mac, ip }); assert.equal(lan.mails().length, 1); });
 */
export function test(name: string, ...rest: [body: Body] | [options: TestOptions, body: Body]): void {
  const [options, body] = rest.length === 1 ? [{}, rest[0]] : rest;
  if (typeof body !== "function") throw new TypeError("a test needs a name and a function");
  if (started) throw new Error("a test must be declared while its file loads, not inside another");
  callNative("test.declare", String(name), options);
  bodies.push(body);
}

const listen = on as (name: string, handler: (payload: { index: number; error?: string }) => unknown) => void;

listen("lanwarden/test:start", async ({ index }) => {
  started = true;
  try {
    await bodies[index]?.(lan);
    if (resume) throw new Error("the test ended before its last step had: is an await missing?");
    callNative("test.end");
  } catch (error) {
    callNative("test.end", error instanceof Error ? error.message : String(error), (error as Error)?.stack);
  }
});

listen("lanwarden/test:resume", ({ error }) => {
  const waiting = resume;
  resume = undefined;
  waiting?.(error);
  // A promise tells the runtime that the test has work to do.
  return Promise.resolve();
});
