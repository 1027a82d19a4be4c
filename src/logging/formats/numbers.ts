/** C's `%.6f`, which unlike `toFixed` rounds exact ties to even and never uses an exponent. */
export function fixed6(value: number): string {
  if (value >= 0 && value < 2 ** 53) {
    const whole = Math.floor(value);
    const micro = (value - whole) * 1e6;
    const rounded = Math.round(micro);
    if (rounded < 1e6 && Math.abs(micro - rounded) < 0.499) return `${whole}.${String(1e6 + rounded).slice(1)}`;
  }
  if (Math.abs(value) >= 1e21) return `${BigInt(value)}.000000`;
  // Only an odd multiple of 1/128 has a 5 as its seventh and last decimal.
  if (Math.abs((value * 128) % 2) === 1) {
    const truncated = value.toFixed(7).slice(0, -1);
    if (Number(truncated.at(-1)) % 2 === 0) return truncated;
  }
  return value.toFixed(6);
}

/** A double as Zeek logs it. */
export function formatDouble(value: number): string {
  if (!Number.isFinite(value)) return Number.isNaN(value) ? "nan" : value > 0 ? "inf" : "-inf";
  const text = fixed6(value)
    .replace(/\.?0+$/, "")
    .replace(/^-0$/, "0");
  return Math.abs(value - Math.round(value)) < 1e-9 ? `${text}.0` : text;
}
