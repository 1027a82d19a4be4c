// What a sensor's batches hold.
import * as z from "zod";
import { NAME_SOURCES } from "../../protocol/sighting.ts";
import { parseAddr } from "../../values/addr.ts";
import { CANONICAL_MAC } from "../../values/mac.ts";
import { parseSubnet } from "../../values/subnet.ts";
import { scriptEvent, scriptTopic } from "./frames.ts";

const text = z.string().max(1000);
const texts = z.array(text);
const time = z.number();
const count = z.int().nonnegative();
const mac = z.string().regex(CANONICAL_MAC);
const ip = z.string().refine((value) => parseAddr(value) === value);
const ports = z.array(z.string().regex(/^\d{1,5}\/tcp$/));
const scopes = z.array(
  z.object({
    segment: text,
    cidr: z
      .string()
      .refine((value) => parseSubnet(value) === value)
      .optional(),
  }),
);

export const foundName = z.object({ text, source: z.enum(NAME_SOURCES) });

const sighting = z.object({
  time,
  segment: text,
  method: text,
  mac: mac.optional(),
  ip: ip.optional(),
  hearsay: z.boolean().optional(),
  lease: z.enum(["granted", "requested"]).optional(),
  name: foundName.optional(),
  vendor_class: text.optional(),
  product: text.optional(),
  services: z.object({ open: ports, closed: ports }).optional(),
});

const event = <Name extends string, Shape extends z.ZodRawShape>(name: Name, shape: Shape) =>
  z.object({
    is: z.literal("event"),
    time,
    name: z.literal(name),
    payload: z.object({ segment: text, mac: text.optional() }).and(z.object(shape)),
  });

export const item = z.discriminatedUnion("is", [
  z.object({ is: z.literal("sighting"), sighting }),
  /** Of discovery's own. */
  z.discriminatedUnion("name", [
    event("dhcp_offer", { server: text, client: text, offered: text, router: text.optional(), dns: texts }),
    event("router_advertisement", { router: text, lifetime: z.number(), prefixes: texts, dns: texts }),
    event("weird", { name: text, count }),
  ]),
  z.object({ is: z.literal("sweeping"), scopes }),
  z.object({
    is: z.literal("swept"),
    result: z.object({ scopes, duration: time, addresses: count, answered: count, packets: count }),
  }),
  scriptEvent.extend({ is: z.literal("published"), time, topic: scriptTopic }),
]);

export type Item = z.output<typeof item>;
