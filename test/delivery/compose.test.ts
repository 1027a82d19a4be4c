import fc from "fast-check";
import { simpleParser } from "mailparser";
import { expect, test } from "vitest";
import { renderMail } from "../../src/delivery/channels/mime.ts";
import { SEEDED } from "../support.ts";
import { hostOf, messageOf, noticeOf, settingsOf } from "./fixtures.ts";

async function shapeWith(name: string) {
  const message = messageOf([noticeOf(`New host (${name})`, { sub: `It is ${name}.`, host: hostOf({ name }) })]);
  const { bytes, envelope } = await renderMail(message, settingsOf().mail, "windows");
  const mail = await simpleParser(bytes);
  expect(mail.subject).toMatch(/^\[lanwarden\] New host \(\P{Cc}*\)$/u);
  expect(mail.text).not.toMatch(/[^\P{Cc}\n]/u);
  return {
    envelope,
    headers: mail.headerLines.map(({ key }) => key),
    lines: mail.text?.split("\n").length,
    tags: String(mail.html).match(/<\/?\w+/g),
  };
}

test("no host name adds a header, a recipient, a line or a tag", async () => {
  const plain = await shapeWith("laptop");
  const odd = [
    "123",
    `"'`,
    "<b>",
    "-",
    "(empty)",
    "\t",
    "\r\nBcc: x@example.org",
    "\0",
    "\udcff",
    "\x1b[2J",
    "  ",
    "=?utf-8?q?=0A?=",
  ];
  const names = fc.string({ unit: fc.constantFrom(...odd), minLength: 1, maxLength: 5 });
  await fc.assert(
    fc.asyncProperty(names, async (name) => void expect(await shapeWith(name)).toEqual(plain)),
    { ...SEEDED, numRuns: SEEDED.numRuns / 5, examples: [...odd, "x".repeat(255)].map((name) => [name] as [string]) },
  );
});

test("a script's own wording replaces the usual, and the suppressed are counted", () => {
  const wording = { subject: "Mine", body: "My text", sections: ["More"] };
  const { subject, text } = messageOf([noticeOf("usual", { wording, suppressed: 3 })]);
  expect(subject).toBe("[lanwarden] Mine");
  expect(text).toMatch(/^My text\n\n3 notices like this one were suppressed since the last.\n\nMore\n\n-- \n/);
});

test("a digest lists every notice, and tells the first of each kind in full", () => {
  const crowd = Array.from({ length: 20 }, (_, i) => noticeOf(`n${i}`, { src: `10.0.0.${i}`, sub: `about ${i}.` }));
  expect(messageOf(crowd).subject).toBe("[lanwarden] 20 notices: Thing 10.0.0.0, 10.0.0.1 and 18 more");
  const { subject, text } = messageOf([...crowd, noticeOf("odd", { note: "Site::Odd_One", sub: "about it." })]);
  expect(subject).toBe("[lanwarden] 21 notices: Thing (20), Odd One (1)");
  expect(text.match(/^ +12:00:00 /gm)).toHaveLength(21);
  expect(text.match(/about .*/g)).toEqual(["about 0.", "about it."]);
});

test("a made-up host of any shape still gives a mail", () => {
  for (const host of [{}, { ips: 5 }, { name: { toString: 1 } }])
    expect(messageOf([noticeOf("Hello", { host: host as never })]).text).toMatch(/^Hello\n/);
});
