// How commands reach the monitor: one line of JSON each way, over a Unix socket that only its owner can open.
import { once } from "node:events";
import { openSync, rmSync } from "node:fs";
import { connect, createServer, type Socket } from "node:net";
import { join } from "node:path";
import { causeOf, errorCode, Failure, UsageError } from "../errors.ts";
import { ownerHint, shortPath } from "../paths.ts";

const NAME = "control.sock";
const MAX_LINE = 256 << 20;
const PATIENCE_MS = 120_000;

type Reply = { value?: unknown; error?: string; usage?: boolean };

/** A socket's path has room for about a hundred bytes, so a deep folder is reached through a descriptor. */
function socketPath(folder: string): string {
  const path = join(folder, NAME);
  if (Buffer.byteLength(path) <= 100) return path;
  return process.platform === "linux" ? `/proc/self/fd/${openSync(folder, "r")}/${NAME}` : shortPath(path);
}

function readLine(socket: Socket): Promise<string> {
  return new Promise((resolve, reject) => {
    let text = "";
    socket.setEncoding("utf8").on("error", reject);
    socket.on("close", () => reject(new Error("the connection was closed")));
    socket.on("data", (part: string) => {
      text += part;
      if (part.endsWith("\n")) resolve(text);
      else if (text.length > MAX_LINE) socket.destroy();
    });
  });
}

/** The caller must hold the state's lock. It returns what stops serving. */
export async function serveCommands(
  folder: string,
  perform: (name: string, input: unknown) => Promise<unknown>,
): Promise<() => void> {
  const server = createServer(async (socket) => {
    let reply: Reply;
    try {
      const { name, input } = JSON.parse(await readLine(socket));
      reply = { value: await perform(name, input) };
    } catch (error) {
      reply = { error: causeOf(error), usage: error instanceof UsageError };
    }
    socket.end(`${JSON.stringify(reply)}\n`);
  });
  rmSync(join(folder, NAME), { force: true });
  const mask = process.umask(0o177);
  server.listen(socketPath(folder));
  process.umask(mask);
  await once(server, "listening").catch((error) => {
    throw new Failure(`cannot listen on ${shortPath(join(folder, NAME))}: ${causeOf(error)}`);
  });
  return () => void server.close();
}

/** Has the monitor do it. Nothing if none is running. */
export async function askMonitor(
  folder: string,
  name: string,
  input: unknown,
): Promise<{ value?: unknown } | undefined> {
  let reply: Reply;
  try {
    const socket = connect(socketPath(folder));
    socket.setTimeout(PATIENCE_MS, () => socket.destroy(new Error("it does not answer")));
    socket.write(`${JSON.stringify({ name, input })}\n`);
    reply = JSON.parse(await readLine(socket));
  } catch (error) {
    if (["ENOENT", "ECONNREFUSED", "ENOTDIR"].includes(errorCode(error) ?? "")) return undefined;
    if (errorCode(error) !== "EACCES")
      throw new Failure(`cannot reach the monitor in ${shortPath(folder)}: ${causeOf(error)}`);
    const hint = ownerHint(folder) || "; run this as the user that the monitor runs as";
    throw new Failure(`cannot use ${shortPath(folder)}: ${causeOf(error)}${hint}`);
  }
  if (reply.error !== undefined) throw new (reply.usage ? UsageError : Failure)(reply.error);
  return reply;
}
