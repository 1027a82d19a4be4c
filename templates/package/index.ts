// Raises a notice for each new device of a vendor that vendors.csv lists.
import { Hosts, Input, Notice, on, t } from "lanwarden";

const vendors = Input.table({
  source: "vendors.csv",
  mode: "reread",
  key: { vendor: t.string },
  value: { why: t.string },
});

on("host_new", ({ host }) => {
  const listed = vendors.get(host.vendor);
  if (listed) Notice.raise({ note: "Example::Listed_Vendor", msg: `${Hosts.describe(host)}: ${listed.why}`, host });
});
