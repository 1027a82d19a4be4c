import { expect, onTestFinished, test, vi } from "vitest";
import { VirtualClock, wallClock } from "../../src/engine/clock.ts";

test("a virtual clock fires timers in order, each at its own time, and never goes back", () => {
  const clock = new VirtualClock(100);
  const fired: string[] = [];
  const note = (name: string) => () => fired.push(`${name} ${clock.now()}`);
  clock.after(5, note("second"));
  clock.after(5, note("third"));
  clock.after(1, () => clock.after(1, note("first")));
  clock.after(3, note("cancelled"))();
  clock.after(50, note("late"));
  clock.advanceTo(110);
  clock.advanceTo(90);
  expect([fired, clock.now(), clock.next]).toEqual([["first 102", "second 105", "third 105"], 110, 150]);
});

test("the wall clock waits for longer than Node's timers can", () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const action = vi.fn();
  wallClock.after(40 * 86400, action);
  vi.advanceTimersByTime(40 * 86400_000 - 1);
  expect(action).not.toHaveBeenCalled();
  vi.advanceTimersByTime(1);
  expect(action).toHaveBeenCalledOnce();
});
