/** What a decoder gives for bytes that break their protocol. The reason is a short snake_case name. */
export class Malformed {
  constructor(readonly reason: string) {}
}

/** A decoder's result: undefined for a valid packet of a sort that it does not read. */
export type Decoded<Packet> = Packet | Malformed | undefined;
