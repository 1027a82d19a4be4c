import { afterAll, beforeAll, expect, test, vi } from "vitest";
import { formatInterval, parseInterval } from "../../src/values/interval.ts";
import { parseMoment } from "../../src/values/moment.ts";
import { formatStamp, formatTime, nextBoundary, parseTime } from "../../src/values/time.ts";

beforeAll(() => void vi.stubEnv("TZ", "Europe/Berlin"));
afterAll(() => void vi.unstubAllEnvs());

const at = (iso: string) => Date.parse(iso) / 1000;

test("intervals are read with any usual unit", () => {
  const given = ["300ms", "1.5", " 2 Days ", "1h30min", "1h 30m", "-5s", ".5w", "250us"];
  expect(given.map(parseInterval)).toEqual([0.3, 1.5, 172800, 5400, 5400, -5, 302400, 0.00025]);
  for (const bad of ["", "min", "5 months", "1h30", "1:30", Infinity]) expect(parseInterval(bad)).toBeUndefined();
  expect([0.25, 90, 1200, 5400, 259200].map(formatInterval)).toEqual(["0.25 s", "90 s", "20 min", "1.5 h", "3 days"]);
});

test("times are local unless they have an offset", () => {
  const noon = at("2026-07-01T12:00:00Z");
  const given = ["2026-07-01 14:00", "2026/7/1 14:00:00", "2026-07-01T12:00:00Z", "2026-07-01 06:30 -05:30", `${noon}`];
  expect(given.map(parseTime)).toEqual(given.map(() => noon));
  expect(parseTime("2026-07-01T12:00:00,25Z")).toBe(noon + 0.25);
  for (const bad of ["2026-02-30", "01/02/2026", "2026-07-01 25:00", "2026-07-01 10:60", ""])
    expect(parseTime(bad)).toBeUndefined();
  expect([formatTime(noon), formatStamp(noon)]).toEqual(["2026-07-01 14:00:00 +02:00", "2026-07-01-14-00-00"]);
});

test("moments are read as people type them", () => {
  const wednesday = at("2026-07-01T12:00:00Z");
  const read = (text: string, end?: boolean) => formatTime(parseMoment(text, wednesday, end) as number).slice(5, 19);
  expect(["now", "2h ago", "9:30", "yesterday", "Mon 8:00"].map((text) => read(text))).toEqual([
    "07-01 14:00:00",
    "07-01 12:00:00",
    "07-01 09:30:00",
    "06-30 00:00:00",
    "06-29 08:00:00",
  ]);
  expect([read("yesterday", true), parseMoment("soon", wednesday)]).toEqual(["06-30 23:59:59", undefined]);
});

test.for([
  ["2026-07-01T14:00:00+02:00", 3600, "2026-07-01T15:00:00+02:00"],
  ["2026-07-01T22:00:00+02:00", 7 * 3600, "2026-07-02T00:00:00+02:00"],
  ["2026-03-29T00:30:00+01:00", 86400, "2026-03-30T00:00:00+02:00"],
  ["2026-10-25T00:30:00+02:00", 86400, "2026-10-26T00:00:00+01:00"],
  ["2026-10-25T02:30:00+02:00", 3600, "2026-10-25T02:00:00+01:00"],
] as const)("after %s, the next boundary of %d s is %s", ([time, interval, next]) => {
  expect(nextBoundary(at(time), interval)).toBe(at(next));
});
