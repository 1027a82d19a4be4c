// The classic BPF program that keeps all other traffic in the kernel.
import { PROTOCOLS } from "../../packets/ip.ts";
import { ETHER_TYPES, TAG_TYPES } from "../../packets/link.ts";
import { ICMPV6 } from "../../packets/ndp.ts";
import { UDP_PORTS } from "../passive/udp.ts";

const OPCODES = {
  word: 0x20,
  half: 0x28,
  byte: 0x30,
  halfAfterX: 0x48,
  headerLengthToX: 0xb1,
  ifEqual: 0x15,
  ifAbove: 0x25,
  ifAnySet: 0x45,
  keep: 0x06,
};
/** Loads from here on read facts about the packet; 4 is its direction. */
const PACKET_TYPE = 0xfffff000 + 4;
const OUTGOING = 4;

/** A label, or an instruction with the labels it jumps to. Without a label it goes on. */
type Line = string | [opcode: keyof typeof OPCODES, value: number, ifTrue?: string, ifFalse?: string];

const acceptAny = (values: readonly number[]): Line[] => values.map((value) => ["ifEqual", value, "accept"]);
const REJECT: Line = ["keep", 0];

/** For a frame with `depth` tags in it. The kernel has taken the outermost off already. */
function afterTags(depth: number): Line[] {
  const at = 14 + 4 * depth;
  const [ipv4, ipv6, udp6] = [`ipv4 ${depth}`, `ipv6 ${depth}`, `udp6 ${depth}`];
  const ports = (load: "half" | "halfAfterX", from: number): Line[] => [
    [load, from],
    ...acceptAny(UDP_PORTS),
    [load, from + 2],
    ...acceptAny(UDP_PORTS),
    REJECT,
  ];
  return [
    `tags ${depth}`,
    ["half", at - 2],
    ["ifEqual", ETHER_TYPES.arp, "accept"],
    ["ifEqual", ETHER_TYPES.ipv4, ipv4],
    ["ifEqual", ETHER_TYPES.ipv6, ipv6],
    ...TAG_TYPES.map((type): Line => ["ifEqual", type, depth < 2 ? `tags ${depth + 1}` : "reject"]),
    ["ifAbove", 1500, "reject"],
    ["word", at],
    ["ifEqual", 0xaaaa0300, undefined, "reject"],
    ["half", at + 6],
    ["ifEqual", ETHER_TYPES.arp, "accept", "reject"],
    ipv4,
    ["byte", at + 9],
    ["ifEqual", PROTOCOLS.udp, undefined, "reject"],
    ["half", at + 6],
    ["ifAnySet", 0x3fff, "reject"],
    ["headerLengthToX", at],
    ...ports("halfAfterX", at),
    ipv6,
    ["byte", at + 6],
    ["ifEqual", PROTOCOLS.udp, udp6],
    ["ifEqual", PROTOCOLS.icmpv6, undefined, "reject"],
    ["byte", at + 40],
    ...acceptAny(Object.values(ICMPV6).filter((type) => type !== ICMPV6.echo)),
    REJECT,
    udp6,
    ...ports("half", at + 40),
  ];
}

/** The program, as `struct sock_filter`s. */
export function compileFilter(snapLength: number): Buffer {
  const lines: Line[] = [
    ["word", PACKET_TYPE],
    ["ifEqual", OUTGOING, "reject"],
    ...[0, 1, 2].flatMap(afterTags),
    "accept",
    ["keep", snapLength],
    "reject",
    REJECT,
  ];
  const labels = new Map<string, number>();
  const instructions: Exclude<Line, string>[] = [];
  for (const line of lines) {
    if (typeof line === "string") labels.set(line, instructions.length);
    else instructions.push(line);
  }
  const program = Buffer.alloc(instructions.length * 8);
  for (const [i, [opcode, value, ...jumps]] of instructions.entries()) {
    program.writeUInt16LE(OPCODES[opcode], i * 8);
    for (const [j, label] of jumps.entries())
      program.writeUInt8(label ? (labels.get(label) as number) - i - 1 : 0, i * 8 + 2 + j);
    program.writeUInt32LE(value, i * 8 + 4);
  }
  return program;
}
