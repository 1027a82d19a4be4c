import type { AtomKind } from "../../src/protocol/types.ts";
import type { Interval } from "../../src/values/interval.ts";
import { quote } from "../../src/values/text.ts";
import { convertValue, type Shape } from "./values.ts";

type Presence = "required" | "optional" | "default";

/** The type of a column. Scripts read it as `Out` and may write it as `In`. */
export class Type<Out = unknown, In = unknown, P extends Presence = Presence> {
  declare readonly _types: { read: Out; written: In; presence: P };

  /** @internal */
  constructor(readonly shape: Shape) {
    Object.freeze(shape);
    Object.freeze(this);
  }

  /** The value may be absent. */
  optional(): Type<Out, In, "optional"> {
    return new Type({ ...this.shape, optional: true });
  }

  /** An absent value is this one. */
  default(value: In): Type<Out, In, "default"> {
    return new Type({ ...this.shape, fallback: convertValue(this.shape, value, "the default") });
  }

  /** The value in its canonical form, or nothing if it is not of this type: `t.mac.parse("00-1A-2B-3C-4D-5E")`. */
  parse(value: unknown): Out | undefined {
    try {
      return convertValue(this.shape, value, "the value") as Out;
    } catch {
      return undefined;
    }
  }

  /** Says what the value means. */
  doc(text: string): Type<Out, In, P> {
    return new Type({ ...this.shape, doc: text });
  }
}

/** Columns by name. */
export type Fields = Record<string, Type>;

type Flat<T> = { [K in keyof T]: T[K] } & {};
type Having<F extends Fields, P> = { [K in keyof F]: F[K]["_types"]["presence"] extends P ? K : never }[keyof F];

/** A row of these columns, as scripts read it. */
export type Row<F extends Fields> = Flat<
  { [K in Having<F, "required" | "default">]: F[K]["_types"]["read"] } & {
    [K in Having<F, "optional">]?: F[K]["_types"]["read"];
  }
>;

/** A row of these columns, as scripts may write it. */
export type RowInput<F extends Fields> = Flat<
  { [K in Having<F, "required">]: F[K]["_types"]["written"] } & {
    [K in Having<F, "optional" | "default">]?: F[K]["_types"]["written"] | undefined;
  }
>;

export function shapeOf(type: unknown, what: string): Shape {
  if (type instanceof Type) return type.shape;
  const hint = typeof type === "function" ? "; were brackets left out, as in t.string.optional()?" : "";
  throw new TypeError(`${what} must be a type such as t.string, not ${quote(type)}${hint}`);
}

/** The shape of a record of these columns. */
export function recordShape(fields: Fields, what: string): Shape {
  if (typeof fields !== "object" || fields === null || fields instanceof Type || Array.isArray(fields)) {
    throw new TypeError(`${what} must be columns by name, such as { name: t.string }`);
  }
  const entries = Object.entries(fields).map(([name, type]) => [name, shapeOf(type, `column ${name}`)] as const);
  return { fields: Object.freeze(entries) };
}

const atom = <Out, In = Out>(kind: AtomKind): Type<Out, In, "required"> => new Type({ kind });

function container(name: "set" | "vector", element: Type): Shape {
  const { kind, container: nested } = shapeOf(element, `the element of a ${name}`);
  if (!kind || nested) throw new TypeError(`a ${name} cannot hold sets, vectors or records`);
  return { kind, container: name };
}

/** Any iterable but a string, whose letters are never what is meant. */
type Many<T> = Iterable<T> & object;

/**
 * The types of columns, named as in Zeek.
 * @example const columns = { ts: t.time, mac: t.mac.optional(), tags: t.set(t.string).default([]) };
 */
export const t = {
  bool: atom<boolean>("bool"),
  /** Past 2^53 it is a bigint. So is a count. */
  int: atom<number, number | bigint>("int"),
  count: atom<number, number | bigint>("count"),
  double: atom<number>("double"),
  /** Seconds since the epoch. */
  time: atom<number, number | Date>("time"),
  /** Seconds. */
  interval: atom<number, Interval>("interval"),
  string: atom<string>("string"),
  enum: atom<string>("enum"),
  addr: atom<string>("addr"),
  subnet: atom<string>("subnet"),
  /** Such as `"80/tcp"`. */
  port: atom<string, string | number>("port"),
  mac: atom<string>("mac"),
  set: <Out, In>(element: Type<Out, In>): Type<ReadonlySet<Out>, Many<In>, "required"> =>
    new Type(container("set", element)),
  vector: <Out, In>(element: Type<Out, In>): Type<readonly Out[], Many<In | undefined>, "required"> =>
    new Type(container("vector", element)),
  /** In a file its columns are named `outer.inner`. */
  record: <F extends Fields>(fields: F): Type<Row<F>, RowInput<F>, "required"> =>
    new Type(recordShape(fields, "a record")),
};
