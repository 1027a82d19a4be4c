// Names the files of logs. No two filters share one.

const MAX_LENGTH = 120;

const holders = new Map<string, object>();
/** The file that each filter with a fixed path is going to ask for. */
const reserved = new Map<object, string>();

// The two text writers both make PATH.log.
const keyOf = (path: string, writer: string): string => `${writer === "json" ? "ascii" : writer}/${path}`;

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

/** Keeps computed paths off this one, or a host that calls itself `notice` could take notice.log. */
export function reservePath(path: string, writer: string, holder: object): void {
  reserved.set(holder, keyOf(path, writer));
}

/** The path itself if no other filter writes to it, else `path-2`, `path-3` and so on. */
export function claimPath(path: string, writer: string, holder: object): string {
  const barred = reserved.has(holder) ? [] : [...reserved.values()];
  for (let n = 1; ; n++) {
    const candidate = n === 1 ? path : `${path}-${n}`;
    const key = keyOf(candidate, writer);
    if ((holders.get(key) ?? holder) !== holder || barred.includes(key)) continue;
    holders.set(key, holder);
    return candidate;
  }
}

export function releasePaths(holder: object): void {
  reserved.delete(holder);
  for (const [key, other] of holders) if (other === holder) holders.delete(key);
}
