// Notices through the real monitor and commands.
import { expect, test } from "vitest";
import { eventually, newLab } from "../support.ts";

const LOCAL = `import { Notice, on, print, State } from "lanwarden";
const starts = State.map<string, number>({ name: "Site::starts", persistent: true });
Notice.emailed.add("Site::Once");
Notice.policy((n) => { if (n.note === "Site::Muted") n.actions.delete("email"); });
on("init", () => {
  starts.set("n", (starts.get("n") ?? 0) + 1);
  print("start", starts.get("n"));
  for (const _ of [1, 2]) Notice.raise({ note: "Site::Once", msg: "once", identifier: "x" });
  if (starts.get("n") !== 1) return;
  Notice.raise({ note: "Site::Muted", actions: ["email"], ts: Number.NaN });
  Notice.raise({ note: "Site::Noise" });
});`;

test.concurrent("mail, suppression and state survive kill -9, and `notices` says what became of each", async (context) => {
  const config =
    "mail: {to: admin@example.org, smtp: {host: 127.0.0.1, port: 2525, security: none}}\nnotices: {ignored: Site::Noise}";
  const lab = await newLab(context, { files: { "site/local.ts": LOCAL, "site/config.yaml": config } });
  const first = lab.start(["run"]);
  await first.says("stays queued");
  await first.stop("SIGKILL");
  const [queued] = JSON.parse((await lab.run(["notices", "--json"])).stdout);
  expect(queued).toMatchObject({ outcome: "queued", deliveries: [{ error: expect.stringMatching(/refused/i) }] });

  const smtp = await lab.smtp();
  const second = lab.start(["run"]);
  await second.says("start 2");
  await eventually(() => second.events("sent").length > 0);
  await second.stop();
  expect(smtp.mails).toMatchObject([{ subject: "[lanwarden] once", date: new Date(Math.floor(queued.time) * 1000) }]);
  expect((await lab.run(["notices"])).stdout.split("\n").slice(1, -1)).toEqual([
    expect.stringMatching(
      /Site::Once +once +sent +to admin@example.org; raised by site\/local.ts:\d+; decided by Notice.emailed; 3 more suppressed until 2/,
    ),
    expect.stringMatching(/Site::Muted +- +logged +it has no email action; decided by site\/local.ts:4$/),
    expect.stringMatching(/Site::Noise +- +ignored .*decided by notices.ignored$/),
  ]);
});

test.concurrent("`mail test` tries every channel, and fails if one does", async (context) => {
  const lab = await newLab(context);
  const smtp = await lab.smtp();
  const hook = "webhooks.chat.url=http://127.0.0.1:8099/s3cret";
  const result = await lab.run(["mail", "test", "me@example.org", ...smtp.settings, "--set", hook]);
  expect(result).toEqual({
    code: 1,
    stdout: "127.0.0.1:2525 accepted the message for me@example.org\n",
    stderr: expect.stringMatching(/webhook chat: connect failed: connection refused\n$/),
  });
  expect(smtp.mails).toMatchObject([{ subject: "[lanwarden] Test message", recipients: ["me@example.org"] }]);
});
