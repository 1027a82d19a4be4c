// Sets the sandbox up: it joins the runtime to the frameworks, and is what "lanwarden" resolves to.
import { ENGINE_EVENTS } from "../../src/protocol/event-names.ts";
import type { GuestCalls, Message } from "../../src/protocol/sandbox.ts";
import { approvePayload, approvesFrom, approvesFromSets, reviewAllHosts } from "./approval.ts";
import { handlersByEvent, loading } from "./events.ts";
import * as api from "./index.ts";
import { sources } from "./input/source.ts";
import { Table } from "./input/table.ts";
import { logLoadedScripts } from "./logs/loaded-scripts.ts";
import "./logs/services.ts";
import "./logs/weird.ts";
import { inspect } from "./inspect.ts";
import { logReport } from "./logs/reporter.ts";
import { checkNames } from "./names.ts";
import { nesting, raise } from "./notice/raise.ts";
import { scriptConsole } from "./print.ts";
import { messageTime, now } from "./runtime/clock.ts";
import { createDispatcher } from "./runtime/dispatcher.ts";
import { freezeRealm } from "./runtime/freeze.ts";
import { host } from "./runtime/host.ts";
import { dispatch } from "./runtime/queue.ts";
import { sinks, summariseReports } from "./runtime/reports.ts";
import { handle, type Task } from "./runtime/tasks.ts";

export * from "./index.ts";

const OWN_EVENTS = new Set(ENGINE_EVENTS);

function* receive(message: Message, index: number): Task {
  nesting.depth = 0;
  const source = "input" in message ? sources.get(message.input) : undefined;
  switch (message.kind) {
    case "event": {
      const handlers = handlersByEvent.get(message.name);
      // The payload of a script's own event may be anything.
      if (OWN_EVENTS.has(message.name)) approvePayload(message.payload as object);
      if (handlers) yield* dispatch(handlers, message.payload);
      if (message.name === "init" || (message.name === "sweep_done" && approvesFromSets())) yield* reviewAllHosts();
      if (message.name === "done") summariseReports(true);
      return;
    }
    case "report":
      return logReport(message.report, messageTime());
    case "notice":
      return sinks.notice(message.notice);
    case "loaded":
      loading.active = false;
      checkNames(message.mentions);
      return logLoadedScripts(message.scripts);
    case "inspect":
      return inspect(message.id, message.name);
    case "rows":
      if (source) yield* source.consumer.receive(host.text(index), message.last);
      return;
    case "rows_void":
      return source?.consumer.discard?.();
    case "changes":
      if (source) yield* source.consumer.announce();
      if (source && approvesFrom(source.name)) yield* reviewAllHosts();
      return;
    case "input_problem":
      if (source?.onError) yield* handle(source.onError, message.problem);
      return;
    case "tick":
      return;
  }
}

sinks.report = (report) => logReport(report, now());
sinks.notice = (notice) => {
  try {
    raise({ ...notice });
  } catch {
    // A hook has left the notice unusable, which is no reason to stop.
  }
};

Object.assign(globalThis, { console: scriptConsole });
freezeRealm([...Object.values(api), Table]);
(globalThis as { __guest?: GuestCalls }).__guest = createDispatcher(receive);
