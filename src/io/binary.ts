/** A file's content in pieces, which may be views of a field: nothing is joined or copied. */
export type Chunks = Iterable<Uint8Array>;

export function utf8(text: string): Uint8Array {
  return new TextEncoder().encode(text);
}

/** Little-endian, as WebAssembly memory is. */
export function bytesOf(data: ArrayBufferView): Uint8Array {
  return new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
}
