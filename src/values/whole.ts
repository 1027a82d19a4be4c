const LIMITS = { int: [-(2n ** 63n), 2n ** 63n - 1n], count: [0n, 2n ** 64n - 1n] } as const;

/** A 64-bit int or count as a number where that is exact, else as a bigint; nothing if it is out of range. */
export function wholeNumber(kind: "int" | "count", value: bigint): number | bigint | undefined {
  const [least, most] = LIMITS[kind];
  if (value < least || value > most) return undefined;
  return Number.isSafeInteger(Number(value)) ? Number(value) : value;
}
