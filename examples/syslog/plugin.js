// A native plugin with one of each thing that a plugin can provide. It runs in Node, outside the sandbox.
//
//   packages:
//     native: ["@example/syslog"]
//     settings:
//       "@example/syslog":
//         listen: { address: 192.168.1.2, port: 5514, from: 192.168.1.1, segment: eth0 }   # for the source
//         collector: { address: 192.168.1.5, port: 514 }                                   # for the channel
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { appendFileSync, statSync } from "node:fs";
import { hostname } from "node:os";

/** dnsmasq's line for a granted lease. */
const LEASE = /DHCPACK\(\S+\) (\S+) (\S+)(?: (\S+))?/;
/** A line as rsyslog files it: time, host, program and message. */
const FILED = /^(?<ts>\S+) (?<host>\S+) (?<program>[^\s:[]+)(?:\[\d+\])?: (?<message>.*)$/;

/**
 * RFC 5424, as a notice of the facility daemon. Text from the network must not start a line of its own.
 * @type {(time: number, id: string, text: string) => string}
 */
const format = (time, id, text) =>
  `<29>1 ${new Date(time * 1000).toISOString()} ${hostname()} lanwarden - ${id.slice(0, 32)} - ${text.replace(/\p{Cc}/gu, " ")}`;

/** @type {import("lanwarden/plugin").Plugin} */
export default function syslog(settings) {
  const { listen, collector } =
    /** @type {Record<string, { address: string, port: number, from: string, segment: string } | undefined>} */ (
      settings
    );
  /** @type {number | undefined} */
  let lastHeard;

  return {
    sources: {
      async syslog(tell, signal) {
        if (!listen) return;
        const socket = createSocket({ type: "udp4", signal });
        socket.on("message", (datagram, sender) => {
          if (sender.address !== listen.from) return;
          lastHeard = Date.now() / 1000;
          const [, ip, mac, name] = LEASE.exec(datagram.toString()) ?? [];
          if (ip) tell({ ip, mac, name, segment: listen.segment });
        });
        // It rejects if the socket fails, and lanwarden then raises a notice.
        await once(socket.bind(listen.port, listen.address), "close");
      },
    },

    readers: {
      syslog: {
        streams: true,
        read({ text, columns }) {
          const rows = text.split("\n").flatMap((content, i) => {
            if (content === "") return [];
            const [line, fields] = [i + 1, FILED.exec(content)?.groups];
            return fields
              ? { line, values: columns.map(({ name }) => fields[name]) }
              : { line, problem: "it is no syslog line" };
          });
          return { dialect: { setSeparator: ",", exact: true }, rows: [rows] };
        },
      },
    },

    writers: {
      syslog: ({ path, columns }) => ({
        extension: ".log",
        append(file, rows) {
          const lines = rows.map((row) => {
            const pairs = columns.flatMap(({ name }, i) =>
              row[i] === undefined ? [] : `${name}=${JSON.stringify(String(row[i]))}`,
            );
            return `${format(Date.now() / 1000, path, pairs.join(" "))}\n`;
          });
          appendFileSync(file, lines.join(""));
          return statSync(file).size;
        },
        finish() {},
      }),
    },

    channels: {
      syslog: {
        description: collector ? `${collector.address}:${collector.port}` : "syslog",
        // If it throws, the message stays in the outbox and is tried again.
        async send({ notices }) {
          if (!collector) throw new Error("packages.settings names no collector");
          const socket = createSocket("udp4");
          try {
            for (const { time, note, msg = "" } of notices) {
              const line = format(time, "notice", `${note} ${msg}`);
              await new Promise((resolve, reject) =>
                socket.send(line, collector.port, collector.address, (error) => (error ? reject(error) : resolve(0))),
              );
            }
          } finally {
            socket.close();
          }
          return undefined;
        },
      },
    },

    functions: {
      /** When the router last said anything, so that a script can notice its silence. */
      "syslog.lastHeard": () => lastHeard,
    },
  };
}
