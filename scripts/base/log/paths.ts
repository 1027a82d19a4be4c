// Names the files of logs. No two filters share one.

const MAX_LENGTH = 120;

const holders = new Map<string, object>();

/** Zeek's rule: `FooBar::LOG` is `foo_bar`; `FooBar::X_LOG` and `FooBar::X` are `foobar_x`. */
export function defaultPath(id: string): string {
  const [module = "", name] = id.split("::");
  if (name === undefined) return plainName(module.replace(/_LOG$/, "").toLowerCase());
  if (name !== "LOG") return plainName(`${module}_${name.replace(/_LOG$/, "")}`.toLowerCase());
  return plainName(module.replace(/([a-z\d])([A-Z])|([A-Z])([A-Z][a-z])/g, "$1$3_$2$4").toLowerCase());
}

/** A path may come from the network, so all that could mean something to a file system or a shell becomes `_`. */
export function plainName(path: string): string {
  return path.slice(0, MAX_LENGTH).replace(/[^\w.:+@=-]|^[.-]|\.(?=\.)/g, "_") || "_";
}

/** The path itself if no other filter writes to it, else `path-2`, `path-3` and so on. */
export function claimPath(path: string, writer: string, holder: object): string {
  // The two text writers both make PATH.log.
  const kind = writer === "json" ? "ascii" : writer;
  for (let n = 1; ; n++) {
    const candidate = n === 1 ? path : `${path}-${n}`;
    const key = `${kind}/${candidate}`;
    if ((holders.get(key) ?? holder) !== holder) continue;
    holders.set(key, holder);
    return candidate;
  }
}

export function releasePaths(holder: object): void {
  for (const [key, other] of holders) if (other === holder) holders.delete(key);
}
