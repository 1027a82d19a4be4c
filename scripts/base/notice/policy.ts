import { STOP } from "../hooks.ts";
import { listArgument } from "../runtime/arguments.ts";
import { call } from "../runtime/calls.ts";
import { Handlers } from "../runtime/priorities.ts";
import { formatPlace, report } from "../runtime/reports.ts";
import type { NoticeInfo } from "./info.ts";
import { applyShortcuts } from "./shortcuts.ts";

const SHORTCUT_PRIORITY = 10;

export const policy = new Handlers<NoticeInfo>();

/** A hook may have put a list, or nothing, where a set was. */
function mend(n: NoticeInfo): void {
  try {
    if (!(n.actions instanceof Set)) n.actions = new Set(listArgument(n.actions ?? [], "actions"));
    if (!(n.email_dest instanceof Set)) n.email_dest = new Set(listArgument(n.email_dest ?? [], "email_dest"));
  } catch {
    [n.actions, n.email_dest] = [new Set(["log"]), new Set()];
  }
}

/** Runs the hooks and the shortcuts by priority, and gives the place of the last that had a say in the actions. */
export function runPolicy(n: NoticeInfo): string | undefined {
  const { list } = policy;
  let decidedBy: string | undefined;
  let shortcutsDue = true;
  for (let i = 0; ; i++) {
    const hook = list[i];
    if (shortcutsDue && (!hook || hook.priority <= SHORTCUT_PRIORITY)) {
      shortcutsDue = false;
      decidedBy = applyShortcuts(n) ?? decidedBy;
      if (n.actions.size === 0) break;
    }
    if (!hook) break;
    const { actions } = n;
    const size = actions.size;
    const wasEmailed = actions.has("email");
    const result = call(hook, n);
    if (n.actions !== actions || !(n.email_dest instanceof Set)) mend(n);
    if (result instanceof Promise) report("warning", "a hook cannot be async: see Notice.delayEmail", hook.place);
    if (result === STOP) return formatPlace(hook.place);
    if (n.actions.size !== size || n.actions.has("email") !== wasEmailed) decidedBy = formatPlace(hook.place);
  }
  return decidedBy;
}
