/** The canonical form, `80/tcp`. A bare number has the protocol `unknown`, as in Zeek. */
export function parsePort(value: string | number): string | undefined {
  const match = /^(\d{1,5})(?:\s*\/\s*(tcp|udp|icmp|unknown))?$/.exec(String(value).trim().toLowerCase());
  if (!match || Number(match[1]) > 65535) return undefined;
  return `${Number(match[1])}/${match[2] ?? "unknown"}`;
}
