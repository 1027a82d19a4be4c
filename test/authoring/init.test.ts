import { rmSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { newHome } from "../support.ts";

describe.concurrent("init", () => {
  test("a new site and a new package pass their checks and tests", async (context) => {
    const home = newHome({}, context);
    expect((await home.run(["init"])).stdout).toContain("wrote site/local.test.ts");
    expect(home.read("site/config.yaml")).toMatch(/^# yaml-language-server: \$schema=config.schema.json\n/);
    expect(JSON.parse(home.read("site/config.schema.json")).properties).toHaveProperty("discovery");
    expect((await home.run(["plugins", "init", "acme/lab-gear"])).stdout).toContain("@acme/lab-gear is active");
    expect(home.read("site/packages/@acme/lab-gear/index.ts")).toContain('"LabGear::Listed_Vendor"');

    expect(await home.run(["check"])).toEqual({
      code: 0,
      stderr: "",
      stdout: expect.stringContaining("types are right"),
    });
    const tested = await home.run(["test"]);
    expect(tested.stdout).toMatch(/^(ok .*\n)+\d tests passed\n$/);
    expect(tested.stdout).toContain("@acme/lab-gear/index.test.ts");
    expect(home.list()).toEqual(["site"]);
  });

  test("it overwrites nothing, and brings no sample test to a policy of the site's own", async (context) => {
    const own = { "my site/site/local.ts": "// mine", "my site/site/config.yaml": "# mine" };
    const home = newHome(own, context);
    const { stdout } = await home.run(["init", "my site"]);
    expect(stdout).toContain("kept  my site/site/local.ts");
    expect(stdout).toContain("lanwarden check --home 'my site'");
    for (const [name, text] of Object.entries(own)) expect(home.read(name)).toBe(text);
    expect(home.list("my site/site")).not.toContain("local.test.ts");

    rmSync(home.path("my site/site/.types/lanwarden.d.ts"));
    const checked = await home.run(["check", "--home", "my site"]);
    expect(checked.code).toBe(0);
    expect(checked.stderr).toContain(".types is from another version");
  });

  test("a name that is no package's is bad usage", async (context) => {
    const home = newHome({}, context);
    expect((await home.run(["plugins", "init", "../up"])).code).toBe(2);
    expect(home.list()).toEqual([]);
  });
});
