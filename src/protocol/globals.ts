const INSTEAD = new Map([
  ["setTimeout", "use schedule()"],
  ["setInterval", "use every()"],
  ["require", "use import"],
  ["process", "scripts run in a sandbox, and get their settings through Options"],
  ["fetch", "scripts run in a sandbox, and reach the network through webhooks and plugins"],
]);

/** An error's text, with what to use instead if it is about one of Node's globals. */
export function withAlternative(message: string): string {
  const instead = INSTEAD.get(/^ReferenceError: '(\w+)' is not defined$/.exec(message)?.[1] ?? "");
  return instead ? `${message}; ${instead}` : message;
}
