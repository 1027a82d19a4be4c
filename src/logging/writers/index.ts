import { asciiFormat } from "../formats/ascii.ts";
import { jsonFormat } from "../formats/json.ts";
import { sqliteWriter } from "./sqlite.ts";
import { textWriter } from "./text.ts";
import type { WriterFactory } from "./writer.ts";

export const BUILT_IN_WRITERS: Record<string, WriterFactory> = {
  ascii: ({ path, columns, options }) => textWriter(asciiFormat(path, columns, options), options),
  json: ({ columns, options }) => textWriter(jsonFormat(columns, options), options),
  sqlite: sqliteWriter,
};
