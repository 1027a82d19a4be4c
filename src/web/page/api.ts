// The page's side of the HTTP API.
const KEY = "lanwarden-token";

export class Unauthorised extends Error {}

export const session = {
  get token(): string | null {
    return sessionStorage.getItem(KEY) ?? localStorage.getItem(KEY);
  },
  start(token: string, remember: boolean): void {
    (remember ? localStorage : sessionStorage).setItem(KEY, token);
  },
  end(): void {
    for (const storage of [localStorage, sessionStorage]) storage.removeItem(KEY);
    dispatchEvent(new Event("logout"));
  },
};

async function request(path: string, init: RequestInit, token = session.token): Promise<Response> {
  const headers = { authorization: `Bearer ${token}`, ...(init.body ? { "content-type": "application/json" } : {}) };
  const response = await fetch(`api/${path}`, { ...init, headers });
  if (response.ok) return response;
  if (response.status !== 401) throw new Error((await response.json()).error);
  session.end();
  throw new Unauthorised("That is not the token.");
}

export async function api<Result>(path: string, method = "GET", body?: object): Promise<Result> {
  return (await request(path, { method, body: body && JSON.stringify(body) })).json();
}

export async function logIn(token: string, remember: boolean): Promise<void> {
  await request("hosts?limit=0", {}, token);
  session.start(token, remember);
}

/** Resolves when the stream ends. EventSource cannot send a token, so the stream is read by hand. */
export async function followEvents(
  signal: AbortSignal,
  onOpen: () => void,
  onEvent: (name: string, data: unknown) => void,
): Promise<void> {
  const { body } = await request("events", { signal });
  const reader = body?.pipeThrough(new TextDecoderStream()).getReader();
  onOpen();
  let rest = "";
  for (let part = await reader?.read(); part && !part.done; part = await reader?.read()) {
    const blocks = (rest + part.value).split("\n\n");
    rest = blocks.pop() ?? "";
    for (const block of blocks) {
      const [, name, data] = /^event: (\w+)\ndata: (.*)$/s.exec(block) ?? [];
      if (name && data) onEvent(name, JSON.parse(data));
    }
  }
}
