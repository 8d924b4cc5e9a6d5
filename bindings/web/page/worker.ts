// Runs the library off the page's thread, and keeps the last grammar compiled.

import load, { Document } from "../generated/rag_web.js";
import type { Reply, Request, Setup } from "./protocol.ts";

const MAX_IDLE_BYTES = 128 << 20;

onmessage = ({ data: { module, imports } }: MessageEvent<Setup>) => {
  const loaded = load({ module_or_path: module });
  let last: { grammar: string; document: Document } | undefined;

  async function answer({ grammar, limits, method, args }: Request): Promise<Reply> {
    try {
      const { memory } = await loaded;
      if (last?.grammar !== grammar) {
        last?.document.free();
        last = { grammar, document: new Document(grammar, imports) };
      }
      last.document.limit(limits.seconds, limits.memory, limits.size, limits.values);
      const json = (last.document[method] as (...args: unknown[]) => string)(...args);
      return { json, isSpent: memory.buffer.byteLength > MAX_IDLE_BYTES };
    } catch (error) {
      // The library's own errors are plain ones. A trap leaves its memory in no known state.
      if (error instanceof Error && error.name === "Error") return { error: error.message, isSpent: false };
      const cause = "The run was given up, most likely because the browser had no more memory or stack for it";
      return { error: `${cause} (${String(error)}).`, isSpent: true };
    }
  }

  onmessage = async ({ data }: MessageEvent<Request>) => {
    postMessage(await answer(data));
  };
};
