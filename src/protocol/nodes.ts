export type Role = "manager" | "sensor" | "logger";

/** A node of a cluster, as the manager knows it. */
export interface NodeStatus {
  name: string;
  role: Role;
  /** `invited` until it is first heard. */
  state: "up" | "down" | "standby" | "invited";
  networks: { cidr: string; segment: string }[];
  last_heard?: number;
  /** How far its clock is ahead, in seconds. */
  clock_offset?: number;
  /** Batches that wait in its spool. */
  spooled?: number;
}
