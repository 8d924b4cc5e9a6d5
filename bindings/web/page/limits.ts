// What a run may cost, and the words for a limit that has struck.

import type { Limits } from "./protocol.ts";

export const limits: Limits = { seconds: 10, memory: 512, size: 16, values: 20 };

export function reached(limit: string): string {
  switch (limit) {
    case "time":
      return `The time limit of ${limits.seconds} s was reached.`;
    case "memory":
      return `The memory limit of ${limits.memory} MiB was reached.`;
    case "size":
      return `The size limit of ${limits.size} MiB was reached.`;
    case "values":
      return `The limit of ${limits.values} values was reached, and there may be more.`;
    default:
      return `The limit on ${limit} was reached.`;
  }
}
