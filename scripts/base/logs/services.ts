import { on } from "../events.ts";
import { createStream } from "../log/registry.ts";
import { messageTime } from "../runtime/clock.ts";
import { t } from "../types.ts";

const log = createStream(
  "Known::SERVICES_LOG",
  {
    ts: t.time.doc("When the port was found open."),
    host: t.addr.doc("The address that was checked."),
    port_num: t.port.doc("The port."),
    port_proto: t.enum.doc("`tcp`."),
    service: t.set(t.string).doc("Empty: a check sends no payload, so it cannot tell the protocol."),
    mac: t.mac.optional().doc("The host's MAC."),
  },
  { doc: "Each port of `discovery.services`, when it is found newly open." },
);

on(
  "service_new",
  ({ host: { mac }, ip, port }) =>
    log.write({ ts: messageTime(), host: ip, port_num: port, port_proto: "tcp", service: [], mac }),
  { priority: -5 },
);
