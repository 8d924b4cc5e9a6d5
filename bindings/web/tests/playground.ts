// The built page in headless Chromium, as a user sees it.

import assert from "node:assert/strict";
import { execSync } from "node:child_process";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { extname } from "node:path";
import { text } from "node:stream/consumers";
import { after, test } from "node:test";
import { type BrowserContextOptions, chromium, type Page } from "playwright-core";

export const DIST = new URL("../dist/", import.meta.url);
const FOLDER = "/some/folder/";
/** It has none for WebAssembly, as some hosts have not. */
const TYPES: Record<string, string> = { ".html": "text/html", ".css": "text/css", ".js": "text/javascript" };

/** A static host with the page in a folder, and a browser. */
export async function launch() {
  const server = createServer(({ url = "" }, response) => {
    const name = url.slice(FOLDER.length) || "index.html";
    readFile(new URL(name, DIST)).then(
      (bytes) => response.writeHead(200, { "content-type": TYPES[extname(name)] ?? "text/plain" }).end(bytes),
      () => response.writeHead(404).end(),
    );
  });
  await new Promise<void>((listening) => server.listen(0, "127.0.0.1", listening));
  const address = `http://127.0.0.1:${(server.address() as AddressInfo).port}${FOLDER}`;
  const executablePath = process.env.CHROMIUM ?? execSync("command -v chromium").toString().trim();
  const browser = await chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });

  /** Runs `body` as a first visit, during which the page may log nothing and load only its own files. */
  async function visit(body: (playground: Playground) => Promise<void>, options: BrowserContextOptions = {}) {
    const context = await browser.newContext({ viewport: { width: 1280, height: 800 }, ...options });
    const [complaints, requests]: [string[], string[]] = [[], []];
    context.setDefaultTimeout(120_000);
    context.on("console", (message) => complaints.push(message.text()));
    context.on("weberror", (error) => complaints.push(String(error.error())));
    context.on("request", (request) => requests.push(request.url()));
    try {
      const playground = new Playground(await context.newPage(), requests);
      await playground.open(address);
      await body(playground);
      assert.deepEqual([...complaints, ...requests.filter((url) => !url.startsWith(address))], []);
    } finally {
      await context.close();
    }
  }

  async function close() {
    await browser.close();
    server.close();
  }

  return { visit, close };
}

type Side = "Grammar" | "Input";

export class Playground {
  constructor(
    readonly page: Page,
    readonly requests: string[] = [],
  ) {}

  /** The view in sight. */
  get view() {
    return this.page.getByRole("tabpanel");
  }

  editor(side: Side) {
    return this.page.getByRole("textbox", { name: side, exact: true });
  }

  async open(address: string) {
    await this.page.goto(address);
    await this.page.waitForFunction(() => location.hash === "");
    await this.settle();
  }

  async settle() {
    await this.page.waitForFunction(
      () => !document.querySelector("#result[aria-busy=true], .panel[aria-busy=true]:not([hidden])"),
    );
  }

  async verdict() {
    await this.settle();
    return (await this.page.locator("#verdict").textContent()) ?? "";
  }

  /** Pastes over all the text. */
  async write(side: Side, text: string) {
    await this.editor(side).press("ControlOrMeta+a");
    await this.editor(side).evaluate((editor, pasted) => {
      const clipboardData = new DataTransfer();
      clipboardData.setData("text/plain", pasted);
      editor.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true }));
    }, text);
  }

  /** An editor has only the lines in sight in the document, so this copies them all. */
  async read(side: Side) {
    await this.editor(side).press("ControlOrMeta+a");
    return this.editor(side).evaluate((editor) => {
      const clipboardData = new DataTransfer();
      editor.dispatchEvent(new ClipboardEvent("copy", { clipboardData, bubbles: true, cancelable: true }));
      return clipboardData.getData("text/plain");
    });
  }

  async run(grammar: string, input: string) {
    await this.write("Grammar", grammar);
    await this.write("Input", input);
    return this.verdict();
  }

  async choose(example: string) {
    await this.page.getByLabel("Examples").selectOption(example);
    await this.settle();
  }

  async show(view: string) {
    await this.page.getByRole("tab", { name: view }).click();
    await this.settle();
  }

  async click(name: string | RegExp) {
    await this.page.getByRole("button", { name, exact: true }).click();
  }

  async download(name: string) {
    const [file] = await Promise.all([this.page.waitForEvent("download"), this.click(name)]);
    return text(await file.createReadStream());
  }
}

/** Gives a way to define the tests of one file, which share a browser. */
export function suite() {
  const launched = launch();
  after(async () => (await launched).close());
  return (behaviour: string, body: (playground: Playground) => Promise<void>, options?: BrowserContextOptions) =>
    void test(behaviour, async () => (await launched).visit(body, options));
}
