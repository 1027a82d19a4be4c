// Approval by the site's own lists. Scripts see it at once, and the inventory is told, for the commands and the page.
import type { Host } from "../../src/protocol/events.ts";
import { type ApprovalEntry, approvalKeys } from "../../src/protocol/sandbox.ts";
import { quote } from "../../src/values/text.ts";
import { Table } from "./input/table.ts";
import { call, callee } from "./runtime/calls.ts";
import { ask, setup } from "./runtime/host.ts";
import { effect } from "./runtime/output.ts";
import { slice, type Task } from "./runtime/tasks.ts";
import { CANONICAL } from "./values.ts";

/** A table or a set of MACs, addresses or subnets. */
export interface ApprovalList {
  has(macOrAddress: string): boolean;
}

const lists: ApprovalList[] = [];
const tests: ((key: string) => boolean)[] = [];
const isStored = setup.state !== undefined;

export function approveFrom(list: ApprovalList): void {
  if (typeof list?.has !== "function") throw new TypeError(`approveFrom takes a table or a set, not ${quote(list)}`);
  // A table takes any spelling by itself.
  const given: unknown[] = list instanceof Set || list instanceof Map ? [...list.keys()] : [];
  const spellings = new Map(given.map((key) => [CANONICAL.mac(key) ?? CANONICAL.addr(key), key as string]));
  const has = (key: string): boolean => Boolean(list.has(spellings.get(key) ?? key));
  // Any other `has` may be a script's own code, which can throw or hang.
  const guarded = callee(has, "has");
  lists.push(list);
  tests.push(list instanceof Table ? has : (key) => call(guarded, key) === true);
}

/** Whether a list has one of the keys. The inventory hears of it, if it thinks otherwise. */
function review([id, was, keys]: ApprovalEntry): boolean {
  const approved = tests.some((has) => keys.some(has));
  if (approved !== was && isStored) effect({ kind: "approval", id, approved });
  return approved;
}

/** Brings a host from the engine up to date with the lists. */
export function withApproval<Given extends Host | undefined>(host: Given): Given {
  if (!host || (host.approved ? !host.approved_by_policy : lists.length === 0)) return host;
  host.approved = review([host.id, host.approved, approvalKeys(host.macs ?? (host.mac ? [host.mac] : []), host.ip)]);
  if (host.approved) host.approved_by_policy = true;
  else delete host.approved_by_policy;
  return host;
}

export function approvePayload({ host, other, baseline }: { host?: Host; other?: Host; baseline?: unknown }): void {
  withApproval(host);
  withApproval(other);
  if (Array.isArray(baseline)) for (const each of baseline) withApproval(each);
}

export const approvesFrom = (table: string): boolean =>
  lists.some((list) => list instanceof Table && list.name === table);

/** A set changes without a word, unlike a table. */
export const approvesFromSets = (): boolean => lists.some((list) => !(list instanceof Table));

export function* reviewAllHosts(): Task {
  if (!isStored) return;
  for (const entry of ask<ApprovalEntry[]>("hosts.approvals")) {
    review(entry);
    if (Date.now() > slice.deadline) yield "paused";
  }
}
