/** What every kernel module exports: its memory and a stack allocator, counted in doubles. */
interface Allocator {
  readonly memory: { readonly buffer: ArrayBuffer };
  mark(): number;
  rewind(position: number): void;
  reserve(count: number): number;
}

function instantiate(bytes: Uint8Array<ArrayBuffer>): WebAssembly.Instance {
  try {
    return new WebAssembly.Instance(new WebAssembly.Module(bytes));
  } catch (cause) {
    if (!(cause instanceof RangeError)) throw cause;
    const advice = "Where address space is capped, start Node with --disable-wasm-trap-handler";
    throw new RangeError(`WebAssembly is out of memory. ${advice}`, { cause });
  }
}

/** A WebAssembly module, and the copying of arrays in and out of it. Addresses are in bytes. */
export class WasmModule<Exports> {
  readonly call: Exports & Allocator;
  private view = new Float64Array(0);

  constructor(base64: string) {
    const text = atob(base64);
    const bytes = new Uint8Array(text.length);
    for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
    this.call = instantiate(bytes).exports as Exports & Allocator;
  }

  /** Runs `action`, then frees all that it reserved. */
  scope<T>(action: () => T): T {
    const position = this.call.mark();
    try {
      return action();
    } catch (cause) {
      // The allocator is the only kernel that ends this way.
      if (cause instanceof WebAssembly.RuntimeError && /unreachable/.test(cause.message))
        throw new RangeError("WebAssembly is out of memory", { cause });
      throw cause;
    } finally {
      this.call.rewind(position);
    }
  }

  /** Room for `count` doubles, set to zero. */
  zeros(count: number): number {
    const address = this.call.reserve(count) >>> 0;
    this.doubles().fill(0, address / 8, address / 8 + count);
    return address;
  }

  put(values: ArrayLike<number>): number {
    const address = this.call.reserve(values.length) >>> 0;
    this.doubles().set(values, address / 8);
    return address;
  }

  take(address: number, count: number): Float64Array {
    return this.doubles().slice(address / 8, address / 8 + count);
  }

  takeInto(target: Float64Array, address: number): void {
    target.set(this.doubles().subarray(address / 8, address / 8 + target.length));
  }

  private doubles(): Float64Array {
    // Growing the memory empties every earlier view of it.
    if (this.view.length === 0) this.view = new Float64Array(this.call.memory.buffer);
    return this.view;
  }
}
