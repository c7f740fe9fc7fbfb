/** Solved fields by geometry, for reuse when only loss or a far part of the line has changed. */
export class FieldCache {
  private readonly entries = new Map<string, unknown>();

  /** @param capacity - The least recently used entry is dropped beyond this count. */
  constructor(private readonly capacity = 400) {}

  get<T>(key: unknown, compute: () => T): T {
    const text = JSON.stringify(key);
    const value = this.entries.has(text) ? (this.entries.get(text) as T) : compute();
    this.entries.delete(text);
    this.entries.set(text, value);
    if (this.entries.size > this.capacity) this.entries.delete(this.entries.keys().next().value as string);
    return value;
  }
}
