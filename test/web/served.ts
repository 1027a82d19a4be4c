import type { Lab } from "../lab/lab.ts";

/** Starts the monitor with its HTTP listener, and gives a client for it. */
export async function serve(lab: Lab, args: string[] = []) {
  const monitor = await lab.monitor(["--set", "control.listen=8420", ...args]);
  const url = `http://127.0.0.1:${await lab.expose(8420)}`;
  const token = (await lab.run(["token"])).stdout.trim();
  const request = (path: string, method = "GET", body?: unknown) =>
    fetch(url + path, {
      method,
      headers: { authorization: `Bearer ${token}`, ...(body !== undefined && { "content-type": "application/json" }) },
      body: JSON.stringify(body),
    });
  const json = async (...args: Parameters<typeof request>) => (await request(...args)).json();
  return { monitor, url, token, request, json };
}
