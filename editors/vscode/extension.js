// @ts-check
const { LanguageClient } = require("vscode-languageclient/node");

/**
 * Starts the server, which must be on the PATH.
 * @param {import("vscode").ExtensionContext} context
 * @returns {Promise<void>}
 */
exports.activate = (context) => {
  const server = { command: "graded-driver", args: ["lsp"] };
  const client = new LanguageClient("graded-driver", server, { documentSelector: ["grd"] });
  context.subscriptions.push(client);
  return client.start();
};
