import * as z from "zod";
import { settingsSchema } from "./schema.ts";

export interface SettingEntry {
  /** Dotted, without the indexes of lists. */
  path: string;
  description?: string;
  default?: unknown;
}

function walk(schema: z.core.$ZodType, path: string, entries: SettingEntry[]): void {
  const entry: SettingEntry = { path, description: z.globalRegistry.get(schema)?.description };
  let inner = schema;
  for (;;) {
    if (inner instanceof z.ZodPrefault) entry.default = inner.def.defaultValue;
    if (inner instanceof z.ZodPrefault || inner instanceof z.ZodOptional) inner = inner.def.innerType;
    else if (inner instanceof z.ZodPipe) inner = inner.def.out;
    else if (inner instanceof z.ZodArray) inner = inner.def.element;
    else break;
  }
  if (path) entries.push(entry);
  if (inner instanceof z.ZodRecord && inner.def.valueType instanceof z.ZodObject) {
    for (const [name, child] of Object.entries(inner.def.valueType.shape)) walk(child, `${path}.NAME.${name}`, entries);
  }
  if (!(inner instanceof z.ZodObject)) return;
  for (const [name, child] of Object.entries(inner.shape)) walk(child, path ? `${path}.${name}` : name, entries);
}

/** Every setting and section, in the order of the schema. */
export function listSettings(): SettingEntry[] {
  const entries: SettingEntry[] = [];
  walk(settingsSchema, "", entries);
  return entries;
}
