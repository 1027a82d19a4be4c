import type { HookFunction } from "../hooks.ts";
import type { HandlerOptions } from "../runtime/priorities.ts";
import { defineAction } from "./actions.ts";
import { delayEmail } from "./delay.ts";
import type { NoticeInfo } from "./info.ts";
import { policy } from "./policy.ts";
import { raise } from "./raise.ts";
import { shortcuts } from "./shortcuts.ts";

/** The notice framework. */
export const Notice = {
  /**
   * Says that something worth knowing has happened. The policy decides what is done about it.
   * @example Notice.raise({ note: "Site::Visitor", msg: `${host.ip} is not listed`, host, identifier: host.id });
   */
  raise,
  /**
   * Adds a hook that may change each notice. `log` is added at priority 10, so only a STOP above that prevents it.
   * @example Notice.policy((n) => { if (n.note === "Site::Visitor") n.actions.add("email"); });
   */
  policy: (hook: HookFunction<NoticeInfo>, options?: HandlerOptions): (() => void) =>
    policy.add(hook, options, "a notice policy"),
  /**
   * Defines an action, which runs after the policy for each notice that has it.
   * @example Notice.action("ticket", (n) => tickets.write({ ts: n.ts, text: n.msg }));
   */
  action: defineAction,
  /**
   * In a hook, holds the notice's mail until the returned function is called, for `notices.max_delay` at most.
   * @example const release = Notice.delayEmail(n); schedule("5s", () => { n.email_body_sections.push(more); release(); });
   */
  delayEmail,
  ...shortcuts,
};
