export type Level = "info" | "warning" | "error";

/** A line for reporter.log and the console. */
export interface Report {
  level: Level;
  message: string;
  /** `file:line`, where there is one. */
  location?: string;
}

/** The notes that lanwarden raises about itself. */
export const HEALTH_NOTES = {
  "Monitor::Network_Lost": "An interface or a route is gone; its hosts are `unknown`.",
  "Monitor::Network_Back": "It is there again.",
  "Monitor::Sweep_Failed": "Probes could not be sent.",
  "Monitor::Too_Many_Hosts": "The inventory has reached `discovery.max_hosts`.",
  "Monitor::Script_Disabled": "A script hung or broke the sandbox, and is switched off.",
  "Monitor::Log_Failed": "A log cannot be written.",
  "Monitor::Rotation_Failed": "A log cannot be archived.",
  "Monitor::Postprocess_Failed": "`logs.postprocess` failed.",
  "Monitor::Store_Failed": "The state cannot be written.",
  "Monitor::Disk_Low": "Less than a tenth of the disk is free, and less than 500 MB.",
  "Monitor::Node_Lost": "A node of the cluster is silent; a sensor's hosts are `unknown`.",
  "Monitor::Node_Back": "It is there again.",
  "Monitor::Node_Crashed": "A node's process ended, and its agent starts it again.",
  "Monitor::Clock_Wrong": "A node's clock is more than 5 s off.",
  "Monitor::Spool_Full": "A node has had to drop what it could not deliver.",
  "Monitor::Delivery_Failed": "A message was given up.",
};

/** A notice about lanwarden's own health. */
export interface HealthNotice {
  note: keyof typeof HEALTH_NOTES;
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
