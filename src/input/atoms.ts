// Reads one value from the text that people and programs write for it.
import type { ReaderOptions } from "../protocol/inputs.ts";
import type { Atom, AtomKind } from "../protocol/types.ts";
import { parseAddr } from "../values/addr.ts";
import { parseInterval } from "../values/interval.ts";
import { parseMac } from "../values/mac.ts";
import { parsePort } from "../values/port.ts";
import { parseSubnet } from "../values/subnet.ts";
import { parseTime } from "../values/time.ts";
import { wholeNumber } from "../values/whole.ts";

/** The text could mean two things. The message completes `column x is "..."; `. */
export class Ambiguous extends Error {}

export type AtomOptions = Pick<ReaderOptions, "decimal" | "date_order"> & {
  /** A program wrote the text. */
  exact?: boolean;
};

const TRUE = /^(t|true|1|y|yes|on|x|wahr|vrai|verdadero|ja|oui)$/i;
const FALSE = /^(f|false|0|n|no|off|falsch|faux|falso|nein|non)$/i;
const PLAIN_NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;
const SPECIAL: Record<string, number> = { inf: Infinity, "+inf": Infinity, "-inf": -Infinity, nan: Number.NaN };

/** The number with a point for its decimal mark, and without marks between thousands. */
function plainNumber(written: string, decimal: AtomOptions["decimal"], whole: boolean): string | undefined {
  if (written.length > 400) return undefined;
  const text = written.replace("\u2212", "-").replace(/(?<=\d)[ '\u2019\u00a0\u202f](?=\d{3}(?!\d))/g, "");
  const [, mark] = /^[-+]?[1-9]\d{0,2}([.,])\d{3}$/.exec(text) ?? [];
  if (mark === "," && !decimal && !whole) {
    throw new Ambiguous(`the comma may mark decimals or thousands: set the option decimal to "," or "."`);
  }
  if (mark === "." && !decimal && whole) {
    throw new Ambiguous(`the point may mark decimals or thousands: set the option decimal to "." or ","`);
  }
  if (mark)
    return (decimal ? mark !== decimal : whole && mark === ",") ? text.replace(mark, "") : text.replace(",", ".");
  if (/^[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d+)?$/.test(text)) return text.replaceAll(",", "");
  if (/^[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d+)?$/.test(text)) return text.replaceAll(".", "").replace(",", ".");
  const pointed = text.replace(",", ".");
  return PLAIN_NUMBER.test(pointed) ? pointed : undefined;
}

function readNumber(text: string, { decimal }: AtomOptions): number | undefined {
  if (decimal !== "," && text.length < 40 && PLAIN_NUMBER.test(text)) return Number(text);
  const plain = plainNumber(text, decimal, false);
  return plain === undefined ? undefined : Number(plain);
}

const readWhole = (kind: "int" | "count") => (text: string, options: AtomOptions) => {
  if (/^\d{1,15}$/.test(text)) return Number(text);
  // A spreadsheet's 1.23E+15 has lost digits, so exponents are refused.
  const digits = /^([-+]?\d+)(\.0*)?$/.exec(plainNumber(text, options.decimal, true) ?? "")?.[1];
  return digits === undefined ? undefined : wholeNumber(kind, BigInt(digits));
};

const finite = (value: number | undefined): number | undefined => (Number.isFinite(value) ? value : undefined);

const MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];

/** `14 Mar 2026`, `14-Mar-2026` and `Sat, March 14, 2026` with the year first. */
function withoutMonthName(text: string): string | undefined {
  const match =
    /^(?:[a-z]+day,? |[a-z]{3}, )?(?:(\d\d?)\.?[ -]([a-z]{3,9})\.?|([a-z]{3,9})\.? (\d\d?)),?[ -](\d{4}),?(.*)$/i.exec(
      text,
    );
  const month = MONTHS.indexOf((match?.[2] ?? match?.[3] ?? "").slice(0, 3).toLowerCase()) + 1;
  return match && month > 0 ? `${match[5]}-${month}-${match[1] ?? match[4]}${match[6]}` : undefined;
}

function readEpoch(text: string, exact: boolean | undefined): number {
  const number = Number(text);
  // As seconds, thirteen digits would lie thirty thousand years ahead.
  if (/^\d{13}$/.test(text)) return number / 1000;
  if (exact || number > 21e6) return number;
  if (number >= 30_000 && number < 60_000) {
    throw new Ambiguous("it may count seconds, or days as a spreadsheet does: save it as a date such as 2026-03-14");
  }
  if (/^(19|20)\d\d(0[1-9]|1[0-2])[0-3]\d$/.test(text)) {
    throw new Ambiguous("it may count seconds or be a date: write it like 2026-03-14");
  }
  return number;
}

function readTime(text: string, { date_order, exact }: AtomOptions): number | undefined {
  if (/^[1-9]\d{8,11}(\.\d{1,9})?$/.test(text)) return Number(text);
  if (text.length > 64) return undefined;
  if (/^-?\d+([.,]\d*)?$/.test(text)) return readEpoch(text.replace(",", "."), exact);
  const clock = text.replace(/\b(\d\d?)((?::\d\d){1,2})\s*([ap])\.?m\.?/i, (_, hour, rest, half) =>
    hour > 12 ? "?" : `${(hour % 12) + (half.toLowerCase() === "p" ? 12 : 0)}${rest}`,
  );
  const [, a = "", mark, b = "", year, rest] = /^(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d\b),?(.*)$/.exec(clock) ?? [];
  if (!year) return parseTime(withoutMonthName(clock) ?? clock);
  if (year.length === 2) throw new Ambiguous("the year may come first or last: write it with four digits");
  // Nobody writes the month first with points.
  const order = date_order ?? (mark === "." || +a > 12 || +a === +b ? "dmy" : +b > 12 ? "mdy" : undefined);
  if (!order) throw new Ambiguous(`the day or the month may come first: set the option date_order to "dmy" or "mdy"`);
  return parseTime(order === "dmy" ? `${year}-${b}-${a}${rest}` : `${year}-${a}-${b}${rest}`);
}

function readInterval(text: string, options: AtomOptions): number | undefined {
  const [, hours, minutes, seconds] = /^(\d+):([0-5]\d):([0-5]\d(?:\.\d+)?)$/.exec(text) ?? [];
  if (hours) return Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds);
  return finite(readNumber(text, options)) ?? parseInterval(text.replace(/(?<=\d),(?=\d\d?(?!\d))/, "."));
}

/** For each kind, what reads trimmed text. It gives undefined if the text is no such value. */
export const ATOM_READERS: Record<AtomKind, (text: string, options: AtomOptions) => Atom | undefined> = {
  bool: (text) => (TRUE.test(text) ? true : FALSE.test(text) ? false : undefined),
  int: readWhole("int"),
  count: readWhole("count"),
  double: (text, options) =>
    finite(readNumber(text, options)) ?? (Object.hasOwn(SPECIAL, text) ? SPECIAL[text] : undefined),
  time: readTime,
  interval: readInterval,
  string: (text) => text,
  enum: (text) => text,
  addr: parseAddr,
  subnet: parseSubnet,
  port: parsePort,
  mac: parseMac,
};
