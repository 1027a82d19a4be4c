export const laptop = { mac: "00:1b:63:00:00:01", ip: "192.168.1.23", name: "laptop" };
export const nas = { mac: "00:11:32:00:00:02", ip: "192.168.1.5", name: "nas" };
export const router = { mac: "00:00:0c:00:00:03", ip: "192.168.1.1" };

/** The nth of many. */
export const device = (n: number) => ({
  mac: `00:1b:63:00:01:${n.toString(16).padStart(2, "0")}`,
  ip: `192.168.1.${n}`,
});
