export type Level = "info" | "warning" | "error";

/** A line for reporter.log and the console. */
export interface Report {
  level: Level;
  message: string;
  /** `file:line`, where there is one. */
  location?: string;
}

/** A notice about lanwarden's own health. */
export interface HealthNotice {
  note: `Monitor::${string}`;
  msg: string;
  sub?: string;
  /** For what may repeat: it is then suppressed like any notice. */
  identifier?: string;
}

/** How a stage tells the site that something is wrong with it. */
export interface Diagnostics {
  report(report: Report): void;
  notice(notice: HealthNotice): void;
}
