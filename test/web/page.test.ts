import { execFileSync } from "node:child_process";
import { chromium } from "playwright-core";
import { expect, test } from "vitest";
import { dhcpRequest } from "../lab/frames.ts";
import { macFor } from "../lab/lab.ts";
import { hasProgram } from "../lab/namespaces.ts";
import { newLab, unless } from "../support.ts";
import { serve } from "./served.ts";

const HOSTILE = `<img src=x onerror="document.title='run'">\u202e`;
const soon = { timeout: 20_000 };

async function openBrowser(context) {
  unless(context, !hasProgram("chromium") && "chromium is not installed");
  const executablePath = execFileSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).trim();
  // No name resolves, so the browser reaches nothing but loopback.
  const browser = await chromium.launch({
    executablePath,
    args: ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--disable-quic", "--no-proxy-server"],
  });
  context.onTestFinished(() => browser.close());
  const page = await browser.newPage();
  const faults: string[] = [];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("console", (message) => /Content Security|Trusted/.test(message.text()) && faults.push(message.text()));
  page.on("request", (request) => request.url().startsWith("http://127.0.0.1:") || faults.push(request.url()));
  return { page, faults };
}

test("an admin logs in, sees a newcomer arrive, approves it by keyboard and looks around", async (context) => {
  const lab = await newLab(context);
  const { page, faults } = await openBrowser(context);
  lab.join("192.168.1.10");
  const { url, token, json } = await serve(lab);
  await page.goto(url);
  await page.getByLabel("Token").fill("wrong");
  await page.keyboard.press("Enter");
  expect(await page.getByRole("alert").textContent()).toBe("That is not the token.");
  await page.getByLabel("Token").fill(token);
  await page.keyboard.press("Enter");
  const rows = page.locator("tbody tr");
  await expect.poll(() => rows.count(), soon).toBe(2);

  await lab.inject(dhcpRequest(macFor("192.168.1.77"), "192.168.1.77", HOSTILE));
  await expect.poll(() => rows.count(), soon).toBe(3);
  expect(await rows.first().getAttribute("class")).toBe("fresh");
  expect(await rows.first().getByRole("link").textContent()).toBe(HOSTILE.replace("\u202e", "\\u202e"));

  await page.keyboard.press("/");
  await page.keyboard.type("00-1B-63-A8-01-4D");
  await expect.poll(() => rows.count(), soon).toBe(1);
  for (let i = 0; i < 30 && (await page.evaluate(() => document.activeElement.textContent)) !== "Approve"; i++)
    await page.keyboard.press("Tab");
  await page.keyboard.press("Enter");
  await rows.getByText("Approved").waitFor();
  expect((await json("/api/hosts/192.168.1.77")).approved).toBe(true);

  await rows.getByRole("link").click();
  await page.getByRole("img", { name: /192\.168\.1\.77, up/ }).waitFor();
  await page.getByLabel("Name").fill("camera");
  await page.keyboard.press("Enter");
  await page.getByRole("heading", { name: "camera" }).waitFor();

  await page.setViewportSize({ width: 360, height: 700 });
  await page.emulateMedia({ colorScheme: "dark" });
  const views = { Subnets: "3 used, 251 free", Notices: "NewHosts::New_Host", Health: "healthy", Hosts: "camera" };
  for (const [tab, text] of Object.entries(views)) {
    await page.getByRole("link", { name: tab, exact: true }).click();
    await page.getByText(text, { exact: true }).waitFor();
    expect([tab, await page.evaluate(() => document.documentElement.scrollWidth)]).toEqual([tab, 360]);
  }
  expect(await page.evaluate(() => getComputedStyle(document.body).backgroundColor)).toBe("rgb(15, 19, 24)");
  expect([await page.title(), await page.context().cookies(), faults]).toEqual(["lanwarden", [], []]);
});

test("10,000 hosts are drawn a page at a time, and all are searched and sorted", async (context) => {
  const addresses = Array.from({ length: 10_000 }, (_, i) => `10.0.${i >> 8}.${i & 255}`);
  const lab = await newLab(context, {
    files: { "hosts.csv": `mac,ip,name\n${addresses.map((ip, i) => `${macFor(ip)},${ip},host-${i}\n`).join("")}` },
  });
  const { page, faults } = await openBrowser(context);
  await lab.run(["import", "hosts.csv"]);
  const { url, token } = await serve(lab);
  await page.goto(`${url}/#token=${token}`);
  await page.getByText("1 to 100 of 10,001 hosts").waitFor();
  expect([await page.locator("tbody tr").count(), page.url()]).toEqual([100, `${url}/#/`]);
  await page.getByLabel("Search").fill("10.0.39.0/24");
  for (const _ of ["ascending", "descending"]) await page.getByRole("button", { name: /^Address/ }).click();
  await expect
    .poll(() => page.locator("tbody a").allTextContents(), soon)
    .toEqual(Array.from({ length: 16 }, (_, i) => `host-${9999 - i}`));
  expect(faults).toEqual([]);
});
