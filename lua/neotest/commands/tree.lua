-- Every subcommand of :Neotest. Running, completion and :help all come from here.
local consumers = require("neotest.consumers")

---@class neotest.Command
---@field doc? string
---@field run? fun(args: table)
---@field takes? "position"|"text" What its plain words are, if it has any.
---@field words? fun(): string[] The plain words that completion offers.
---@field keys? string[] The keys that completion offers.
---@field several? boolean It takes several files.
---@field bang? string The argument that a `!` sets.
---@field verbatim? boolean All that follows its name is one text, as typed, and `selection` is set if there is a range.
---@field sub? table<string, neotest.Command>

local RUN_KEYS = {
  "adapter",
  "concurrent",
  "coverage",
  "count",
  "cwd",
  "env",
  "env_file",
  "extra_args",
  "profile",
  "remote",
  "strategy",
  "trace",
  "unsaved",
  "until_failure",
  "update_snapshots",
}
local WATCH_KEYS = { "rest", unpack(RUN_KEYS) }
local ACTIVE_KEYS = { "adapter", "interactive", "suite" }
local FIND_KEYS = { "adapter", "text" }
local OUTPUT_KEYS = { "adapter", "auto_close", "enter", "last_run", "position_id", "quiet", "short" }

---@param call string Such as `run.stop`.
---@param doc string
---@param fields? neotest.Command|{ adapt?: fun(args: table): any } `adapt` makes the call's argument.
---@return neotest.Command
local function command(call, doc, fields)
  local name, method = call:match("^(.*)%.(.*)$")
  fields = fields or {}
  fields.doc = doc
  function fields.run(args)
    if fields.adapt then
      args = fields.adapt(args)
    end
    consumers.call(name, method, args)
  end
  return fields
end

---@param method string
---@param doc string
---@return neotest.Command
local function upkeep(method, doc)
  return {
    doc = doc,
    run = function()
      require("neotest.commands.upkeep")[method]()
    end,
  }
end

---@param args table
---@return table
local function for_file(args)
  args[1] = require("neotest.paths").of_buffer(0)
  return args
end

---@param args table
---@return table
local function for_suite(args)
  args.suite = true
  return args
end

---@param args table
---@return string?
local function plain_words(args)
  return args[1]
end

---@param value any
---@return fun(): any
local function giving(value)
  return function()
    return value
  end
end

