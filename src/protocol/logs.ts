import type { Column } from "./types.ts";

/** A writer's options. The names are Zeek's. */
export interface WriterOptions {
  separator: string;
  set_separator: string;
  empty_field: string;
  unset_field: string;
  meta_prefix: string;
  enable_utf_8: boolean;
  include_meta: boolean;
  tsv: boolean;
  gzip_level: number;
  output_to_stdout: boolean;
  json_timestamps: (typeof TIMESTAMP_FORMATS)[number];
  json_include_unset_fields: boolean;
}

/** One log: where the rows of one filter with one path go. */
export interface LogTarget {
  id: number;
  /** A plain file name, without an extension. */
  path: string;
  columns: Column[];
  writer: string;
  /** Absent: as the settings say. So is `rotate`. */
  options?: Partial<WriterOptions>;
  rotate?: number;
}

/**
 * Log rows, packed as numbers and one joined string: the cheapest form to take out of QuickJS.
 *
 * A row is its target's id, its masks and then each column that is set. If any column is optional, there is a mask
 * for each MASK_BITS columns, whose bits tell which optional ones are set. A container is its length and then for each
 * element 0 (unset), or 1 and its value. A string is its length, and that much of `text`. An int or count past 2^53
 * is NaN and then its digits, as a string.
 */
export interface RowBatch {
  numbers: Float64Array;
  text: string;
}

export const MASK_BITS = 30;

export const TIMESTAMP_FORMATS = ["epoch", "millis", "millis_unsigned", "iso8601"] as const;

export const DEFAULT_WRITER_OPTIONS: WriterOptions = {
  separator: "\t",
  set_separator: ",",
  empty_field: "(empty)",
  unset_field: "-",
  meta_prefix: "#",
  enable_utf_8: true,
  include_meta: true,
  tsv: false,
  gzip_level: 0,
  output_to_stdout: false,
  json_timestamps: "epoch",
  json_include_unset_fields: false,
};
