export interface Due {
  due: number;
  /** Breaks ties: the lower comes first. */
  order: number;
}

const before = (a: Due, b: Due): boolean => a.due < b.due || (a.due === b.due && a.order < b.order);

/** A binary heap that gives the item that is due first. */
export class Heap<Item extends Due> {
  #items: Item[] = [];

  get size(): number {
    return this.#items.length;
  }

  get first(): Item | undefined {
    return this.#items[0];
  }

  /** In no order. */
  get items(): readonly Item[] {
    return this.#items;
  }

  push(item: Item): void {
    const items = this.#items;
    let at = items.push(item) - 1;
    // Swaps keep every item in the array, even if the calling script is interrupted half-way.
    for (let parent = (at - 1) >> 1; at > 0 && before(item, items[parent] as Item); parent = (at - 1) >> 1) {
      items[at] = items[parent] as Item;
      items[parent] = item;
      at = parent;
    }
  }

  shift(): void {
    const items = this.#items;
    const item = items.pop();
    if (!item || items.length === 0) return;
    items[0] = item;
    for (let at = 0, child = 1; child < items.length; at = child, child = 2 * at + 1) {
      if (child + 1 < items.length && before(items[child + 1] as Item, items[child] as Item)) child++;
      if (!before(items[child] as Item, item)) break;
      items[at] = items[child] as Item;
      items[child] = item;
    }
  }

  keep(wanted: (item: Item) => boolean): void {
    // A sorted array is a heap.
    this.#items = this.#items.filter(wanted).sort((a, b) => a.due - b.due || a.order - b.order);
  }
}
