/** JSON of any depth can be read, but writing it again would exhaust the stack. */
export const MAX_DEPTH = 100;

export const isShallow = (value: unknown, left = MAX_DEPTH): boolean =>
  typeof value !== "object" ||
  value === null ||
  (left > 0 && Object.values(value).every((each) => isShallow(each, left - 1)));
