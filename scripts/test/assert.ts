function plain(value: unknown): unknown {
  if (typeof value === "bigint") return `${value}n`;
  if (typeof value !== "object" || value === null) return value;
  if (value instanceof RegExp) return String(value);
  if (Symbol.iterator in value) return [...(value as Iterable<unknown>)].map(plain);
  return Object.fromEntries(
    Object.entries(value)
      .sort(([a], [b]) => (a < b ? -1 : 1))
      .map(([key, each]) => [key, plain(each)]),
  );
}

const show = (value: unknown): string => JSON.stringify(plain(value)) ?? "undefined";

function isLike(actual: unknown, expected: unknown): boolean {
  if (expected instanceof RegExp) return typeof actual === "string" && expected.test(actual);
  if (typeof expected !== "object" || expected === null) return Object.is(actual, expected);
  if (typeof actual !== "object" || actual === null) return false;
  if (!Array.isArray(expected))
    return Object.entries(expected).every(([key, each]) => isLike(actual[key as never], each));
  const items = Symbol.iterator in actual ? [...(actual as Iterable<unknown>)] : undefined;
  return items?.length === expected.length && expected.every((each, i) => isLike(items[i], each));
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
