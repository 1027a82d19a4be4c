import type { NoticeRecord } from "../protocol/notices.ts";

/** Where some notices go. Each lane is paced by itself. */
export interface Lane {
  /** `mail`, or the name of a webhook. */
  channel: string;
  /** `page` is never held for a digest; `alarm` waits for the periodic summary. */
  kind: "notice" | "page" | "alarm";
  to: string[];
}

/** One mail or webhook call. It is the same on every attempt. */
export interface OutgoingMessage {
  /** Unique, and in mail the local part of the Message-ID. */
  id: string;
  /** The mail's date: that of its last notice, or when an alarm summary fell due. */
  time: number;
  to: string[];
  urgent: boolean;
  subject: string;
  text: string;
  html: string;
  notices: Pick<
    NoticeRecord,
    "time" | "note" | "msg" | "sub" | "host" | "src" | "dst" | "p" | "n" | "identifier" | "actions"
  >[];
}

export class DeliveryError extends Error {
  constructor(
    /** The step that failed, such as `connect` or `login`. */
    readonly stage: string,
    cause: string,
    /** Whether the whole channel is at fault, this message for now, or this message for good. */
    readonly scope: "channel" | "message" | "permanent",
  ) {
    super(`${stage} failed: ${cause}`);
  }
}

export interface Channel {
  /** For people, such as `mail.example.org:587`. It holds no secret. */
  readonly description: string;
  /** Resolves once the message is accepted, with a warning if it was only in part. */
  send(message: OutgoingMessage): Promise<string | undefined>;
}