---@type neotest.Command
return {
  sub = {
    run = command("run.run", "Run the nearest test, or the given path or id.", {
      takes = "position",
      keys = RUN_KEYS,
      sub = {
        file = command("run.run", "Run the current file.", { keys = RUN_KEYS, adapt = for_file }),
        suite = command("run.run", "Run every suite.", { keys = RUN_KEYS, adapt = for_suite }),
        last = command("run.run_last", "Repeat the last run.", { keys = RUN_KEYS }),
        failed = command("run.run_failed", "Run the tests that failed.", { keys = RUN_KEYS }),
        related = command(
          "run.run_related",
          "Run the tests of the line or function at the cursor, or of a file.",
          {
            takes = "position",
            keys = { "line", unpack(RUN_KEYS) },
          }
        ),
        changed = command(
          "run.run_changed",
          "Run the tests that a change is likely to affect, then the rest.",
          {
            keys = { "since", "rest", unpack(RUN_KEYS) },
          }
        ),
      },
    }),
    coverage = command("run.run", "Run every suite, or the given path or id, with coverage.", {
      takes = "position",
      keys = RUN_KEYS,
      adapt = function(args)
        args.coverage, args.suite = true, not args[1] or nil
        return args
      end,
      sub = {
        toggle = command("coverage.toggle", "Show or hide it in the gutter."),
        clear = command("coverage.clear", "Forget it, stored and loaded too."),
        report = command("coverage.report", "Show it by folder and file."),
        tests = command(
          "coverage.tests",
          "List the tests that ran the cursor's line.",
          { adapt = function() end }
        ),
        next = command("coverage.next", "Go to the next uncovered lines."),
        prev = command("coverage.prev", "Go to the previous uncovered lines."),
        load = command(
          "coverage.load",
          "Read LCOV, Cobertura or JaCoCo reports, and merge them.",
          { takes = "position", several = true, keys = { "path_mappings" } }
        ),
        export = command(
          "coverage.export",
          "Write it to a file as LCOV. Only `:Neotest!` replaces a file that is not LCOV.",
          { takes = "position", bang = "force" }
        ),
      },
    }),
    values = command("values.open", "Show the logs and values of the cursor's line, by test.", {
      sub = {
        toggle = command("values.toggle", "Show or hide them at the ends of lines."),
        clear = command("values.clear", "Forget them, and every trace."),
      },
    }),
    inspect = {
      doc = "Run the tests of the cursor's line, and show the value there of an expression or of the selection.",
      takes = "text",
      verbatim = true,
      run = function(args)
        consumers.call("values", "inspect", args[1], { selection = args.selection })
      end,
    },
    trace = command("trace.open", "Step through the last trace. With none, trace the nearest test.", {
      takes = "position",
      keys = { "enter" },
      sub = {
        run = command(
          "trace.run",
          "Trace the nearest test, or the given path or id, and open the step that failed.",
          { takes = "position", keys = RUN_KEYS }
        ),
        next = command("trace.step", "Go a step forward.", { adapt = giving(1) }),
        prev = command("trace.step", "Go a step back.", { adapt = giving(-1) }),
        close = command("trace.close", "Close it."),
      },
    }),
    find = command("jump.find", "Pick a test by name, and go to it.", {
      takes = "text",
      keys = FIND_KEYS,
      sub = {
        run = command(
          "run.find",
          "Pick one and run it.",
          { takes = "text", keys = { "text", unpack(RUN_KEYS) } }
        ),
      },
    }),
    profile = command(
      "run.profile",
      "Choose the profile that runs use: the named one, `none`, or from a list.",
      {
        takes = "text",
        adapt = plain_words,
        words = function()
          return vim.list_extend(require("neotest.config.profiles").names(), { "none" })
        end,
      }
    ),
    history = command(
      "run.history",
      "Show the last outcomes of the nearest test, or of the given path or id.",
      {
        takes = "position",
        keys = { "adapter", "suite" },
      }
    ),
    stop = command("run.stop", "Stop a run.", { takes = "position", keys = ACTIVE_KEYS }),
    attach = command("run.attach", "Open the terminal of a run.", { takes = "position", keys = ACTIVE_KEYS }),
    clear = command(
      "run.clear",
      "Forget all results, or a position's.",
      { takes = "position", keys = { "adapter" } }
    ),
    output = command(
      "output.open",
      "Show the nearest test's output, or the failures that arose on this line.",
      {
        takes = "position",
        keys = OUTPUT_KEYS,
        sub = {
          diff = command("output.diff", "Compare expected and actual side by side.", {
            takes = "position",
            keys = { "adapter", "last_run", "position_id" },
          }),
        },
      }
    ),
    ["output-panel"] = command("output_panel.toggle", "Toggle the output panel.", {
      sub = {
        open = command("output_panel.open", "Open it.", { keys = { "enter" } }),
        close = command("output_panel.close", "Close it."),
        toggle = command("output_panel.toggle", "Toggle it.", { keys = { "enter" } }),
        clear = command("output_panel.clear", "Empty it."),
      },
    }),
    summary = command("summary.toggle", "Toggle the summary.", {
      keys = { "enter" },
      sub = {
        open = command("summary.open", "Open it.", { keys = { "enter" } }),
        close = command("summary.close", "Close it."),
        toggle = command("summary.toggle", "Toggle it.", { keys = { "enter" } }),
        filter = command("summary.filter", "Filter it by status or text; with neither, show all.", {
          takes = "text",
          keys = { "status", "text" },
          words = function()
            return require("neotest.consumers.summary.filter").STATUSES
          end,
          adapt = function(args)
            return (args.status or args.text) and { status = args.status, text = args.text or args[1] }
              or args[1]
          end,
        }),
        sort = command("summary.sort", "Sort it by `duration` or `source`; with neither, by the other.", {
          takes = "text",
          adapt = plain_words,
          words = function()
            return { "duration", "source" }
          end,
        }),
        group = command(
          "summary.group",
          "Group failures by `cause`, or show the `tree`; with neither, the other.",
          {
            takes = "text",
            adapt = plain_words,
            words = function()
              return { "cause", "tree" }
            end,
          }
        ),
        find = command(
          "summary.find",
          "Pick a test by name, and show it there.",
          { takes = "text", keys = FIND_KEYS }
        ),
        mark = command("summary.toggle_mark", "Mark or unmark the position at its cursor.", {
          sub = {
            toggle = command("summary.toggle_mark", "The same."),
            run = command("summary.run_marked", "Run the marked positions.", { keys = RUN_KEYS }),
            clear = command("summary.clear_marked", "Clear the marks.", { keys = { "adapter" } }),
          },
        }),
      },
    }),
    jump = {
      sub = {
        next = command("jump.next", "Go to the next test.", { keys = { "status" } }),
        prev = command("jump.prev", "Go to the previous test.", { keys = { "status" } }),
        last = command("jump.last", "Go to the test that was run last."),
      },
    },
    watch = command("watch.toggle", "Toggle watching the nearest test, or the given path or id.", {
      takes = "position",
      keys = WATCH_KEYS,
      sub = {
        toggle = command("watch.toggle", "The same.", { takes = "position", keys = WATCH_KEYS }),
        start = command("watch.watch", "Start watching it.", { takes = "position", keys = WATCH_KEYS }),
        file = command(
          "watch.toggle",
          "Toggle watching the current file.",
          { keys = WATCH_KEYS, adapt = for_file }
        ),
        suite = command(
          "watch.toggle",
          "Toggle watching the suite.",
          { keys = WATCH_KEYS, adapt = for_suite }
        ),
        stop = command("watch.stop", "Stop watching everything, or the given path or id.", {
          takes = "position",
          adapt = plain_words,
        }),
      },
    }),
    why = {
      doc = "Show what each adapter makes of this file, the command that would run, and the tests that a change would choose.",
      takes = "position",
      keys = { "adapter", "profile", "since" },
      run = function(args)
        require("neotest.commands.why")(args)
      end,
    },
    build = upkeep("build", "Build the plugin, after installing or updating it."),
    messages = {
      doc = "Show the latest messages whole.",
      run = function()
        require("neotest.commands.messages")()
      end,
    },
    refresh = upkeep("refresh", "Search the project again, and read runners' configs anew."),
    restart = upkeep("restart", "Restart the host. This stops all runs."),
    log = upkeep("log", "Open the log."),
  },
}
