/** One way of asking addresses whether they are there. Answers arrive as sightings. */
export interface Probe<Address = number> {
  /** Packets for each address. */
  cost: number;
  /** It asks patiently by itself, so one pass is all it gets. */
  once?: boolean;
  /** `pass` counts from 0. It throws if the network cannot be reached. */
  send(addresses: readonly Address[], pass: number): Promise<void>;
  /** Called after the wait that follows each pass, to gather answers. */
  collect(): Promise<void>;
  close?(): void;
}
