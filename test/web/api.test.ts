import { once } from "node:events";
import { statSync } from "node:fs";
import { request as httpRequest } from "node:http";
import { describe, expect, test } from "vitest";
import { VirtualClock } from "../../src/engine/clock.ts";
import { Gate } from "../../src/web/gate.ts";
import { OTHER_ROUTES, ROUTES } from "../../src/web/routes.ts";
import { readToken } from "../../src/web/token.ts";
import { dhcpRequest } from "../lab/frames.ts";
import { macFor } from "../lab/lab.ts";
import { eventually, newHome, newLab } from "../support.ts";
import { serve } from "./served.ts";

const SCRIPT = `import { Metrics, on, print } from "lanwarden";
import "lanwarden/policy/new-hosts";
const doors = Metrics.counter("doors_total", "Doors that opened.");
Metrics.gauge("ratio", "Of nothing to nothing.").set(0 / 0);
on("door_opened", ({ room }) => { doors.inc({ room }); print("door of", room); });`;

describe.concurrent("the HTTP API", () => {
  test("gives no data without the token, on loopback too", async (context) => {
    const lab = await newLab(context);
    const { url, token, request, monitor } = await serve(lab);
    const paths = [
      ...ROUTES.map(({ method, path }) => [method, path.replace(":host", "192.168.1.2")]),
      ...Object.keys(OTHER_ROUTES).map((path) => ["GET", path]),
    ];
    for (const [method, path] of [
      ...paths,
      ["GET", "/api/nothing"],
      ["GET", `/api/hosts?token=${token}`],
      ["OPTIONS", "/api/hosts"],
    ]) {
      const response = await fetch(url + path, {
        method,
        headers: { cookie: `token=${token}`, origin: "http://example.org" },
      });
      expect([path, response.status, response.headers.get("access-control-allow-origin")]).toEqual([path, 401, null]);
    }
    const page = await fetch(url);
    expect(page.headers.get("content-security-policy")).toMatch(/^default-src 'none'; script-src 'self';/);
    expect(statSync(lab.home.path("state/token")).mode & 0o777).toBe(0o600);
    // The body is never sent: the refusal ends the connection, which could cut off a client that is still writing.
    const announced = {
      authorization: `Bearer ${token}`,
      "content-type": "application/json",
      "content-length": 300_000,
    };
    const oversized = httpRequest(`${url}/api/events`, { method: "POST", headers: announced }).on("error", () => {});
    oversized.flushHeaders();
    expect((await once(oversized, "response"))[0].statusCode).toBe(413);
    oversized.destroy();

    expect((await lab.run(["token", "--new"])).stdout).toMatch(new RegExp(`^(?!${token})[\\da-f]{64}\n$`));
    const statuses = [];
    for (let i = 0; i < 11; i++) statuses.push((await request("/api/hosts")).status);
    expect(statuses).toEqual([...Array(10).fill(401), 429]);
    expect((await monitor.stop()).stderr).not.toContain(token);
  });

  test("lists, finds, edits, merges and forgets hosts as the commands do", async (context) => {
    const lab = await newLab(context);
    lab.join("192.168.1.10", "192.168.1.11", "192.168.1.12");
    const { request, json } = await serve(lab);
    expect(await json("/api/hosts?q=apple&sort=mac")).toEqual(
      JSON.parse((await lab.run(["hosts", "apple", "--json"])).stdout).map((host) => ({
        ...host,
        last_seen: expect.any(Number),
      })),
    );
    const page = await request("/api/hosts?state=up&offset=1&limit=2");
    expect([page.headers.get("x-total-count"), (await page.json()).map(({ ip }) => ip)]).toEqual([
      "4",
      ["192.168.1.10", "192.168.1.11"],
    ]);

    expect(await json("/api/hosts/192.168.1.10", "PATCH", { label: "nas", approved: true, priority: 3 })).toMatchObject(
      { name: "nas", approved: true, priority: 3 },
    );
    for (const name of ["NAS", "00-1B-63-A8-01-0A"]) expect((await json(`/api/hosts/${name}`)).ip).toBe("192.168.1.10");
    expect((await json("/api/hosts/nas/merge", "POST", { hosts: ["192.168.1.11"] })).macs).toHaveLength(2);
    expect((await json("/api/hosts/192.168.1.12", "DELETE")).mac).toBe(macFor("192.168.1.12"));
    expect(await json("/api/hosts?approved=false")).toMatchObject([{ ip: "192.168.1.2" }]);
    expect((await json("/api/hosts/192.168.1.10/history")).at(-1)).toMatchObject({ name: "nas" });
    expect(await json("/api/changes?since=1h")).toHaveLength(3);
    expect(await json("/api/changes?until=1h")).toEqual([]);
    expect(await json("/api/scan", "POST")).toMatchObject({ networks: ["192.168.1.0/24"], answered: 4 });

    const refusals: [Parameters<typeof request>, number, RegExp][] = [
      [["/api/hosts/nobody"], 404, /no host is known as "nobody"/],
      [["/api/hosts?state=asleep"], 400, /state is "asleep"; expected one of up, down, unknown/],
      [["/api/hosts?colour=red"], 400, /unknown parameter "colour"/],
      [["/api/hosts/nas", "PATCH", { all: true, ignored: true }], 400, /unknown parameter "all"/],
      [["/api/hosts/*", "DELETE"], 400, /one host/],
      [["/api/events", "POST", { name: "host_new" }], 400, /lanwarden's own/],
      [
        ["/api/events", "POST", { name: "deep", payload: { list: JSON.parse("[".repeat(200) + "]".repeat(200)) } }],
        400,
        /nested more than 100 deep/,
      ],
    ];
    for (const [args, status, error] of refusals) {
      const response = await request(...args);
      expect([response.status, (await response.json()).error]).toEqual([status, expect.stringMatching(error)]);
    }
  });

  test("streams events, takes events for scripts, and tells metrics, notices and its routes", async (context) => {
    const lab = await newLab(context, { files: { "site/local.ts": SCRIPT } });
    const { request, json, monitor } = await serve(lab);
    const stream = (await request("/api/events")).body.pipeThrough(new TextDecoderStream()).getReader();
    await lab.inject(dhcpRequest(macFor("192.168.1.30"), "192.168.1.30", "two\n\nevent: lines"));
    let text = "";
    while (!/data: .*\n\n/.test(text)) text += (await stream.read()).value;
    expect(JSON.parse(/^event: host_new\ndata: (.*)$/m.exec(text)[1]).host.name).toBe("two\n\nevent: lines");

    await request("/api/events", "POST", { name: "door_opened", payload: { room: 'lab "1"' } });
    await monitor.says('door of lab "1"');
    const metrics = await (await request("/metrics")).text();
    expect(metrics).toContain('lanwarden_hosts{state="up"} 2\n');
    expect(metrics).toContain('lanwarden_script_doors_total{room="lab \\"1\\""} 1\n');
    expect(metrics.split("\n").filter((line) => !/^(#|lanwarden_|$)/.test(line))).toEqual([]);

    await eventually(async () => (await json("/api/notices?note=New_Host"))[0]?.outcome === "sent");
    expect(await json("/api/status")).toMatchObject({ healthy: true, hosts: { up: 2 } });
    const { paths } = await json("/api/openapi.json");
    expect(Object.keys(paths["/api/hosts/{host}"])).toEqual(["get", "patch", "delete"]);
    expect(paths["/api/hosts"].get.parameters.map(({ name }) => name)).toContain("limit");
    expect((await monitor.stop()).code).toBe(0);
  });

  test("listens only when asked, and off loopback only with TLS or on request", async (context) => {
    const lab = await newLab(context);
    const listening = () => lab.sh("ss -Hltn").trim();
    const quiet = await lab.monitor();
    expect(listening()).toBe("");
    await quiet.stop();
    const refused = await lab.run(["run", "--set", "control.listen=0.0.0.0:8420"]);
    expect([refused.code > 0, refused.stderr]).toEqual([
      true,
      expect.stringMatching(/control\.tls.*control\.allow_plaintext/),
    ]);

    const make =
      "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=lan -addext subjectAltName=IP:192.168.1.2 -keyout key.pem -out cert.pem";
    await lab.spawn(make.split(" ")).ended;
    await lab.monitor(["--set", "control={listen: '0.0.0.0:8420', tls: {cert_file: cert.pem, key_file: key.pem}}"]);
    const client = `fetch("https://192.168.1.2:8420/api/hosts").then(({ status }) => console.log(status))`;
    expect(
      (await lab.spawn([process.execPath, "-e", client], { env: { NODE_EXTRA_CA_CERTS: "cert.pem" } }).ended).stdout,
    ).toBe("401\n");
  });
});

test("failed logins lock one address out for a minute", () => {
  const [state, clock] = [newHome().root, new VirtualClock(0)];
  const gate = new Gate(state, clock);
  const right = `Bearer ${readToken(state)}`;
  for (let i = 0; i < 10; i++) gate.refusal("10.0.0.1", "Bearer guess");
  expect([gate.refusal("10.0.0.1", right), gate.refusal("10.0.0.2", right)]).toEqual([429, undefined]);
  clock.advanceTo(61);
  expect(gate.refusal("10.0.0.1", right)).toBeUndefined();
});
