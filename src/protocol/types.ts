export type AtomKind =
  "bool" | "int" | "count" | "double" | "time" | "interval" | "string" | "enum" | "addr" | "subnet" | "port" | "mac";

/** One column of a log or an input. Nested records are flattened into these. */
export interface Column {
  /** Its name, with a dot after each record that it lies in. */
  name: string;
  kind: AtomKind;
  /** Present when the column holds many values of `kind`. */
  container?: "set" | "vector";
  /** It may be unset. */
  optional: boolean;
  /** What it holds, for the reference. */
  doc?: string;
}

export type Atom = boolean | number | bigint | string;

/** The value of a column; undefined is unset. */
export type Cell = Atom | (Atom | undefined)[] | undefined;

/** What a value of each kind looks like, for error messages. */
export const EXPECTED: Record<AtomKind, string> = {
  bool: "true or false",
  int: "a whole number",
  count: "a whole number that is not negative",
  double: "a number",
  time: "a time",
  interval: "an interval",
  string: "a string",
  enum: "a string",
  addr: "an IP address",
  subnet: "a subnet such as 10.0.0.0/24",
  port: "a port such as 80/tcp",
  mac: "a MAC address",
};
