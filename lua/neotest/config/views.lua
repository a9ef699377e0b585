-- The part of the schema that concerns what is shown.
local parts = require("neotest.config.option")

local option, group, consumer = parts.option, parts.group, parts.consumer

---@param keys string|string[]
---@param doc string Also shown by the summary's help.
---@return neotest.Option
local function mapping(keys, doc)
  return option("string|list|boolean", keys, doc)
end

---@param default string
---@param doc string
---@return neotest.Option
local function text(default, doc)
  return option("string", default, doc)
end

local mappings = group("Keys in the summary: one, a list, or `false` for none.", {
  attach = mapping("a", "Attach to the process"),
  clear_filter = mapping("F", "Clear the filter"),
  clear_marked = mapping("M", "Clear the marks"),
  clear_target = mapping("T", "Clear the target"),
  debug = mapping("d", "Debug"),
  debug_marked = mapping("D", "Debug the marked tests"),
  expand = mapping({ "<CR>", "<2-LeftMouse>" }, "Expand or collapse"),
  expand_all = mapping("e", "Expand or collapse all below"),
  filter = mapping("f", "Filter by status or text"),
  find = mapping("gf", "Find a test by name"),
  group = mapping("C", "Group by cause, or not"),
  help = mapping("?", "Show these keys"),
  history = mapping("H", "Show the last outcomes"),
  jumpto = mapping("i", "Go to the source"),
  mark = mapping("m", "Mark or unmark"),
  next_failed = mapping("J", "Next failure"),
  next_sibling = mapping(">", "Next sibling"),
  output = mapping("o", "Show the output"),
  parent = mapping("P", "Go to the parent"),
  prev_failed = mapping("K", "Previous failure"),
  prev_sibling = mapping("<", "Previous sibling"),
  profile = mapping("p", "Choose the profile"),
  run = mapping("r", "Run"),
  run_marked = mapping("R", "Run the marked tests"),
  run_repeatedly = mapping("c", "Run many times"),
  short = mapping("O", "Show the short output"),
  sort = mapping("s", "Sort by duration, or not"),
  stop = mapping("u", "Stop"),
  target = mapping("t", "Show only this position"),
  trace = mapping("S", "Trace, and open the step that failed"),
  update_snapshots = mapping("U", "Run and update snapshots"),
  watch = mapping("w", "Watch or stop watching"),
})

local icons = group("Icons. The defaults need no patched font.", {
  passed = text("✓", "A test that passed."),
  failed = text("✗", "A test that failed."),
  errored = text("!", "Set-up, build or collection failed."),
  skipped = text("○", "A test that was skipped."),
  running = text("●", "A running test."),
  running_animated = option(
    "list",
    { "◐", "◓", "◑", "◒" },
    "The frames of a running test in the summary."
  ),
  unknown = text("?", "A status that has no icon."),
  watching = text("◉", "A watched position."),
  marked = text("*", "After a marked position."),
  test = text("·", "A test with no result."),
  namespace = text("·", "A namespace with no result."),
  file = text("·", "A file with no result."),
  dir = text("·", "A folder with no result."),
  covered = text("▎", "A line that ran."),
  partial = text("▞", "A line with a branch that was not taken."),
  uncovered = text("░", "A line that did not run."),
  failing = text("▌", "A line that a failing test ran."),
  log = text("»", "Before what a line printed."),
  child_indent = text("│", "The tree, below a child."),
  child_prefix = text("├", "The tree, before a child."),
  final_child_indent = text(" ", "The tree, below the last child."),
  final_child_prefix = text("╰", "The tree, before the last child."),
  collapsed = text("▸", "A position whose children are hidden."),
  expanded = text("╮", "A position whose children are shown."),
  non_collapsible = text("─", "A position with no children."),
  notify = option("string", nil, "For notifications."),
})

