// Starts `tfs lsp` when the first .tfs file is opened.
const { workspace } = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;

exports.activate = () => {
  const server = { command: workspace.getConfiguration("tfs").get("command"), args: ["lsp"] };
  client = new LanguageClient("tfs", "TFS", server, {
    documentSelector: [
      { scheme: "file", language: "tfs" },
      { scheme: "untitled", language: "tfs" },
    ],
    synchronize: { fileEvents: workspace.createFileSystemWatcher("**/*.tfs") },
  });
  return client.start();
};

exports.deactivate = () => client?.stop();
