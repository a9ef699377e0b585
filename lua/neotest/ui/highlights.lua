-- The default highlight groups. They are links, so that they suit any colour scheme and background.
local LINKS = {
  AdapterName = "Title",
  Border = "FloatBorder",
  Covered = "DiagnosticOk",
  Detail = "Comment",
  Dir = "Directory",
  Errored = "DiagnosticError",
  ExpandMarker = "Comment",
  Failed = "DiagnosticError",
  Failing = "DiagnosticError",
  File = "Identifier",
  Flaky = "DiagnosticWarn",
  Indent = "NonText",
  Log = "DiagnosticInfo",
  Marked = "DiagnosticWarn",
  Namespace = "Special",
  Partial = "DiagnosticWarn",
  Passed = "DiagnosticOk",
  Running = "DiagnosticWarn",
  Skipped = "DiagnosticInfo",
  Stale = "Comment",
  -- Visual is reversed or bright in several schemes, which hides the values on that line.
  Step = "CursorLine",
  Target = "Title",
  Uncovered = "DiagnosticError",
  Unknown = "Comment",
  -- DiagnosticHint is light grey in most built-in schemes, where a value would look like code.
  Value = "DiagnosticInfo",
  Watching = "DiagnosticWarn",
  WinSelect = "IncSearch",
}

local function define()
  for name, link in pairs(LINKS) do
    vim.api.nvim_set_hl(0, "Neotest" .. name, { default = true, link = link })
  end
  -- Empty, since a link to Normal would paint its background over floats and the cursor line.
  vim.api.nvim_set_hl(0, "NeotestTest", { default = true })
  vim.api.nvim_set_hl(0, "NeotestFocused", { default = true, bold = true, underline = true })
end

local defined = false

---The groups in force, by the names of the `highlights` option. The first call defines the defaults.
---@return table<string, string>
return function()
  if not defined then
    defined = true
    define()
    local group = vim.api.nvim_create_augroup("neotest.Highlights", { clear = true })
    vim.api.nvim_create_autocmd("ColorScheme", { group = group, callback = define })
  end
  return require("neotest.config").highlights
end
