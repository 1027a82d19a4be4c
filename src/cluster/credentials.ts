// Keys, invitations and tokens. They are files in state/cluster/, so commands can change them at any time.
import { createHash, createHmac, generateKeyPairSync, randomBytes } from "node:crypto";
import { existsSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import * as z from "zod";
import { causeOf, errorCode, Failure, UsageError } from "../errors.ts";
import { listFolder } from "../logging/archive-names.ts";
import { shortPath } from "../paths.ts";
import { readOrCreate, writeSecret } from "../secret-files.ts";
import { ticketFile } from "../store/joined.ts";
import { NODE_NAME } from "./wire/frames.ts";

const Z85 = "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ.-:+=^!/*?&<>()[]{}@%$#";
const PREFIX = "lw1_";

/** ZeroMQ's text form of a key (RFC 32). */
export function toZ85(bytes: Buffer): string {
  const words = Array.from({ length: bytes.length / 4 }, (_, i) => bytes.readUInt32BE(i * 4));
  return words.flatMap((word) => [4, 3, 2, 1, 0].map((power) => Z85[Math.floor(word / 85 ** power) % 85])).join("");
}

const key = z.string().length(40);
const keyPair = z.object({ publicKey: key, secretKey: key });
const identity = {
  name: z.string().regex(NODE_NAME),
  role: z.enum(["sensor", "logger"]),
  /** CURVE shows that a link is an invited node's; this shows which node a frame is from. */
  password: z.string().min(32),
  /** Where a logger takes batches. */
  listen: z.string().optional(),
};
const invitation = z.object({ ...identity, publicKey: key });
const ticket = keyPair.extend({ ...identity, address: z.string(), serverKey: key });

export type KeyPair = z.output<typeof keyPair>;
/** What the manager keeps of a node. */
export type Invitation = z.output<typeof invitation>;
/** What a node needs to join: the content of a token. */
export type Ticket = z.output<typeof ticket>;

function newKeyPair(): KeyPair {
  const { x = "", d = "" } = generateKeyPairSync("x25519").privateKey.export({ format: "jwk" });
  return { publicKey: toZ85(Buffer.from(x, "base64url")), secretKey: toZ85(Buffer.from(d, "base64url")) };
}

function parseFile<Schema extends z.ZodType>(
  schema: Schema,
  file: string,
  text = readFileSync(file, "utf8"),
): z.output<Schema> {
  try {
    return schema.parse(JSON.parse(text));
  } catch (error) {
    throw new Failure(
      `${shortPath(file)} is damaged${error instanceof SyntaxError ? "" : ` (${causeOf(error).slice(0, 80)})`}; restore a backup`,
    );
  }
}

export const digest = (text: string): string => createHash("sha256").update(text).digest("hex");

/** What a node shows a logger in place of its password, which that logger could otherwise use elsewhere. */
export const proofFor = (logger: string, password: string): string =>
  createHmac("sha256", password).update(logger).digest("hex");

/** The manager's keys, and the nodes that it has invited. */
export class Roster {
  readonly #folder: string;

  constructor(state: string) {
    this.#folder = join(state, "cluster");
  }

  get keys(): KeyPair {
    const file = join(this.#folder, "manager.json");
    return parseFile(
      keyPair,
      file,
      readOrCreate(file, () => JSON.stringify(newKeyPair())),
    );
  }

  names(): string[] {
    return listFolder(join(this.#folder, "nodes")).flatMap((name) => /^(.+)\.json$/.exec(name)?.[1] ?? []);
  }

  /** One that cannot be read is left out, and costs the others nothing. */
  list(onFault: (error: unknown) => void): Invitation[] {
    return this.names().flatMap((name) => {
      try {
        return parseFile(invitation, this.#file(name));
      } catch (error) {
        if (errorCode(error) !== "ENOENT") onFault(error);
        return [];
      }
    });
  }

  /** Gives the token. The node's secret key is in it alone. */
  invite(node: Pick<Invitation, "name" | "role" | "listen">, address: string): string {
    const { secretKey, ...invited } = { ...node, ...newKeyPair(), password: randomBytes(24).toString("hex") };
    const token: Ticket = { ...invited, secretKey, address, serverKey: this.keys.publicKey };
    writeSecret(this.#file(node.name), JSON.stringify(invited));
    return PREFIX + Buffer.from(JSON.stringify(token)).toString("base64url");
  }

  revoke(name: string): void {
    rmSync(this.#file(name));
  }

  #file(name: string): string {
    return join(this.#folder, "nodes", `${name}.json`);
  }
}

/** Takes a token, or a file that holds one. Neither is ever quoted in an error. */
export function parseToken(given: string): Ticket {
  const isFile = !given.trim().startsWith(PREFIX) && existsSync(given);
  try {
    const token = (isFile ? readFileSync(given, "latin1") : given).replace(/[^\w-]/g, "");
    return ticket.parse(JSON.parse(Buffer.from(token.slice(PREFIX.length), "base64url").toString()));
  } catch {
    throw new UsageError(
      `--join needs the whole token that "lanwarden cluster invite" printed (${PREFIX}...), or a readable file that holds it`,
    );
  }
}

export const rememberTicket = (state: string, joined: Ticket): void =>
  writeSecret(ticketFile(state), JSON.stringify(joined));
export const recallTicket = (state: string): Ticket => parseFile(ticket, ticketFile(state));
