import { isMailbox } from "../../../src/values/mailbox.ts";
import { advise } from "../../../src/values/nearest.ts";
import { quote } from "../../../src/values/text.ts";
import { alarmLog, noticeLog } from "../logs/notice.ts";
import { textArgument } from "../runtime/arguments.ts";
import { type Callee, call, callee, currentPlace } from "../runtime/calls.ts";
import { setup } from "../runtime/host.ts";
import { effect } from "../runtime/output.ts";
import { caller, formatPlace, report } from "../runtime/reports.ts";
import { isHeld, text, wordingOf } from "./delay.ts";
import type { Actions, NoticeInfo } from "./info.ts";

const settings = setup.notices;
const builtIn = ["log", "alarm", "email", "page", ...settings.webhooks];
const custom = new Map<string, Callee<NoticeInfo>>();
const ONLY_LOG = ["Notice::ACTION_LOG"];
let count = 0;

export function defineAction(name: keyof Actions, perform: (n: NoticeInfo) => unknown): void {
  if (builtIn.includes(textArgument(name, "an action's name")) || custom.has(name)) {
    throw new Error(`there is an action ${quote(name)} already`);
  }
  custom.set(name, callee(perform, `the action ${name}`));
}

function prepare(n: NoticeInfo): void {
  const { actions, email_dest: recipients } = n;
  for (const action of actions) {
    const perform = custom.get(action);
    if (perform) call(perform, n);
    else if (!builtIn.includes(action)) {
      actions.delete(action);
      report("error", `unknown action ${quote(action)}; ${advise(action, [...builtIn, ...custom.keys()])}`, caller());
    }
  }
  for (const address of recipients) {
    if (typeof address === "string" && isMailbox(address)) continue;
    recipients.delete(address);
    report("error", `email_dest has ${quote(address)}; expected a mail address`, caller());
  }
  if (actions.has("email")) for (const address of settings.to) recipients.add(address);
  if (actions.has("page")) for (const address of settings.page_to) recipients.add(address);
}

function writeRows(n: NoticeInfo, onlyLog: boolean): void {
  const actions = onlyLog ? ONLY_LOG : [...n.actions].map((action) => `Notice::ACTION_${action.toUpperCase()}`);
  // Copying costs more than all the rest, and is needed only if a script will see the row.
  const row = onlyLog && noticeLog.isDirect ? Object.create(n) : { ...n };
  row.actions = actions;
  if (n.host) {
    row.mac = n.host.mac;
    row.host_name = n.host.name;
  }
  if (onlyLog || n.actions.has("log")) noticeLog.write(row);
  if (!onlyLog && n.actions.has("alarm")) alarmLog.write(row);
}

/** Does what the policy decided. */
export function act(n: NoticeInfo, decidedBy: string | undefined): void {
  const onlyLog = n.actions.size === 1 && n.email_dest.size === 0 && n.actions.has("log");
  if (!onlyLog) prepare(n);
  writeRows(n, onlyLog);
  if (onlyLog && !setup.suppressions) return;
  const id = `${Math.round(setup.now * 1000).toString(36)}-${(count++).toString(36)}`;
  effect({
    kind: "notice",
    notice: {
      id,
      time: n.ts,
      note: String(n.note),
      identifier: text(n.identifier, 1000),
      msg: text(n.msg, 10_000),
      sub: text(n.sub, 10_000),
      // A copy: the effect is serialised later, and a script's own object may fail to be.
      host: n.host && JSON.parse(JSON.stringify(n.host)),
      src: text(n.src, 100),
      dst: text(n.dst, 100),
      p: text(n.p, 100),
      n: n.n === undefined ? undefined : Number(n.n),
      actions: [...n.actions],
      email_dest: [...n.email_dest],
      wording: wordingOf(n),
      suppressed: Number(n.suppressed ?? 0),
      raisedBy: formatPlace(currentPlace()),
      decidedBy,
      holdFor: isHeld(n, id) ? settings.max_delay : undefined,
    },
  });
}
