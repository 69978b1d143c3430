-- Run by `suite/language_server/editors.rs`, in a folder with `Lib.grd` and `main.grd`.

local function wait(what, holds)
  assert(vim.wait(60000, holds, 10), "waited in vain for " .. what)
end

local function ask(method, parameters)
  local _, response = next(vim.lsp.buf_request_sync(0, "textDocument/" .. method, parameters, 60000))
  return response.result
end

local function session()
  if vim.lsp.enable then
    local manual = table.concat(vim.fn.readfile(vim.env.MANUAL), "\n")
    assert(loadstring(manual:match("```lua\n(.-)```")))()
    vim.cmd("edit main.grd")
  else
    vim.cmd("edit main.grd")
    vim.lsp.buf_attach_client(0, vim.lsp.start_client({ cmd = { "graded-driver", "lsp" }, root_dir = vim.fn.getcwd() }))
  end
  wait("the error", function() return #vim.diagnostic.get(0) == 1 end)

  local document, double = { uri = vim.uri_from_bufnr(0) }, { line = 4, character = 24 }
  local hover = ask("hover", { textDocument = document, position = double })
  assert(hover.contents.value:find("double : Int [2] -o Int", 1, true))
  local range = { start = double, ["end"] = double }
  local actions = ask("codeAction", { textDocument = document, range = range, context = { diagnostics = {} } })
  vim.lsp.util.apply_workspace_edit(actions[1].edit, "utf-16")
  wait("the fix", function() return #vim.diagnostic.get(0) == 0 end)

  vim.fn.search("double")
  vim.lsp.buf.rename("twice")
  wait("the rename", function() return vim.fn.search("twice", "n") > 0 end)
  vim.cmd("wall")

  local client = (vim.lsp.get_clients or vim.lsp.get_active_clients)()[1]
  vim.lsp.stop_client(client.id)
  wait("the server to end", function() return vim.lsp.get_client_by_id(client.id) == nil end)
end

local succeeded, reason = pcall(session)
if not succeeded then
  io.stderr:write(reason)
end
vim.cmd(succeeded and "qall!" or "cquit!")
