import { writeFileSync } from "node:fs";
import { shipped } from "../../src/paths.ts";
import { referencePages } from "./pages.ts";

for (const [name, text] of Object.entries(await referencePages())) writeFileSync(shipped("docs", name), text);
