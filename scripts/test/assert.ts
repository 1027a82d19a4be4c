function plain(value: unknown): unknown {
  if (typeof value === "bigint") return `${value}n`;
  // JSON would make null or {} of these, and so call different values equal.
  if (typeof value === "number" && !Number.isFinite(value)) return `<${value}>`;
  if (typeof value === "function" || typeof value === "symbol") return `<${String(value)}>`;
  if (typeof value !== "object" || value === null) return value;
  if (value instanceof RegExp || value instanceof Error) return String(value);
  if (value instanceof Date) return `<${value.toJSON()}>`;
  if (value instanceof Promise) throw new TypeError("a promise cannot be compared: is an await missing?");
  if (Symbol.iterator in value) return [...(value as Iterable<unknown>)].map(plain);
  return Object.fromEntries(
    Object.entries(value)
      .sort(([a], [b]) => (a < b ? -1 : 1))
      .map(([key, each]) => [key, plain(each)]),
  );
}

const show = (value: unknown): string => JSON.stringify(plain(value)) ?? "undefined";

function isLike(actual: unknown, expected: unknown): boolean {
  if (expected instanceof RegExp) return typeof actual === "string" && actual.search(expected) >= 0;
  if (typeof expected !== "object" || expected === null) return Object.is(actual, expected);
  if (typeof actual !== "object" || actual === null) return false;
  if (expected instanceof Date || expected instanceof Promise) return show(actual) === show(expected);
  if (!(Symbol.iterator in expected))
    return Object.entries(expected).every(([key, each]) => isLike(actual[key as never], each));
  const wanted = [...(expected as Iterable<unknown>)];
  const items = Symbol.iterator in actual ? [...(actual as Iterable<unknown>)] : undefined;
  return items?.length === wanted.length && wanted.every((each, i) => isLike(items[i], each));
}

function check(holds: boolean, actual: unknown, expected: string): void {
  if (!holds) throw new Error(`expected ${expected}\nbut got  ${show(actual).slice(0, 2000)}`);
}

/** Checks that fail the test. */
export const assert = {
  /**
   * The two are the same, however deep.
   * @example assert.equal(lan.mails().length, 1);
   */
  equal: (actual: unknown, expected: unknown): void => check(show(actual) === show(expected), actual, show(expected)),
  /**
   * It has at least what is expected. Lists must be of one length, and a regular expression matches text.
   * @example assert.like(lan.mails(), [{ subject: /New host/ }]);
   */
  like: (actual: unknown, expected: unknown): void => check(isLike(actual, expected), actual, show(expected)),
  /** It is truthy. */
  ok: (actual: unknown): void => check(Boolean(actual), actual, "something truthy"),
};
