import { describe, expect, test } from "vitest";
import { readInventory } from "../../src/input/import.ts";
import { dhcpRequest } from "../lab/frames.ts";
import { macFor } from "../lab/lab.ts";
import { eventually, newHome, newLab } from "../support.ts";

const [A, B] = [macFor("192.168.1.10"), macFor("192.168.1.11")];

describe("what a file says of hosts", () => {
  const hostsIn = async (text: string) =>
    (await readInventory(newHome({ list: text }).path("list"), undefined, {})).hosts;

  test("a spreadsheet's names are labels, and its other columns are left alone", async () => {
    const text = `Device name;MAC Address;Address;Priority;Approved\nTV;${A};1 Main St;High;yes\nNAS;;10.0.0.2;Low;\n`;
    expect(await hostsIn(text)).toEqual([
      { macs: [A], ips: [], edit: { label: "TV", approved: true } },
      { macs: [], ips: ["10.0.0.2"], edit: { label: "NAS" } },
    ]);
  });

  test("rows with one MAC are one host, at its current address", async () => {
    expect(await hostsIn(`${A} 10.0.0.1\n${A} nas\n`)).toEqual([
      { macs: [A], ips: ["10.0.0.1"], edit: { label: "nas" } },
    ]);
    expect(await hostsIn(`${A}\t10.0.0.2\t1774000200\t\n${A}\t10.0.0.1\t1774000100\tpc\n`)).toEqual([
      { macs: [A], ips: ["10.0.0.2"], name: "pc", last_seen: 1774000200, edit: {} },
    ]);
    expect(await hostsIn(`10.0.0.1\t${A}\n10.0.0.2\t${A}\n`)).toMatchObject([{ ips: ["10.0.0.1", "10.0.0.2"] }]);
  });

  test("an abandoned lease is no host, and NetAlertX's new devices are not approved", async () => {
    expect(await hostsIn("lease 10.0.0.1 {\n binding state abandoned;\n}\n")).toEqual([]);
    const hosts = await hostsIn(`devMac,devIsNew\n${A},0\n${B},1\n`);
    expect(hosts.map(({ edit }) => edit.approved)).toEqual([true, false]);
  });
});

describe.concurrent("lanwarden import", () => {
  test("says what is wrong, in its own flags", async (context) => {
    const files = {
      "a.csv": `mac,last seen\n${A},03/04/2026\n`,
      "b.csv": "x,y\n1,2\n",
      "networks.cfg": "10.0.0.0/8 HQ\n",
    };
    const home = newHome(files, context);
    const [dates, columns, networks] = await Promise.all(Object.keys(files).map((file) => home.run(["import", file])));
    expect(dates).toMatchObject({ code: 1, stderr: expect.stringMatching(/a.csv:2.*give --date-order dmy or mdy/) });
    expect(columns).toMatchObject({ code: 1, stderr: expect.stringMatching(/b.csv:1.*columns found are "x", "y"/) });
    expect(networks.stdout).toBe('networks:\n  - { cidr: "10.0.0.0/8", name: "HQ" }\n');
    expect((await home.run(["import", "a.csv", "--date-order", "dmy", "--dry-run"])).stdout).toContain(A);
    expect(home.list("state")).toEqual([]);
  });

  test("makes nothing up or new, and an export comes back whole", async (context) => {
    const labels = ["=1+1", "-", "#1 'a', \"b\"; c", " two\nlines\t", "(empty)", "\\x41\\\\", "Zoë"];
    const listed = labels.map((label, i) => ({
      mac: macFor(`192.168.1.${50 + i}`),
      label,
      down_after: 90.5,
      ignored: i === 1,
    }));
    const files = {
      leases: `0 ${A} 192.168.1.10 here *\n0 ${B} 192.168.1.11 away *\n`,
      "listed.json": JSON.stringify([...listed, { ip: "10.9.0.1", name: "routed" }]),
    };
    const lab = await newLab(context, { files });
    const output = async (...args: string[]) => (await lab.run(args)).stdout;
    expect(await output("import", "leases", "--approve")).toBe(
      "2 hosts read as dnsmasq: 2 added, 0 updated, 0 unchanged\n",
    );
    lab.join("192.168.1.10");
    const monitor = await lab.monitor();
    expect(await output("import", "listed.json")).toContain("8 added");
    await lab.inject(dhcpRequest(macFor("192.168.1.30"), "192.168.1.30", "@odd,\x1b[0m\\"));
    await eventually(() => monitor.events("host_new").length > 0 && monitor.stderr.includes("192.168.1.30"));
    const hostsIn = async (...args: string[]) => JSON.parse(await output("hosts", "--json", "--ignored", ...args));
    const hosts = await hostsIn();
    const named = (name: string) => hosts.find((host: { name: string }) => host.name === name);
    expect(named("here")).toMatchObject({ state: "up", approved: true });
    for (const name of ["away", "routed", ...labels]) expect(named(name), name).toMatchObject({ state: "unknown" });
    await monitor.stop();
    expect(
      lab.home
        .log("hosts")
        .filter(({ event }) => event === "new")
        .map(({ ip }) => ip)
        .sort(),
    ).toEqual(["192.168.1.2", "192.168.1.30"]);

    lab.home.write({ "export.csv": await output("hosts", "--csv"), "other/site/local.ts": "" });
    expect(await output("import", "export.csv", "--home", "other")).toContain("12 hosts read as hosts: 12 added");
    // Only presence is left behind. The export has times to the millisecond.
    const lasting = (all: Record<string, number>[]) =>
      all.map((host) => ({
        ...host,
        state: 0,
        method: 0,
        first_seen: Math.round(host.first_seen * 1000),
        last_seen: Math.round(host.last_seen * 1000),
      }));
    const [copies, originals] = await Promise.all([hostsIn("--home", "other"), hostsIn()]);
    expect(lasting(copies)).toEqual(lasting(originals));
    expect(await output("import", "export.csv")).toContain("12 unchanged");
  });
});
