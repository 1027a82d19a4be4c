import { render, type VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import { logIn, session } from "./api.ts";
import { Health } from "./health.tsx";
import { HostPage } from "./host.tsx";
import { HostList } from "./hosts.tsx";
import { useLive } from "./live.ts";
import { SubnetMaps } from "./map.tsx";
import { Notices } from "./notices.tsx";

const TABS = { hosts: "Hosts", subnets: "Subnets", notices: "Notices", health: "Health" };

const Brand = (): VNode => (
  <span class="brand">
    <img src="icon.svg" alt="" />
    lanwarden
  </span>
);

function Login({ onDone }: { onDone(): void }): VNode {
  const [error, setError] = useState<string>();
  const submit = (event: SubmitEvent): void => {
    event.preventDefault();
    const form = new FormData(event.currentTarget as HTMLFormElement);
    logIn(String(form.get("token")).trim(), form.has("remember")).then(onDone, (thrown) => setError(thrown.message));
  };
  return (
    <main>
      <form class="card login" onSubmit={submit}>
        <h1>
          <Brand />
        </h1>
        <label>
          Token
          <input name="token" type="password" autocomplete="current-password" required />
        </label>
        <p class="muted">
          <code>lanwarden token</code> prints it.
        </p>
        <label class="check">
          <input name="remember" type="checkbox" />
          Stay logged in on this browser
        </label>
        {error && (
          <p class="banner" role="alert">
            {error}
          </p>
        )}
        <button type="submit" class="primary">
          Log in
        </button>
      </form>
    </main>
  );
}

function Views({ route }: { route: string }): VNode {
  const live = useLive();
  const [, named, id] = route.split("/");
  const tab = named && named in TABS ? (named as keyof typeof TABS) : "hosts";
  const views = {
    hosts: id ? <HostPage id={id} live={live} /> : <HostList live={live} />,
    subnets: <SubnetMaps live={live} />,
    notices: <Notices />,
    health: <Health />,
  };
  return (
    <>
      <header>
        <Brand />
        <nav>
          {Object.entries(TABS).map(([name, label]) => (
            <a key={name} href={`#/${name}`} aria-current={name === tab ? "page" : undefined}>
              {label}
            </a>
          ))}
        </nav>
        <span class="spacer" />
        <button type="button" class="quiet" onClick={session.end}>
          Log out
        </button>
      </header>
      <main>
        {!live.connected && (
          <p class="banner mild" role="status">
            The monitor cannot be reached, so this may be out of date. Trying again…
          </p>
        )}
        {live.error && (
          <p class="banner" role="alert">
            {live.error}
          </p>
        )}
        {views[tab]}
      </main>
    </>
  );
}

function App(): VNode {
  const [route, setRoute] = useState(location.hash);
  const [isIn, setIn] = useState(session.token !== null);
  useEffect(() => {
    addEventListener("logout", () => setIn(false));
    addEventListener("hashchange", () => {
      setRoute(location.hash);
      scrollTo(0, 0);
    });
    setRoute(location.hash);
  }, []);
  return isIn ? <Views route={route} /> : <Login onDone={() => setIn(true)} />;
}

// A link may bring the token in its fragment, which is never sent. It is tried first, so that no link can log anyone out.
const linked = /^#token=(\w+)$/.exec(location.hash)?.[1];
if (linked) history.replaceState(null, "", "#/");
if (linked && session.token === null) await logIn(linked, false).catch(() => {});
render(<App />, document.body);
