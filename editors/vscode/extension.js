// @ts-check
const { workspace } = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

/**
 * Starts the server, which must be on the PATH.
 * @param {import("vscode").ExtensionContext} context
 * @returns {Promise<void>}
 */
exports.activate = (context) => {
  const server = { command: "graded-driver", args: ["lsp"] };
  // Most Haskell projects have a server of their own, so this one is asked for.
  const readsHaskell = workspace.getConfiguration("graded-driver").get("haskell");
  const documentSelector = readsHaskell ? ["grd", { scheme: "file", pattern: "**/*.hs" }] : ["grd"];
  const client = new LanguageClient("graded-driver", server, { documentSelector });
  context.subscriptions.push(client);
  return client.start();
};
