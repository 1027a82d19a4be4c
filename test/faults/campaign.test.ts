// Kills the monitor at random moments. FAULT_ROUNDS=200 makes it long, and FUZZ_SEED picks other moments.
import { readdirSync, readFileSync, renameSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import { gunzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { dhcpRequest } from "../lab/frames.ts";
import { macFor } from "../lab/lab.ts";
import { eventually, newLab, SEEDED } from "../support.ts";

const ROUNDS = Number(process.env.FAULT_ROUNDS ?? 6);
const LOCAL = `import { Input, Log, every, t } from "lanwarden";
import "lanwarden/policy/new-hosts";
const table = Input.table({ source: "table.tsv", mode: "reread", key: { n: t.count } });
const ticks = Log.stream("Ticks::LOG", { size: t.count });
every("20ms", () => ticks.write({ size: table.size }));`;
const SETTINGS = [
  "logs.rotate=1s",
  "discovery.interval=200ms",
  "discovery.wait=50ms",
  "discovery.rate=0",
  "mail.max_per_hour=0",
].flatMap((each) => ["--set", each]);

test("every host that joined has its notice and its mail, no archive is damaged, and the store opens", {
  timeout: 60_000 + ROUNDS * 20_000,
}, async (context) => {
  const lab = await newLab(context, {
    cidr: "10.1.0.0/22",
    files: { "site/local.ts": LOCAL, "site/table.tsv": "n\n" },
  });
  const servers = [await lab.smtp()];
  const args = ["run", lab.cidr, ...servers[0].settings, ...SETTINGS];
  await lab.run([...args, "--once"]);
  const step = fc.record({
    pause: fc.integer({ min: 0, max: 400 }),
    action: fc.constantFrom("announce", "announce", "join", "table", "mail server"),
  });
  const rounds = fc.sample(
    fc.record({ steps: fc.array(step, { minLength: 2, maxLength: 6 }), early: fc.nat(4), last: fc.nat(60) }),
    { seed: SEEDED.seed, numRuns: ROUNDS },
  );
  const joined: string[] = [];
  let isServing = true;

  for (const { steps, early, last } of rounds) {
    const monitor = lab.start(args);
    if (early > 0) await monitor.says("logs are in");
    for (const { pause, action } of steps) {
      await setTimeout(pause);
      if (action === "table") {
        lab.home.write({ "site/table.new": `n\n${Array.from({ length: pause }, (_, n) => `${n}\n`).join("")}` });
        renameSync(lab.home.path("site/table.new"), lab.home.path("site/table.tsv"));
      } else if (action === "mail server") {
        await (isServing ? servers.at(-1).close() : lab.smtp().then((server) => servers.push(server)));
        isServing = !isServing;
      } else {
        const ip = lab.address(10 + joined.length);
        joined.push(macFor(ip));
        lab.join(ip);
        if (action === "announce") await lab.inject(dhcpRequest(macFor(ip), ip, `host-${joined.length}`));
      }
    }
    await setTimeout(last);
    await monitor.stop("SIGKILL");
  }

  if (!isServing) servers.push(await lab.smtp());
  expect(await lab.run([...args, "--once"])).toMatchObject({ code: 0 });
  const mailsOf = (mac: string) =>
    new Set(
      servers
        .flatMap(({ mails }) => mails)
        .filter(({ text }) => text.includes(mac))
        .map(({ messageId }) => messageId),
    );
  await eventually(() => joined.every((mac) => mailsOf(mac).size > 0));
  const notices = JSON.parse((await lab.run(["notices", "--note", "New_Host", "--limit", "10000", "--json"])).stdout);
  expect(notices.map(({ host, outcome }) => `${host.mac} ${outcome}`).sort()).toEqual(
    joined.map((mac) => `${mac} sent`).sort(),
  );
  expect(joined.filter((mac) => mailsOf(mac).size !== 1)).toEqual([]);
  const logged = (await lab.run(["logs", "hosts", "--where", "event=new", "--fields", "mac"])).stdout;
  expect(joined.filter((mac) => !logged.includes(mac))).toEqual([]);

  const archives = readdirSync(lab.home.path("logs"), { recursive: true, encoding: "utf8" }).filter((name) =>
    name.endsWith(".gz"),
  );
  expect(archives.length).toBeGreaterThan(ROUNDS);
  for (const name of archives) {
    const lines = gunzipSync(readFileSync(lab.home.path("logs", name)))
      .toString()
      .split("\n");
    const width = lines.find((line) => line.startsWith("#fields")).split("\t").length - 1;
    expect([name, lines.pop(), lines.filter((line) => line[0] !== "#" && line.split("\t").length !== width)]).toEqual([
      name,
      "",
      [],
    ]);
  }
  expect(lab.home.list("logs/.rotating")).toEqual([]);
  expect((await lab.run(["doctor"])).stdout).toMatch(new RegExp(`ok +state +${joined.length + 1} hosts known`));
});
