const OCTET = "(?:25[0-5]|2[0-4]\\d|1\\d\\d|[1-9]?\\d)";
/** Matches an IPv4 address that is already in canonical form. */
export const CANONICAL_IPV4 = new RegExp(`^${`${OCTET}\\.`.repeat(3)}${OCTET}$`);

/** The address as a 32-bit number. Padded octets (`010`) are decimal, as people who pad them mean. */
export function ipv4ToNumber(text: string): number | undefined {
  const match = /^(\d{1,3})\.(\d{1,3})\.(\d{1,3})\.(\d{1,3})$/.exec(text);
  if (!match) return undefined;
  let value = 0;
  for (let i = 1; i <= 4; i++) {
    const octet = Number(match[i]);
    if (octet > 255) return undefined;
    value = value * 256 + octet;
  }
  return value;
}

export function formatIpv4(value: number): string {
  return `${value >>> 24}.${(value >>> 16) & 255}.${(value >>> 8) & 255}.${value & 255}`;
}

/** The eight 16-bit groups of any address, IPv4 being mapped into ::ffff:0:0/96. */
export function addrGroups(text: string): number[] | undefined {
  if (!text.includes(":")) {
    const value = ipv4ToNumber(text);
    return value === undefined ? undefined : [0, 0, 0, 0, 0, 0xffff, value >>> 16, value & 0xffff];
  }
  const halves = text.split("::");
  const head = parseGroups(halves[0] as string, halves.length === 1);
  if (halves.length === 1) return head?.length === 8 ? head : undefined;
  const tail = parseGroups(halves[1] as string, true);
  if (halves.length > 2 || !head || !tail || head.length + tail.length > 7) return undefined;
  return [...head, ...new Array<number>(8 - head.length - tail.length).fill(0), ...tail];
}

function parseGroups(text: string, endsAddress: boolean): number[] | undefined {
  const groups: number[] = [];
  const parts = text === "" ? [] : text.split(":");
  for (const [index, part] of parts.entries()) {
    const dotted = endsAddress && index === parts.length - 1 ? ipv4ToNumber(part) : undefined;
    if (dotted !== undefined) groups.push(dotted >>> 16, dotted & 0xffff);
    else if (/^[0-9a-f]{1,4}$/i.test(part)) groups.push(Number.parseInt(part, 16));
    else return undefined;
  }
  return groups;
}

/** Prints an address as Zeek does: RFC 5952, with mapped IPv4 as plain IPv4. */
export function formatGroups(groups: readonly number[]): string {
  const [a, b, c, d, e, f, g = 0, h = 0] = groups;
  if (!a && !b && !c && !d) {
    const dotted = formatIpv4(g * 0x10000 + h);
    if (!e && f === 0xffff) return dotted;
    if (!e && !f && g) return `::${dotted}`;
    if (e === 0xffff && !f) return `::ffff:0:${dotted}`;
  }
  let start = 0;
  let longest = 0;
  for (let i = 0, run = 0; i < 8; i++) {
    run = groups[i] === 0 ? run + 1 : 0;
    if (run > longest) [start, longest] = [i + 1 - run, run];
  }
  const hex = groups.map((group) => group.toString(16));
  return longest < 2 ? hex.join(":") : `${hex.slice(0, start).join(":")}::${hex.slice(start + longest).join(":")}`;
}

/** The canonical form of an IPv4 or IPv6 address. Brackets and a zone (`%eth0`) are dropped. */
export function parseAddr(text: string): string | undefined {
  if (CANONICAL_IPV4.test(text)) return text;
  if (text.length > 80) return undefined;
  const bare = text.trim().replace(/^\[(.*)\]$/, "$1");
  const groups = addrGroups(bare.includes(":") ? bare.replace(/%[\w.-]+$/, "") : bare);
  return groups && formatGroups(groups);
}

/** Text that sorts addresses in numeric order, with IPv4 first and a missing one last. */
export function addrSortKey(addr: string | undefined): string {
  const groups = addr === undefined ? undefined : addrGroups(addr);
  if (!groups) return "9";
  return (addr?.includes(":") ? "6" : "4") + groups.map((group) => group.toString(16).padStart(4, "0")).join("");
}
