// A grammar and an input in the fragment of an address, which a browser sends to no server.

import { isWork, type Work } from "./work.ts";

const PREFIX = "#v1=";
/** A short link can unpack to gigabytes. */
const MAX_BYTES = 16 << 20;

/** The checksum of gzip shows whether a link has been cut or changed. */
export async function toFragment({ grammar, input }: Work): Promise<string> {
  const packed = new Blob([JSON.stringify({ grammar, input })]).stream().pipeThrough(new CompressionStream("gzip"));
  const bytes = new Uint8Array(await new Response(packed).arrayBuffer());
  const base64 = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  return PREFIX + base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

/** It is `undefined` if the fragment is damaged. */
export async function fromFragment(fragment: string): Promise<Work | undefined> {
  if (!fragment.startsWith(PREFIX)) return undefined;
  let size = 0;
  const bounded = new TransformStream<Uint8Array, Uint8Array>({
    transform(chunk, stream) {
      if ((size += chunk.length) > MAX_BYTES) throw new RangeError();
      stream.enqueue(chunk);
    },
  });
  try {
    const binary = atob(fragment.slice(PREFIX.length).replaceAll("-", "+").replaceAll("_", "/"));
    const packed = new Blob([Uint8Array.from(binary, (character) => character.charCodeAt(0))]).stream();
    const work: unknown = await new Response(
      packed.pipeThrough(new DecompressionStream("gzip")).pipeThrough(bounded),
    ).json();
    return isWork(work) ? { grammar: work.grammar, input: work.input } : undefined;
  } catch {
    return undefined;
  }
}
