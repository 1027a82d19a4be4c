// ISC's dhcpd.leases: see dhcpd.leases(5).
import { bytesToString, stringToBytes } from "../../text/bytes.ts";
import { gather, type InventoryEntry, type InventoryRow, inventoryReader, lastByAddress } from "./format.ts";

const TOKEN = /\n|#.*|"(?:[^"\\\n]+|\\.)*"?|[{};]|[^\s{};"#]+/g;

function unquote(token: string | undefined): string | undefined {
  const bytes = stringToBytes(token?.replace(/^"|"$/g, "") ?? "").toString("latin1");
  const plain = bytes.replace(/\\([0-3][0-7]{2}|.)/g, (_, code) =>
    code[1] ? String.fromCharCode(Number.parseInt(code, 8)) : code,
  );
  return bytesToString(Buffer.from(plain, "latin1")) || undefined;
}

/** `never`, `epoch N`, or a weekday and a UTC date. */
function time([first, second, clock]: string[]): string | undefined {
  return first === "never" ? undefined : first === "epoch" ? second : `${second} ${clock} UTC`;
}

function apply(lease: InventoryRow, [keyword, ...rest]: string[]): void {
  if (keyword === "hardware") lease.mac = rest[0] === "ethernet" ? rest[1] : undefined;
  else if (keyword === "client-hostname") lease.name = unquote(rest[0]);
  else if (keyword === "ends") lease.expires = time(rest);
  else if (keyword === "cltt" || (keyword === "starts" && !lease.last_seen)) lease.last_seen = time(rest);
  else if (keyword === "binding") lease.state = rest[1];
}

function* leases(text: string): Iterable<InventoryEntry> {
  let [line, depth] = [1, 0];
  let words: string[] = [];
  let open: { line: number; record: InventoryRow } | undefined;
  for (const [token] of text.matchAll(TOKEN)) {
    if (token === "\n") line++;
    else if (token[0] === "#") continue;
    else if (!/^[{};]$/.test(token)) words.push(token);
    else {
      if (token === "{" && depth++ === 0 && words[0] === "lease") {
        open = {
          line,
          record: {
            ip: words[1],
            mac: undefined,
            last_seen: undefined,
            name: undefined,
            expires: undefined,
            state: undefined,
          },
        };
      }
      if (token === ";" && open && depth === 1) apply(open.record, words);
      if (token === "}" && depth > 0 && --depth === 0 && open) yield open;
      if (depth === 0) open = undefined;
      words = [];
    }
  }
  if (open) yield { line: open.line, problem: "the lease is not closed" };
}

export const dhcpdReader = inventoryReader(
  (name, start) => name.startsWith("dhcpd.leases") || /^\s*(lease [\d.]+\s*\{|authoring-byte-order )/m.test(start),
  async ({ text }) => {
    const entries = lastByAddress(await gather(leases(text)));
    // A device's old leases stay in the file, in any order. Its current one comes last, so that it wins.
    const isActive = (entry: InventoryEntry): boolean => !("record" in entry) || entry.record.state === "active";
    return [...entries.filter((entry) => !isActive(entry)), ...entries.filter(isActive)];
  },
);
