// Runs each recipe of docs/cookbook.md, as the page has it, through a scenario.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { shipped } from "../src/paths.ts";
import { newHome } from "./support.ts";

/** By heading. Each starts on Monday at noon. */
const SCENARIOS: Record<string, string> = {
  "No mail for a guest network": `await lan.join({ ...laptop, segment: "guest" }, nas);
    assert.like([lan.mails(), lan.log("notice").length], [[{ subject: /nas/ }], 2]);`,
  "Randomised MACs in a daily summary": `await lan.join({ ...laptop, mac: "da:a1:19:00:00:01" }, nas);
    assert.like(lan.notices(), [{ actions: ["log", "alarm"] }, { actions: ["log", "email"] }]);`,
  "Quiet nights": `await lan.advance("599min"); await lan.join(laptop); await lan.advance("1min"); await lan.join(nas);
    assert.like(lan.notices(), [{ actions: ["log", "email"] }, { actions: ["log", "alarm"] }]);`,
  "Page for one host": `await lan.firstSweep(nas); lan.notices(); await lan.leave(nas.mac); await lan.advance("30min");
    assert.like(lan.notices(), [{ note: "Watched::Host_Down", actions: ["log", "email", "page"] }]);`,
  "Your own wording": `await lan.join(nas);
    assert.like(lan.mails(), [{ subject: /Neues Gerät: 192.168.1.5$/, text: /^\\S+ ist neu im Netz lan.\\n\\n-- / }]);`,
  "Copy a network's owner": `await lan.join({ ...laptop, segment: "lab" }, nas);
    assert.like(lan.mails(), [{ to: ["lab-admin@example.org"] }, { to: [] }]);`,
  "Wait for more before mailing": `await lan.join({ ...nas, services: ["22/tcp"] });
    assert.equal(lan.mails(), []);
    await lan.advance("10s");
    assert.like(lan.mails(), [{ text: /Open ports: 22.tcp/ }]);`,
  "A host that keeps dropping out": `for (const _ of "1234") { await lan.join(nas); await lan.leave(nas.mac); await lan.advance("30min"); }
    assert.like(lan.mails(), [{ subject: /New host/ }, { subject: /keeps dropping out/ }]);`,
  "A tablet's bedtime": `await lan.advance("530min"); await lan.join({ ...laptop, name: "tablet-1" });
    assert.like(lan.mails(), [{ subject: /New host/ }]);
    await lan.advance("20min");
    assert.like(lan.mails(), [{ subject: /outside its hours/ }]);`,
  "An action of your own": `await lan.join(nas); assert.like(lan.log("tickets"), [{ text: /New host/ }]);`,
};

test("every recipe of the cookbook does what it says", { timeout: 300_000 }, async () => {
  const [intro, ...sections] = readFileSync(shipped("docs", "cookbook.md"), "utf8").split(/^## /m);
  expect(intro).not.toContain("```");
  expect(sections.map((section) => section.split("\n")[0])).toEqual(Object.keys(SCENARIOS));
  const home = newHome({ "site/devices.ts": readFileSync(shipped("test", "policy", "devices.ts")) });
  for (const [i, [heading, scenario]] of Object.entries(SCENARIOS).entries()) {
    for (const [, language, code] of sections[i].matchAll(/^```(\w+)\n(.*?)^```/gms))
      home.write({ [`site/${language === "ts" ? `recipe-${i}.ts` : /`(\w+\.\w+)`/.exec(sections[i])?.[1]}`]: code });
    home.write({
      [`site/recipe-${i}.test.ts`]: `import { assert, test } from "lanwarden/test"; import { laptop, nas } from "./devices.ts";
        import "lanwarden/policy/new-hosts"; import "./recipe-${i}.ts";
        test(${JSON.stringify(heading)}, async (lan) => { ${scenario} });`,
    });
  }
  const { stdout, stderr } = await home.run(["test"]);
  expect(stdout.replace(/^ok .*\n/gm, "") + stderr).toBe(`${sections.length} tests passed\n`);
});
