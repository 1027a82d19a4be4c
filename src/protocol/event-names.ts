import type { EngineEvents } from "./events.ts";

/** The names of the events that the engine raises. The compiler keeps this complete. */
export const ENGINE_EVENTS = Object.keys({
  init: 0,
  done: 0,
  host_new: 0,
  host_up: 0,
  host_down: 0,
  host_edited: 0,
  ip_changed: 0,
  ip_added: 0,
  ip_conflict: 0,
  mac_changed: 0,
  name_changed: 0,
  service_new: 0,
  dhcp_offer: 0,
  router_advertisement: 0,
  weird: 0,
  sweep_done: 0,
  input_done: 0,
  node_up: 0,
  node_down: 0,
} satisfies Record<keyof EngineEvents, 0>);
