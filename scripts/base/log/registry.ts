import { quote } from "../../../src/values/text.ts";
import { checkOptions, choiceArgument, textArgument } from "../runtime/arguments.ts";
import type { Fields, RowInput } from "../types.ts";
import { defaultPath } from "./paths.ts";
import { Stream } from "./stream.ts";

export interface StreamOptions {
  /** The log's name. By default it follows from the id: `FooBar::LOG` is `foo_bar`. */
  path?: string;
  /** What the stream is for. */
  doc?: string;
}

const streams = new Map<string, Stream<never>>();

export function createStream<F extends Fields>(
  id: string,
  fields: F,
  options: StreamOptions = {},
): Stream<RowInput<F>> {
  if (streams.has(textArgument(id, "a stream's id"))) {
    throw new Error(`there is a stream ${quote(id)} already; Log.get(${quote(id)}) gives it`);
  }
  checkOptions(options, ["path", "doc"], "a stream");
  const stream = new Stream<RowInput<F>>(id, fields, options.path ?? defaultPath(id), options.doc);
  streams.set(id, stream as unknown as Stream<never>);
  return stream;
}

export function getStream(id: string): Stream {
  return streams.get(choiceArgument(id, [...streams.keys()], "stream")) as unknown as Stream;
}

export function listStreams(): Stream[] {
  return [...streams.values()] as unknown as Stream[];
}
