import { createHash, randomBytes, timingSafeEqual } from "node:crypto";
import { join } from "node:path";
import { readOrCreate, writeSecret } from "../secret-files.ts";

const file = (state: string): string => join(state, "token");
const newToken = (): string => `${randomBytes(32).toString("hex")}\n`;

/** The API's bearer token, which is made on first use. */
export function readToken(state: string): string {
  return readOrCreate(file(state), newToken).trim();
}

export function replaceToken(state: string): void {
  writeSecret(file(state), newToken());
}

/** Takes the same time wherever the two differ, and whatever their lengths. */
export function isSameSecret(given: string, secret: string): boolean {
  const digest = (text: string): Buffer => createHash("sha256").update(text).digest();
  return secret !== "" && timingSafeEqual(digest(given), digest(secret));
}
