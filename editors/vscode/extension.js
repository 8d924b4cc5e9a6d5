// Starts `rag lsp` for .rag files, and again whenever its settings change.
"use strict";

const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

/** @type {import("vscode-languageclient/node").LanguageClient | undefined} */
let client;
/** Starts and stops take turns, so that there is never more than one server. */
let pending = Promise.resolve();

/**
 * @param {vscode.LogOutputChannel} outputChannel
 * @returns {Promise<void>}
 */
async function start(outputChannel) {
  const settings = vscode.workspace.getConfiguration("rag");
  const command = settings.get("path", "rag");
  /** @type {string[]} */
  const options = settings.get("arguments", []);
  const server = { command, args: ["lsp", ...options] };
  const documentSelector = ["file", "untitled"].map((scheme) => ({ scheme, language: "rag" }));
  client = new LanguageClient("rag", "RAG", server, { documentSelector, outputChannel });
  try {
    await client.start();
  } catch (error) {
    vscode.window.showErrorMessage(`Cannot run "${command} lsp". Install rag, or set rag.path. ${error}`);
  }
}

/** @returns {Promise<void>} */
async function stop() {
  // One that is slow to stop is ended by the client anyway.
  if (client?.isRunning()) await client.stop().catch(() => undefined);
  client = undefined;
}

/**
 * @param {vscode.ExtensionContext} context
 * @returns {Promise<void>}
 */
function activate(context) {
  const output = vscode.window.createOutputChannel("RAG", { log: true });
  const restart = () => (pending = pending.then(stop).then(() => start(output)));
  const listener = vscode.workspace.onDidChangeConfiguration((change) => {
    if (change.affectsConfiguration("rag")) restart();
  });
  context.subscriptions.push(output, listener);
  return restart();
}

/** @returns {Promise<void>} */
function deactivate() {
  return pending.then(stop);
}

module.exports = { activate, deactivate };
