// Finding the elastime program, and trying it.
"use strict";

const { execFile } = require("node:child_process");
const fs = require("node:fs");
const os = require("node:os");
const path = require("node:path");

const IS_WINDOWS = process.platform === "win32";
const NAME = IS_WINDOWS ? "elastime.exe" : "elastime";

/** @param {string} file */
function isProgram(file) {
  try {
    fs.accessSync(file, fs.constants.X_OK);
    return fs.statSync(file).isFile();
  } catch {
    return false;
  }
}

/**
 * @param {string} configured The setting, which may start at the home folder or at a workspace's.
 * @param {string[]} workspaces The folders whose own programs may be run.
 * @returns {string | undefined}
 */
function findProgram(configured, workspaces) {
  if (configured && configured !== "elastime") {
    const named = configured.replace(/^~(?=[\\/])/, () => os.homedir()).replace(/^\$\{workspaceFolder\}/, ".");
    return (path.isAbsolute(named) ? [named] : workspaces.map((folder) => path.join(folder, named))).find(isProgram);
  }
  const folders = [
    ...workspaces.map((folder) => path.join(folder, ".venv", IS_WINDOWS ? "Scripts" : "bin")),
    ...(process.env.PATH ?? "").split(path.delimiter).filter((folder) => path.isAbsolute(folder)),
    // An editor that is started from a desktop often lacks the shell's PATH.
    ...[".cargo", ".local"].map((folder) => path.join(os.homedir(), folder, "bin")),
  ];
  return folders.map((folder) => path.join(folder, NAME)).find(isProgram);
}

/**
 * Why the program would not start with these arguments. The client would only say that it has crashed.
 * @param {string} command
 * @param {string[]} args
 * @returns {Promise<string | undefined>}
 */
function refusal(command, args) {
  return new Promise((resolve) => {
    execFile(command, [...args, "--help"], (error, _help, said) => {
      resolve(error ? (said.split("\n\n")[0] || error.message).replace(/^error: /, "") : undefined);
    });
  });
}

module.exports = { findProgram, refusal };
