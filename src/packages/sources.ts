// Runs the discovery sources of native plugins.
import type { Discovery } from "../discovery/discovery.ts";
import { causeOf } from "../errors.ts";
import type { Diagnostics } from "../protocol/report.ts";
import type { Sighting } from "../protocol/sighting.ts";
import { parseAddr } from "../values/addr.ts";
import { isDeviceMac, parseMac } from "../values/mac.ts";
import { quote } from "../values/text.ts";
import type { DiscoverySource, Seen } from "./plugin.ts";

const COMPLAINT_SECONDS = 60;

/** It throws if that is no device. */
export function toSighting(seen: Seen, method: string, time: number): Sighting {
  const mac = seen.mac ? parseMac(String(seen.mac)) : undefined;
  const ip = seen.ip ? parseAddr(String(seen.ip)) : undefined;
  if (seen.mac && !(mac && isDeviceMac(mac))) throw new TypeError(`${quote(seen.mac)} is not a device's MAC`);
  if (seen.ip && !ip) throw new TypeError(`${quote(seen.ip)} is not an IP address`);
  if (!mac && !ip) throw new TypeError(`${quote(seen)} needs a mac or an ip`);
  const { segment } = seen;
  if (typeof segment !== "string" || !segment) throw new TypeError(`${quote(seen)} needs a segment`);
  const name = seen.name ? { text: String(seen.name).slice(0, 255), source: "dns" as const } : undefined;
  return { time, method, segment, mac, ip, name, hearsay: seen.hearsay === true };
}

/** A source that fails is reported, and the rest go on. */
export function startSources(
  sources: Record<string, DiscoverySource>,
  discovery: Pick<Discovery, "clock" | "signal" | "sighting">,
  diagnostics: Diagnostics,
): void {
  const { clock, signal } = discovery;
  for (const [name, source] of Object.entries(sources)) {
    let complained = -Infinity;
    // It never throws: a source calls it from a socket's callback, where that would end the process.
    const tell = (seen: Seen): void => {
      try {
        discovery.sighting(toSighting(seen, name, clock.now()));
      } catch (error) {
        if (clock.elapsed() - complained < COMPLAINT_SECONDS) return;
        complained = clock.elapsed();
        diagnostics.report({ level: "warning", message: `a sighting by ${name} was dropped: ${causeOf(error)}` });
      }
    };
    (async () => source(tell, signal))().catch((error) => {
      if (!signal.aborted)
        diagnostics.notice({ note: "Monitor::Sweep_Failed", msg: `the source ${name} has failed: ${causeOf(error)}` });
    });
  }
}