local highlights = group("The highlight group of each thing shown.", {
  adapter_name = text("NeotestAdapterName", "A suite's heading."),
  border = text("NeotestBorder", "The border of a floating window."),
  covered = text("NeotestCovered", "A line that ran."),
  partial = text("NeotestPartial", "A line with a branch that was not taken."),
  uncovered = text("NeotestUncovered", "A line that did not run."),
  failing = text("NeotestFailing", "A line that a failing test ran."),
  detail = text("NeotestDetail", "Durations and other notes."),
  dir = text("NeotestDir", "A folder."),
  errored = text("NeotestErrored", "An errored position, or a discovery problem."),
  expand_marker = text("NeotestExpandMarker", "The sign of whether a position is expanded."),
  failed = text("NeotestFailed", "A failure."),
  file = text("NeotestFile", "A file."),
  flaky = text("NeotestFlaky", "The mark of a flaky test."),
  focused = text("NeotestFocused", "The test that the cursor is in."),
  indent = text("NeotestIndent", "The tree's lines."),
  log = text("NeotestLog", "What a line printed."),
  marked = text("NeotestMarked", "A marked position."),
  namespace = text("NeotestNamespace", "A namespace."),
  passed = text("NeotestPassed", "A pass."),
  running = text("NeotestRunning", "A running position."),
  select_win = text("NeotestWinSelect", "The letters by which a window is chosen."),
  skipped = text("NeotestSkipped", "A skip."),
  stale = text("NeotestStale", "A result that was restored, or whose inputs have changed."),
  step = text("NeotestStep", "The line of a trace's current step."),
  target = text("NeotestTarget", "The summary's target."),
  test = text("NeotestTest", "A test."),
  unknown = text("NeotestUnknown", "A status that has no group."),
  value = text("NeotestValue", "What a line computed."),
  watching = text("NeotestWatching", "A watched position."),
})

return {
  icons = icons,
  highlights = highlights,
  floating = group("Floating windows.", {
    border = option("string|table", nil, "As for `nvim_open_win()`. If absent, 'winborder' or rounded."),
    max_height = option("number", 0.6, "A share of the editor's height, or rows if above 1."),
    max_width = option("number", 0.6, "A share of its width (80 columns at least), or columns if above 1."),
    options = option("table", {}, "Window options, such as `winblend`."),
  }),
  summary = consumer("The tree of tests.", {
    animated = option("boolean", true, "Animate running tests."),
    count = option("boolean", true, "Show counts beside each adapter's name."),
    durations = option("boolean", true, "Show how long each position took."),
    expand_errors = option("boolean", true, "Expand positions when they fail."),
    follow = option("boolean", true, "Expand the current file, and point at the current test."),
    mappings = mappings,
    open = option(
      "string|function",
      "botright vsplit | execute 'vertical resize' min([50, &columns / 2])",
      "Opens its window: a command, or a function that may return the window."
    ),
  }),
  output = consumer("The output of one position.", {
    open_on_run = option(
      "string|boolean",
      "short",
      "Open it when the test at the cursor fails.",
      { "short" }
    ),
  }),
  output_panel = consumer("The output of every process.", {
    open = option(
      "string|function",
      "botright split | execute 'resize' min([15, &lines / 2 - 2])",
      "Opens its window: a command, or a function that may return the window."
    ),
  }),
  status = consumer("Results beside the tests.", {
    signs = option("boolean", true, "In the sign column."),
    virtual_text = option("boolean", false, "At the end of the line."),
  }),
  coverage = consumer("Coverage beside the source.", {
    signs = option("boolean", true, "Mark lines in the sign column."),
    numbers = option("boolean", true, "Colour the numbers of lines that are not plainly covered."),
    priority = option("number", 1, "Of the signs. The default gives way to test, git and diagnostic signs."),
    path_mappings = option(
      "table",
      nil,
      "For loaded reports, as `remote.path_mappings`, which is the default."
    ),
  }),
  values = consumer("Logs and values beside their lines.", {
    logs = option("boolean", true, "Record what each line prints, in every run."),
  }),
  trace = consumer("The steps of a traced test.", {
    open = option(
      "string|function",
      "botright split | execute 'resize' min([12, &lines / 3])",
      "Opens its window: a command, or a function that may return the window."
    ),
  }),
  diagnostic = consumer("Errors on their lines.", {
    -- The value of `severity.ERROR`. Using the name would load vim.diagnostic during `setup`.
    severity = option("number|string", 1, "A `vim.diagnostic.severity`; 1 is ERROR."),
  }),
  quickfix = consumer("Failures in the quickfix list.", {
    open = option("boolean|function", false, "Open the list after a failure, or call this function."),
  }),
  jump = consumer("Moving between tests."),
  state = consumer("Counts, the statusline and `User` events."),
  benchmark = consumer("Timing discovery."),
}
