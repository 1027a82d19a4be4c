import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { shipped } from "../src/paths.ts";
import { newHome } from "./support.ts";

test.concurrent.for(["test/policy", "site"])(
  "lanwarden test passes in %s",
  { timeout: 300_000 },
  async (folder, context) => {
    const { code, stdout, stderr } = await newHome({}, context).run(["test", shipped(folder)]);
    expect(stdout.replace(/^ok .*\n/gm, "") + stderr).toMatch(/^\d+ tests passed\n$/);
    expect(code).toBe(0);
  },
);

test("every shipped policy has its tests", () => {
  const wanted = readdirSync(shipped("scripts", "policy")).map((name) => name.replace(".ts", ".test.ts"));
  expect(readdirSync(shipped("test", "policy"))).toEqual(expect.arrayContaining(wanted));
});
