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

export type AtomOptions = Pick<ReaderOptions, "decimal" | "date_order">;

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
  if (mark === "." && !decimal && whole && text.endsWith("000")) {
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

function readTime(text: string, { date_order }: AtomOptions): number | undefined {
  if (/^\d{1,12}(\.\d+)?$/.test(text)) return Number(text);
  if (text.length > 64) return undefined;
  if (/^-?\d+[.,]?\d*$/.test(text)) return Number(text.replace(",", "."));
  const clock = text.replace(/\b(\d\d?)((?::\d\d){1,2}) *([ap])\.?m\.?/i, (_, hour, rest, half) =>
    hour > 12 ? "?" : `${(hour % 12) + (half.toLowerCase() === "p" ? 12 : 0)}${rest}`,
  );
  const [, a = "", mark, b = "", year, rest] = /^(\d\d?)([-/.])(\d\d?)\2(\d{4}),?(.*)$/.exec(clock) ?? [];
  if (!year) return parseTime(clock);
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
