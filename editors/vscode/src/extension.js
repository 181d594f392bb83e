// Starts elastime's language server once a file that it serves is open.
"use strict";

const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");
const { findProgram, refusal } = require("./program");

const ENDINGS = ["smil", "ncl", "conn", "opf", "ttml", "dfxp", "vtt", "srt", "svg"];
const SERVED = [
  { scheme: "file", pattern: `**/*.{${[...ENDINGS, ...ENDINGS.map((ending) => ending.toUpperCase())].join(",")}}` },
  // Its unsaved text counts for the documents under it.
  { scheme: "file", pattern: "**/elastime.toml" },
];
const HOW_TO_GET_IT =
  "Run 'cargo install --locked --path .' in its source folder, or 'pip install' a wheel that was built there. " +
  "If you have it already, name it in the setting elastime.path.";

/** @type {LanguageClient | undefined} */
let client;
/** It has been started, or the user has been told why not. */
let hasTried = false;
/** One start or stop waits for the one before. */
let turn = Promise.resolve();

/**
 * @param {string} problem
 * @param {string} setting The one that may mend it.
 */
async function complain(problem, setting) {
  const choice = await vscode.window.showErrorMessage(problem, "Open the Setting", "Try Again");
  if (choice === "Open the Setting") await vscode.commands.executeCommand("workbench.action.openSettings", setting);
  if (choice === "Try Again") await restart();
}

async function startIfNeeded() {
  if (hasTried || !vscode.workspace.textDocuments.some((document) => vscode.languages.match(SERVED, document))) return;
  hasTried = true;
  const settings = vscode.workspace.getConfiguration("elastime");
  const configured = settings.get("path", "");
  const trusted = vscode.workspace.isTrusted ? (vscode.workspace.workspaceFolders ?? []) : [];
  const command = findProgram(configured, trusted.map((folder) => folder.uri.fsPath));
  if (!command) {
    const problem = configured ? `There is no program at ${configured}.` : "The elastime program was not found.";
    return void complain(`${problem} ${HOW_TO_GET_IT}`, "elastime.path");
  }
  const server = { command, args: ["lsp", ...settings.get("arguments", [])] };
  const reason = await refusal(command, server.args);
  if (reason) return void complain(`elastime cannot start: ${reason}`, "elastime.arguments");
  client = new LanguageClient("elastime", "elastime", server, { documentSelector: SERVED });
  await client.start();
}

async function stop() {
  const running = client?.isRunning() ? client : undefined;
  [client, hasTried] = [undefined, false];
  await running?.dispose();
}

/** @param {() => Promise<void>} step */
function inTurn(step) {
  // The client shows its own failures.
  turn = turn.then(step).catch(console.error);
  return turn;
}

function restart() {
  inTurn(stop);
  return inTurn(startIfNeeded);
}

/** @param {vscode.ExtensionContext} context */
function activate(context) {
  context.subscriptions.push(
    vscode.commands.registerCommand("elastime.restart", restart),
    vscode.workspace.onDidOpenTextDocument(() => inTurn(startIfNeeded)),
    vscode.workspace.onDidGrantWorkspaceTrust(restart),
    vscode.workspace.onDidChangeConfiguration((change) => change.affectsConfiguration("elastime") && restart()),
  );
  return inTurn(startIfNeeded);
}

module.exports = { activate, deactivate: () => inTurn(stop) };
