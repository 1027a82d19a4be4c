// Whether a home is a node's. It is apart from the rest, so that a single machine can ask without loading that.
import { existsSync } from "node:fs";
import { join } from "node:path";

export const ticketFile = (state: string): string => join(state, "cluster", "joined.json");
export const hasJoined = (state: string): boolean => existsSync(ticketFile(state));
