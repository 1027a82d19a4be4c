// Which networks have had their first sweep.
import type { Scope } from "../protocol/sighting.ts";
import { covers, parsePrefix } from "../values/subnet.ts";

const scopeKey = ({ segment, cidr }: Scope): string => `${cidr ?? ""} ${segment}`;

export class Baselines {
  readonly #swept = new Map<string, Scope>();
  /** Scopes whose first sweep has begun and not ended. */
  readonly #begun = new Map<string, Scope>();

  constructor(swept: Scope[]) {
    for (const scope of swept) this.#swept.set(scopeKey(scope), scope);
  }

  begin(scopes: Scope[]): void {
    for (const scope of scopes) if (!this.#swept.has(scopeKey(scope))) this.#begun.set(scopeKey(scope), scope);
  }

  /** Gives those for which it was the first sweep. */
  end(scopes: Scope[]): Scope[] {
    const first = scopes.filter((scope) => this.#begun.delete(scopeKey(scope)));
    for (const scope of first) this.#swept.set(scopeKey(scope), scope);
    return first;
  }

  /** Whether a device found here now was there already. Widening a network does not make that so for its old part. */
  includes(segment: string, ip: string): boolean {
    if (![...this.#begun.values()].some((scope) => scope.segment === segment)) return false;
    return ![...this.#swept.values()].some((scope) => {
      const prefix = scope.segment === segment && scope.cidr && parsePrefix(scope.cidr);
      return prefix && covers(prefix, ip);
    });
  }
}
