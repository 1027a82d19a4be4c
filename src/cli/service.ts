import { userInfo } from "node:os";
import { Site, type SiteOptions } from "../engine/site.ts";
import { UsageError } from "../errors.ts";
import { shipped } from "../paths.ts";
import { quote } from "../values/text.ts";
import { parseReach } from "./networks.ts";

/** See systemd.syntax(7). */
function word(text: string): string {
  const escaped = text.replaceAll("%", "%%");
  return /^[\w@%+=:,./-]+$/.test(text) ? escaped : JSON.stringify(escaped);
}

function defaultUser(): string {
  const name = process.env.SUDO_USER ?? userInfo().username;
  return name === "root" ? "lanwarden" : name;
}

export function service(networks: string[], options: SiteOptions & { local?: boolean; user?: string }): void {
  const { user = defaultUser(), local, set, bare } = options;
  if (!/^\w[\w.-]*$/.test(user)) throw new UsageError(`--user is ${quote(user)}; expected a user's name`);
  const { root } = new Site(options).home;
  if (/\p{Cc}/u.test(root)) throw new UsageError("a unit cannot name a folder with control characters");
  const flags = [...(local ? ["--local"] : []), ...(bare ? ["--bare"] : []), ...set.flatMap((each) => ["--set", each])];
  const command = [
    process.execPath,
    shipped("dist", "cli.js"),
    "run",
    ...parseReach(networks).networks.map(({ cidr }) => cidr),
    ...flags,
    "--home",
    root,
  ];
  process.stdout.write(`# Save this as /etc/systemd/system/lanwarden.service, then: systemctl enable --now lanwarden
# The user ${user} must exist, and own the home.

[Unit]
Description=lanwarden network monitor
Wants=network-online.target
After=network-online.target

[Service]
User=${user}
WorkingDirectory=${root.replaceAll("%", "%%")}
ExecStart=${command.map((part) => word(part).replaceAll("$", "$$$$")).join(" ")}
ExecReload=/bin/kill -HUP $MAINPID
# For mail.smtp.password_env and the like.
EnvironmentFile=-/etc/lanwarden.env
Restart=on-failure
RestartSec=5
KillMode=mixed
UMask=0027

AmbientCapabilities=CAP_NET_RAW
CapabilityBoundingSet=CAP_NET_RAW
NoNewPrivileges=yes
ProtectSystem=strict
ProtectHome=read-only
ReadWritePaths=${word(root)}
PrivateTmp=${/^(\/var)?\/tmp\//.test(root) ? "no" : "yes"}
PrivateDevices=yes
ProtectClock=yes
ProtectControlGroups=yes
ProtectHostname=yes
ProtectKernelLogs=yes
ProtectKernelModules=yes
ProtectKernelTunables=yes
ProtectProc=invisible
LockPersonality=yes
RestrictAddressFamilies=AF_UNIX AF_INET AF_INET6 AF_NETLINK AF_PACKET
RestrictNamespaces=yes
RestrictRealtime=yes
RestrictSUIDSGID=yes
SystemCallArchitectures=native
SystemCallFilter=@system-service
SystemCallErrorNumber=EPERM

[Install]
WantedBy=multi-user.target
`);
}
