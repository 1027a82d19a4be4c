// Keeps the page's data current.
import { useEffect, useMemo, useState } from "preact/hooks";
import type { Host } from "../../protocol/events.ts";
import { api, followEvents } from "./api.ts";

/** A burst of events is drawn at once, and last sightings are fetched no more often than this. */
const DRAW_MS = 200;
const REFETCH_MS = 15_000;
const RECONNECT_MS = 2000;

export interface Live {
  /** Absent until first fetched. */
  hosts: Host[] | undefined;
  connected: boolean;
  /** What the last action failed with. */
  error: string | undefined;
  /** Changes a host. It tells whether that worked. */
  change(host: Host, method: "PATCH" | "DELETE" | "POST", body?: object, path?: string): Promise<boolean>;
}

export function useLive(): Live {
  const byId = useMemo(() => new Map<string, Host>(), []);
  const [hosts, setHosts] = useState<Host[]>();
  const [connected, setConnected] = useState(true);
  const [error, setError] = useState<string>();
  const draw = (): void => setHosts([...byId.values()]);
  const refetch = async (): Promise<void> => {
    const all = await api<Host[]>("hosts?ignored=true");
    byId.clear();
    for (const host of all) byId.set(host.id, host);
    draw();
  };

  useEffect(() => {
    const ended = new AbortController();
    let drawing: ReturnType<typeof setTimeout> | undefined;
    const onOpen = (): void => {
      setConnected(true);
      refetch().catch(() => {});
    };
    const onEvent = (_: string, data: unknown): void => {
      const { host } = data as { host?: Host };
      if (!host) return;
      byId.set(host.id, host);
      if (drawing) return;
      drawing = setTimeout(() => {
        drawing = undefined;
        draw();
      }, DRAW_MS);
    };
    const timer = setInterval(() => document.hidden || refetch().catch(() => {}), REFETCH_MS);
    void (async () => {
      while (!ended.signal.aborted) {
        await followEvents(ended.signal, onOpen, onEvent).catch(() => {});
        setConnected(false);
        await new Promise((resolve) => setTimeout(resolve, RECONNECT_MS));
      }
    })();
    return () => {
      ended.abort();
      clearInterval(timer);
    };
  }, []);

  const change: Live["change"] = async (host, method, body, path = "") => {
    try {
      byId.set(host.id, await api<Host>(`hosts/${host.id}${path}`, method, body));
      setError(undefined);
      await (method === "PATCH" ? draw() : refetch());
      return true;
    } catch (thrown) {
      setError((thrown as Error).message);
      return false;
    }
  };
  return { hosts, connected, error, change };
}

/** Fetches a path now, every few seconds, and whenever `version` changes. */
export function useFetched<Result>(path: string, version?: unknown): Result | undefined {
  const [fetched, setFetched] = useState<{ path: string; result: Result }>();
  useEffect(() => {
    let current = true;
    const load = (): Promise<unknown> =>
      api<Result>(path).then(
        (result) => current && setFetched({ path, result }),
        () => {},
      );
    const timer = setInterval(() => document.hidden || load(), 5000);
    void load();
    return () => {
      current = false;
      clearInterval(timer);
    };
  }, [path, version]);
  return fetched?.path === path ? fetched.result : undefined;
}
