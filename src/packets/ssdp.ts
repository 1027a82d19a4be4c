// UPnP's discovery messages, which look like HTTP.
import { bytesToString } from "../text/bytes.ts";
import { Malformed } from "./malformed.ts";

export const SSDP_PORT = 1900;

export interface Ssdp {
  /** The device says that it is leaving. */
  leaving: boolean;
  /** Its operating system and product, as it tells them. */
  server?: string;
}

export function decodeSsdp(bytes: Buffer): Ssdp | Malformed {
  const text = bytesToString(bytes.subarray(0, 2048));
  if (!/^((NOTIFY|M-SEARCH) \* HTTP\/1\.[01]|HTTP\/1\.[01] 200)/.test(text)) return new Malformed("bad_ssdp");
  return {
    leaving: /^nts: *ssdp:byebye/im.test(text),
    server: /^server:[ \t]*(\S.{0,254})/im.exec(text)?.[1]?.trimEnd(),
  };
}
