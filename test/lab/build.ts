import { execFileSync } from "node:child_process";
import { buildSync } from "esbuild";
import { shipped } from "../../src/paths.ts";

export function buildAgent() {
  const [entry, outfile] = [shipped("test", "lab", "agent.ts"), shipped("dist", ".lab-agent.js")];
  buildSync({ entryPoints: [entry], outfile, bundle: true, format: "esm", platform: "node", packages: "external" });
}

/** Tests run the built command, so vitest builds it first. */
export function setup() {
  execFileSync(process.execPath, [shipped("tools", "build.js")], { stdio: "inherit" });
  buildAgent();
}
