import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { expect, test } from "vitest";
import { listSettings } from "../src/config/catalogue.ts";
import { zeekType } from "../src/logging/formats/ascii.ts";
import { shipped } from "../src/paths.ts";
import { HEALTH_NOTES } from "../src/protocol/report.ts";
import { METRICS } from "../src/web/metrics.ts";
import { OTHER_ROUTES, ROUTES } from "../src/web/routes.ts";
import { find } from "../tools/reference/declarations.ts";
import { referencePages } from "../tools/reference/pages.ts";
import { api, commands, describeScripts, events, fullName, optionTypes, policies } from "../tools/reference/surface.ts";

const read = (file: string) => readFileSync(shipped(file), "utf8");
const filesIn = (folder: string, pattern: RegExp) =>
  readdirSync(shipped(folder), { recursive: true, encoding: "utf8" })
    .filter((name) => pattern.test(name))
    .map((name) => join(folder, name));

/** What a file loads when it runs. Types are not counted. */
function importsOf(file: string) {
  const found = [
    ...read(file).matchAll(/^(?:import|export) (?!type )(?:[^;]*? from )?"([^"]+)"|\bimport\("([^"]+)"\)/gm),
  ].map((match) => match[1] ?? match[2]);
  return found.map((name) => (name.startsWith(".") ? relative(shipped(), shipped(dirname(file), name)) : name));
}

test("the reference pages are what the source says; npm run docs rewrites them", async () => {
  for (const [name, text] of Object.entries(await referencePages())) expect(read(`docs/${name}`)).toBe(text);
});

// Once released, a line of surface.txt stays for good. `npx vitest run -u test/project` adds new ones.
test("the public surface is as promised", async () => {
  const { logs, names } = await describeScripts();
  const members =
    (prefix: string) =>
    ({ name, members: own }) => [`${prefix} ${name}`, ...own.map((member) => `${prefix} ${name}.${member.name}`)];
  const lines = [
    ...[...api(), ...optionTypes()].flatMap(members("api")),
    ...["Lan", "TestDevice", "TestOptions", "assert"]
      .map((name) => find("scripts/test/index.ts", name))
      .flatMap(members("test")),
    ...["Provided", "Seen"].map((name) => find("src/packages/plugin.ts", name)).flatMap(members("plugin")),
    ...events().map(({ signature }) => `event ${signature}`),
    ...Object.keys(HEALTH_NOTES).map((note) => `note ${note}`),
    ...policies().map((name) => `policy ${name}`),
    ...names.map((name) => `option or table ${name}`),
    ...commands().flatMap((command) =>
      ["", ...command.options.map(({ flags }) => ` ${flags}`)].map((flag) => `command ${fullName(command)}${flag}`),
    ),
    ...listSettings().map(({ path }) => `setting ${path}`),
    ...ROUTES.flatMap(({ method, path, parameters }) =>
      ["", ...Object.keys(parameters.shape)].map((name) => `route ${method} ${path} ${name}`.trim()),
    ),
    ...Object.keys(OTHER_ROUTES).map((path) => `route GET ${path}`),
    ...Object.keys(METRICS).map((name) => `metric lanwarden_${name}`),
    ...logs.flatMap(({ path, columns }) =>
      columns.map((column, i) => `column ${path} ${String(i + 1).padStart(2, "0")} ${column.name} ${zeekType(column)}`),
    ),
  ];
  await expect(`${lines.sort().join("\n")}\n`).toMatchFileSnapshot("surface.txt");
});

test("imports run one way", () => {
  // A folder may load those of earlier rows. Files right in src/ are of the second.
  const layers = [
    "values",
    "protocol text .",
    "config packets store",
    "discovery inventory scripting input logging delivery",
    "packages",
    "engine",
    "authoring",
    "health control",
    "web cluster",
    "cli",
  ];
  const folderOf = (file: string) => /^src\/([^/]+)\//.exec(file)?.[1] ?? ".";
  const layerOf = (file: string) => layers.findIndex((row) => row.split(" ").includes(folderOf(file)));
  const isStage = (file: string) => layerOf(file) === 3;
  const wrong = filesIn("src", /\.tsx?$/).flatMap((file) =>
    importsOf(file)
      .filter((other) => other.startsWith("src/") && folderOf(other) !== folderOf(file))
      .filter((other) => layerOf(other) > layerOf(file) || (isStage(file) && isStage(other)))
      .map((other) => `${file} -> ${other}`),
  );
  expect(wrong).toEqual([]);
});

test("policies use the public API alone, and the sandbox's code nothing of Node", () => {
  for (const file of filesIn("scripts/policy", /\.ts$/))
    expect(importsOf(file).filter((other) => !/^(lanwarden$|scripts\/policy\/)/.test(other))).toEqual([]);
  for (const file of filesIn("scripts/base", /\.ts$/))
    expect(importsOf(file).filter((other) => !/^(scripts\/base|src\/(values|protocol))\//.test(other))).toEqual([]);
});

test("links in the manual lead somewhere, and the README lists every page", () => {
  const pages = filesIn("docs", /\.md$/);
  const anchors = (file: string) =>
    [...read(file).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
  const broken = ["README.md", ...pages].flatMap((page) =>
    [
      ...read(page)
        .replace(/```.*?```|`.*?`/gs, "")
        .matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g),
    ].flatMap(([link, path, anchor]) => {
      const file = path ? join(dirname(page), path) : page;
      return existsSync(shipped(file)) && (!anchor || anchors(file).includes(anchor)) ? [] : `${page}: ${link}`;
    }),
  );
  expect(broken).toEqual([]);
  expect(pages.filter((page) => !read("README.md").includes(`(${page})`))).toEqual([]);
});
