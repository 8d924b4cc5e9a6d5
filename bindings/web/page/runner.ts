// The page's side of a worker. A run cannot be interrupted, so it is stopped by ending its worker.

import { files } from "./examples.ts";
import { limits } from "./limits.ts";
import type { Methods, Reply, Request, Setup } from "./protocol.ts";

/** How long a run that nobody waits for may take. A new worker has to compile the grammar again. */
const PATIENCE_MS = 1000;

/** How long the typing has to pause before a run that costs more than a check. */
export const PAUSE_MS = 250;
export const pause = () => new Promise((resume) => setTimeout(resume, PAUSE_MS));

export class Stopped extends Error {}

export type Ask = <Name extends keyof Methods>(
  method: Name,
  ...args: Parameters<Methods[Name]>
) => Promise<ReturnType<Methods[Name]>>;

interface Job {
  request: Request;
  resolve(json: string): void;
  reject(error: Error): void;
}

const module = fetch("rag.wasm").then(async (response) => {
  if (!response.ok) throw new Error(`the server answered ${response.status}`);
  return WebAssembly.compile(await response.arrayBuffer());
});

export class Runner {
  #worker: Promise<Worker> | undefined;
  #waiting: Job[] = [];
  #running: { job: Job; since: number; isWanted: boolean } | undefined;
  #round = 0;

  /** `onChange` is called when it may have become busy or idle. */
  constructor(private readonly onChange: () => void = () => undefined) {}

  get isBusy(): boolean {
    return this.#waiting.length > 0 || this.#running?.isWanted === true;
  }

  /** Cancels all that was asked before, and gives a way to ask about `grammar`. */
  begin(grammar: string): Ask {
    this.cancel();
    const round = this.#round;
    return async (method, ...args) => {
      const json = await new Promise<string>((resolve, reject) => {
        if (round !== this.#round) return;
        this.#waiting.push({ request: { grammar, limits: { ...limits }, method, args }, resolve, reject });
        this.#advance();
      });
      return JSON.parse(json) as ReturnType<Methods[typeof method]>;
    };
  }

  /** What has been asked is never answered, so the code that waits for it does not go on. */
  cancel(): void {
    const running = this.#running;
    this.#round++;
    this.#waiting = [];
    if (running?.isWanted) {
      running.isWanted = false;
      const giveUp = () => {
        if (this.#running === running) this.#fail(new Stopped());
      };
      setTimeout(giveUp, running.since + PATIENCE_MS - performance.now());
    }
    this.onChange();
  }

  /** What has been asked fails with `Stopped`. */
  stop(): void {
    for (const job of this.#waiting.splice(0)) job.reject(new Stopped());
    if (this.#running) this.#fail(new Stopped());
  }

  #advance(): void {
    const job = this.#running ? undefined : this.#waiting.shift();
    if (job) void this.#send(job);
    this.onChange();
  }

  async #send(job: Job): Promise<void> {
    const running = (this.#running = { job, since: performance.now(), isWanted: true });
    const fail = (cause: unknown) => {
      const help = "The page has to come from a web server, and needs a browser with WebAssembly.";
      if (this.#running === running) this.#fail(new Error(`rag could not be loaded: ${String(cause)}\n${help}`));
    };
    try {
      const worker = await (this.#worker ??= spawn());
      if (this.#running !== running) return;
      worker.onerror = () => {
        fail("its worker did not start");
      };
      worker.onmessage = ({ data }: MessageEvent<Reply>) => {
        if (this.#running === running) this.#settle("json" in data ? data.json : new Error(data.error), data.isSpent);
      };
      worker.postMessage(job.request);
    } catch (error) {
      fail(error);
    }
  }

  #fail(error: Error): void {
    this.#settle(error, true);
  }

  #settle(result: string | Error, endsWorker: boolean): void {
    const job = this.#running?.isWanted ? this.#running.job : undefined;
    if (endsWorker) {
      this.#worker?.then((worker) => worker.terminate()).catch(() => undefined);
      this.#worker = undefined;
    }
    this.#running = undefined;
    if (typeof result === "string") job?.resolve(result);
    else job?.reject(result);
    this.#advance();
  }
}

async function spawn(): Promise<Worker> {
  const setup: Setup = { module: await module, imports: JSON.stringify(files) };
  const worker = new Worker("worker.js");
  worker.postMessage(setup);
  return worker;
}
