import { DEFAULT_WRITER_OPTIONS, TIMESTAMP_FORMATS, type WriterOptions } from "../../../src/protocol/logs.ts";
import { checkOptions, choiceArgument } from "../runtime/arguments.ts";
import { wrongValue } from "../values.ts";

export function checkWriterOptions(options: Partial<WriterOptions>): void {
  checkOptions(options, Object.keys(DEFAULT_WRITER_OPTIONS), "a writer");
  for (const [name, value] of Object.entries(options)) {
    const type = typeof DEFAULT_WRITER_OPTIONS[name as keyof WriterOptions];
    if (typeof value !== type) wrongValue(name, value, `a ${type}`);
    if (name === "json_timestamps") choiceArgument(value as string, TIMESTAMP_FORMATS, name);
    if (name === "gzip_level" && !/^\d$/.test(String(value))) wrongValue(name, value, "0 to 9");
    if (/[\r\n]/.test(String(value))) wrongValue(name, value, "text on one line");
    if (name.endsWith("separator") && !/^[^\\]+$/.test(String(value))) {
      wrongValue(name, value, "some text without backslashes");
    }
  }
}
