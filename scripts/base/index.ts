// The "lanwarden" module: all that scripts can import.
export type { Host, Sweep } from "../../src/protocol/events.ts";
export type { Interval } from "../../src/values/interval.ts";
export { type Events, emit, on } from "./events.ts";
export { type Hook, hook, STOP } from "./hooks.ts";
export { Input } from "./input/index.ts";
export type { Change } from "./input/rows.ts";
export type { Table } from "./input/table.ts";
export type { Filter } from "./log/filter.ts";
export { Log } from "./log/index.ts";
export type { Stream } from "./log/stream.ts";
export { Notice } from "./notice/index.ts";
export type { Actions, NoticeInfo, NoticeInput } from "./notice/info.ts";
export { print } from "./print.ts";
export { now } from "./runtime/clock.ts";
export { SubnetMap } from "./subnets.ts";
export { every, schedule } from "./timers.ts";
export { type Row, t } from "./types.ts";
