import { execFileSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { shipped } from "../src/paths.ts";
import { Process } from "./lab/process.ts";
import { newHome, newLab, unless } from "./support.ts";

/** A repository of the files as they are now, committed or not. */
function snapshot(folder: string) {
  const git = (cwd: string, ...args: string[]) => execFileSync("git", args, { cwd, encoding: "utf8" });
  for (const file of git(shipped(), "ls-files", "--cached", "--others", "--exclude-standard").split("\n")) {
    if (file && existsSync(shipped(file))) cpSync(shipped(file), `${folder}/${file}`);
  }
  git(folder, "init", "--quiet");
  git(folder, "add", ".");
  git(
    folder,
    "-c",
    "user.name=test",
    "-c",
    "user.email=test@example.org",
    "-c",
    "commit.gpgsign=false",
    "commit",
    "--quiet",
    "-m",
    "snapshot",
  );
}

/** better-sqlite3's installer takes this in place of a download, or of minutes of compiling. */
function offerPrebuilt(folder: string) {
  const module = shipped("node_modules", "better-sqlite3");
  const { version } = JSON.parse(readFileSync(`${module}/package.json`, "utf8"));
  mkdirSync(folder);
  execFileSync("tar", [
    "czf",
    `${folder}/better-sqlite3-v${version}-node-v${process.versions.modules}-${process.platform}-${process.arch}.tar.gz`,
    "-C",
    module,
    "build/Release/better_sqlite3.node",
  ]);
}

test("installed from a tarball and from a git URL, it does its main job", { timeout: 400_000 }, async (context) => {
  unless(context, !existsSync(shipped(".git")) && "this is no git checkout");
  const lab = await newLab(context);
  const work = newHome({ "from-git/package.json": "{}" });
  snapshot(work.path("repository"));
  offerPrebuilt(work.path("prebuilt"));
  const npm = async (cwd: string, ...args: string[]) => {
    const inherited = Object.entries(process.env).filter(
      ([name]) => !/^npm_(package|lifecycle|config_(local_)?prefix)/.test(name),
    );
    const env = {
      ...Object.fromEntries(inherited),
      npm_config_better_sqlite3_local_prebuilds: work.path("prebuilt"),
      npm_config_prefer_offline: "true",
      npm_config_audit: "false",
    };
    const { code, stdout, stderr } = await new Process(["npm", ...args], { cwd, env }).ended;
    expect(code, stderr).toBe(0);
    return stdout.trim();
  };
  // Packing would rebuild dist/ under the other tests, so it is done on a copy.
  cpSync(shipped("dist"), work.path("copy", "dist"), { recursive: true });
  cpSync(work.path("repository"), work.path("copy"), { recursive: true });
  work.write({ "copy/tools/build.js": "" });
  const tarball = work.path("copy", (await npm(work.path("copy"), "pack", "--silent")).split("\n").at(-1));
  await Promise.all([
    npm(work.root, "install", "--global", "--prefix", work.path("global"), tarball),
    npm(work.path("from-git"), "install", `git+file://${work.path("repository")}`),
  ]);

  lab.join("192.168.1.10");
  for (const [home, command] of Object.entries({
    a: work.path("global/bin/lanwarden"),
    b: work.path("from-git/node_modules/.bin/lanwarden"),
  })) {
    const run = async (...args: string[]) => {
      const { code, stderr } = await lab.spawn([command, ...args, "--home", home]).ended;
      expect(code, stderr).toBe(0);
    };
    await run("init");
    await run("run", lab.cidr, "--once", "--set", "cluster.listen=tcp://127.0.0.1:5555");
    expect(lab.home.rows(`${home}/logs/current/hosts.log`).map(({ ip, vendor }) => `${ip} ${vendor}`)).toContain(
      "192.168.1.10 Apple, Inc.",
    );
    expect((await lab.home.mails(`${home}/logs/mail`)).map(({ subject }) => subject)).toEqual([
      "[lanwarden] First sweep of 192.168.1.0/24: 2 hosts",
    ]);
  }
});
