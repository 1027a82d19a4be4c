// Scripts share one realm, so none may change what the others and this module rely on.

/** Inherited properties that ordinary code assigns to, which a frozen prototype would forbid. */
const OVERRIDABLE = ["constructor", "toString", "toLocaleString", "valueOf", "hasOwnProperty", "name", "message"];

function allowOverrides(prototype: object): void {
  for (const name of OVERRIDABLE) {
    const property = Object.getOwnPropertyDescriptor(prototype, name);
    if (!property?.writable) continue;
    Object.defineProperty(prototype, name, {
      get: () => property.value,
      set(this: object, value: unknown) {
        Object.defineProperty(this, name, { value, writable: true, enumerable: true, configurable: true });
      },
    });
  }
}

/** Freezes the built-ins and `api` with all they lead to. Scripts may still add globals of their own. */
export function freezeRealm(api: unknown[]): void {
  const globals = globalThis as Record<string, unknown>;
  const names = Object.getOwnPropertyNames(globals);
  const builtIns = names.map((name) => globals[name]);
  const errors = builtIns.filter(
    (item) => item === Error || Object.prototype.isPrototypeOf.call(Error, item as object),
  );
  for (const type of [Object, Function, ...errors]) allowOverrides((type as ErrorConstructor).prototype);

  const hidden = [
    [].values(),
    new Map().values(),
    new Set().values(),
    ""[Symbol.iterator](),
    function* () {},
    async () => {},
    async function* () {},
    "".matchAll(/(?:)/g),
  ];
  const seen = new Set<unknown>([globals]);
  const pending: unknown[] = [...builtIns, ...hidden, ...api];
  while (pending.length > 0) {
    const item = pending.pop();
    if (Object(item) !== item || seen.has(item)) continue;
    seen.add(item);
    pending.push(Object.getPrototypeOf(Object.freeze(item)));
    for (const key of Reflect.ownKeys(item as object)) pending.push(Object.getOwnPropertyDescriptor(item, key)?.value);
  }
  for (const name of names) Object.defineProperty(globals, name, { writable: false, configurable: false });
}
