// Builds dist/: the command, the sandbox worker, the "lanwarden" module and the vendor table.
// Libraries that every start needs are bundled, which saves about 0.2 s a start. They are the
// devDependencies that src/ imports; what package.json lists as dependencies stays outside.
import { execFileSync } from "node:child_process";
import { chmodSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
const manifest = JSON.parse(readFileSync("package.json", "utf8"));
rmSync("dist", { recursive: true, force: true });

const { metafile } = await build({
  entryPoints: { cli: "src/cli/main.ts", worker: "src/scripting/worker.ts", node: "src/cluster/member/child.ts" },
  outdir: "dist",
  bundle: true,
  splitting: true,
  format: "esm",
  platform: "node",
  target: "node20",
  mainFields: ["module", "main"],
  external: Object.keys(manifest.dependencies),
  metafile: true,
  // Bundled CommonJS libraries require Node's own modules.
  banner: {
    js: 'import { createRequire as __require_for } from "node:module"; const require = __require_for(import.meta.url);',
  },
});
chmodSync("dist/cli.js", 0o755);

await build({
  entryPoints: ["scripts/base/realm.ts"],
  outfile: "dist/base.js",
  bundle: true,
  format: "esm",
  target: "es2023",
  // QuickJS has no optimiser: constants are inlined here or not at all.
  minifySyntax: true,
  minifyWhitespace: true,
});

const page = await build({
  entryPoints: ["app.tsx", "app.css", "index.html", "icon.svg"].map((name) => `src/web/page/${name}`),
  outdir: "dist/page",
  loader: { ".html": "copy", ".svg": "copy" },
  bundle: true,
  format: "esm",
  minify: true,
  metafile: true,
});

// The types that script authors get, compiled from the module itself.
execFileSync(process.execPath, ["node_modules/typescript/bin/tsc", "--project", "tools/tsconfig.types.json"], {
  stdio: "inherit",
});
writeFileSync(
  "dist/types/lanwarden.d.ts",
  `${readFileSync("dist/types/scripts/base/index.d.ts", "utf8").replaceAll('"./', '"./scripts/base/').replaceAll('"../../', '"./')}
declare global {
  var console: typeof import("./scripts/base/print.ts").scriptConsole;
}
`,
);

// Sorted lines of prefix and name, searched in place: the registry as one object would take 30 MB.
const registry = createRequire(import.meta.url)("oui-data");
const vendors = Object.entries(registry).map(([prefix, entry]) => {
  const name = entry.split("\n")[0].replace(/\s+/g, " ").trim();
  return `${prefix.toLowerCase()}\t${name}\n`;
});
writeFileSync("dist/vendors.tsv", vendors.sort().join(""));

const bundled = Object.keys({ ...metafile.inputs, ...page.metafile.inputs }).flatMap(
  (file) => file.match(/.*node_modules\/(@[^/]+\/)?[^/]+/)?.[0] ?? [],
);
const licences = [...new Set([...bundled, "node_modules/oui-data"])].sort().map((folder) => {
  const { name, version, license, author } = JSON.parse(readFileSync(`${folder}/package.json`, "utf8"));
  const file = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
  const text = file ? readFileSync(`${folder}/${file}`, "utf8") : `By ${author?.name ?? author}\n`;
  return `== ${name} ${version} (${license})\n\n${text}\n`;
});
writeFileSync("dist/LICENSES.txt", licences.join(""));
