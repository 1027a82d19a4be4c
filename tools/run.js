// Runs one of the project's TypeScript tools, which Node 20 cannot do unaided: node tools/run.js FILE [ARG...]
import { basename, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { build } from "esbuild";

const [entry] = process.argv.splice(2, 1);
// In dist/, so that src/paths.ts finds the package from there.
const outfile = resolve("dist", `.tool-${basename(entry, ".ts")}.js`);
await build({ entryPoints: [entry], outfile, bundle: true, format: "esm", platform: "node", packages: "external" });
await import(pathToFileURL(outfile).href);
