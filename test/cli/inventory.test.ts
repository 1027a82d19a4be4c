import { describe, expect, test } from "vitest";
import { parsePeriod } from "../../src/cli/period.ts";
import { storeChanges } from "../../src/engine/recorder.ts";
import { Store } from "../../src/store/store.ts";
import { ip, mac, Simulation } from "../inventory/simulation.ts";
import { newHome } from "../support.ts";

/** A home with no monitor, in which a laptop was up for an hour on 2 March 2026 and a printer for longer. */
async function stoppedHome() {
  const home = newHome();
  const lan = new Simulation();
  const store = Store.forWriting(home.path("state"));
  lan.save = () => storeChanges(store, lan.inventory.takeChanges());
  const laptop = lan.join(5);
  lan.see({ mac: mac(5), name: { source: "dhcp", text: "laptop" } });
  lan.join(6);
  await lan.pass("1h");
  lan.leave(laptop);
  await lan.pass("1h");
  lan.stop();
  store.close();
  return (...args: string[]) => home.run(args, { env: { TZ: "UTC" } });
}

describe("with no monitor running", () => {
  test("hosts and history print tables", async () => {
    const run = await stoppedHome();
    expect((await run("hosts")).stdout).toBe(
      `IP        MAC                NAME    VENDOR       SEGMENT  STATE  APPROVED  LAST SEEN
10.0.0.5  00:1b:63:00:00:05  laptop  Apple, Inc.  lan      down   -         2026-03-02 01:00:00
10.0.0.6  00:1b:63:00:00:06  -       Apple, Inc.  lan      up     -         2026-03-02 02:00:00
`,
    );
    expect((await run("history", ip(5), "--at", "2026-03-02")).stdout).toBe(
      `FROM                 UNTIL                IP        MAC                NAME    SEGMENT  FOUND BY
2026-03-02 00:00:00  2026-03-02 01:00:00  10.0.0.5  00:1b:63:00:00:05  laptop  lan      arp
`,
    );
    const changes = await run("history", "laptop", "--changes", "--since", "2026-03-02 01:00", "--json");
    expect(JSON.parse(changes.stdout)).toMatchObject([{ event: "down", ip: ip(5) }]);
  });

  test("each edit says what it did, and lasts", async () => {
    const run = await stoppedHome();
    const laptop = "10.0.0.5 (laptop, Apple, Inc.)";
    expect((await run("track", "laptop", "--priority", "5", "--down-after", "2h")).stdout).toBe(`changed ${laptop}\n`);
    expect((await run("ignore", ip(6))).stdout).toBe("ignoring 10.0.0.6 (Apple, Inc.)\n");
    expect(await run("approve", "00-1B-63-00-00-07")).toMatchObject({
      stdout: `approved ${mac(7)} (Apple, Inc.)\n`,
      stderr: expect.stringContaining("has not been seen yet"),
    });
    expect((await run("merge", "laptop", mac(7))).stdout).toBe(`${laptop} is one device with ${mac(5)}, ${mac(7)}\n`);
    expect(JSON.parse((await run("hosts", "--json")).stdout)).toMatchObject([
      { ip: ip(5), priority: 5, down_after: 7200, approved: true, state: "down" },
    ]);
    expect(await run("ignore", "--undo", ip(6), "--set", `discovery.ignore=[${ip(6)}]`)).toMatchObject({
      code: 1,
      stdout: "",
      stderr: expect.stringContaining("discovery.ignore still covers 10.0.0.6"),
    });
    expect((await run("forget", mac(7))).stdout).toBe(`forgot ${laptop}\n`);
    expect(await run("history", "laptop")).toMatchObject({ code: 1, stderr: expect.stringContaining("no host is") });
  });

  test("an empty home lists nothing and is left empty, and bad usage is exit 2", async () => {
    const home = newHome();
    expect(await home.run(["hosts", "--json"])).toMatchObject({ code: 0, stdout: "[]\n" });
    for (const args of [["hosts", "--sort", "colour"], ["forget"], ["approve", "--all", "laptop"]])
      expect((await home.run(args)).code).toBe(2);
    expect(home.list()).toEqual([]);
  });
});

test("a period is a day, a moment or two ends in order", () => {
  const { since, until } = parsePeriod({ at: "2026-01-15" });
  expect(until - since).toBeCloseTo(86400);
  const moment = parsePeriod({ at: "2h" });
  expect(moment.until).toBe(moment.since);
  expect(() => parsePeriod({ at: "soon" })).toThrow('--at is "soon"; expected a time');
  expect(() => parsePeriod({ since: "1h", until: "2h" })).toThrow('the period ends ("2h") before it begins ("1h")');
});
