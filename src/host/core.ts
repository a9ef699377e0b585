import { rmSync } from "node:fs";
import { ActiveAdapters } from "../adapters/active-adapters.ts";
import type { CallEditor } from "../adapters/lua/calls.ts";
import type { Settings } from "../adapters/settings.ts";
import { realPath } from "../base/paths.ts";
import { Coverage } from "../coverage/coverage.ts";
import { CoverageStore } from "../coverage/store.ts";
import { CollectedFiles } from "../discovery/collected-files.ts";
import { Finder } from "../discovery/finder.ts";
import type { SourceParser } from "../discovery/parser.ts";
import { parses } from "../discovery/run-query.ts";
import { type Suite, Suites } from "../discovery/suites.ts";
import { Workspace } from "../discovery/workspace.ts";
import { Impact } from "../impact/impact.ts";
import { Dependencies } from "../project/dependencies.ts";
import { ProjectIndex } from "../project/index.ts";
import { Collector } from "../run/engine/collector.ts";
import { coverageListener } from "../run/engine/coverage-listener.ts";
import { RunEngine } from "../run/engine/engine.ts";
import { FileLister } from "../run/engine/file-lister.ts";
import { valuesListener } from "../run/engine/values-listener.ts";
import { EditorStrategies } from "../run/processes/editor-launcher.ts";
import { History } from "../run/stored/history.ts";
import { LastRuns } from "../run/stored/last-run.ts";
import { ResultStore } from "../run/stored/result-store.ts";
import type { Environment } from "../run/types.ts";
import { subtree } from "../tree/navigate.ts";
import { Values } from "../values/values.ts";
import type { AskEditor } from "../watch/editor.ts";
import { SymbolResolver } from "../watch/symbols.ts";
import { Watches } from "../watch/watches.ts";
import type { Link } from "./link.ts";
import type { ToEditor } from "./protocol.ts";

export interface CoreServices {
  pluginRoot: string;
  link: Link;
  parser: SourceParser;
  environment(): Environment;
}

/** The parts of the host, wired to each other and to the editor. */
export class Core {
  readonly workspace: Workspace;
  readonly index: ProjectIndex;
  readonly engine: RunEngine;
  readonly strategies: EditorStrategies;
  readonly watches: Watches;
  readonly coverage: Coverage;
  readonly values: Values;
  readonly impact: Impact;
  readonly history: History;
  readonly finder: Finder;
  readonly lister: FileLister;
  readonly lastRuns: LastRuns;
  private readonly coverageStore?: CoverageStore;
  private readonly store?: ResultStore;
  private readonly changedSuites = new Set<Suite>();

  constructor(
    private readonly settings: Settings,
    cwd: string,
    { pluginRoot, link, parser, environment }: CoreServices,
  ) {
    const warn = (text: string): void => link.send({ type: "message", level: "warn", text });
    const log = (text: string): void => link.send({ type: "log", level: "info", text });
    this.store = settings.state_dir ? new ResultStore(settings.state_dir, warn) : undefined;
    this.lastRuns = new LastRuns(settings.state_dir, warn);
    const collector = new Collector({
      idle: () => this.workspace.idle(),
      collect: (suite, files) => this.index.whileLoading(() => this.engine.collect(suite, files)),
    });
    const suites = new Suites({
      added: ({ id, root, owner }) =>
        link.send({
          type: "suite",
          adapter: id,
          root,
          name: owner.name,
          handle: owner.handle,
          traces: owner.adapter.traces,
        }),
      removed: ({ id }) => link.send({ type: "suite_removed", adapter: id }),
      changed: (suite) => {
        this.changedSuites.add(suite);
        link.changed();
      },
      learned: (suite, node) => this.store?.note(suite, node),
      parsed: (suite, file, first) => {
        if (first) this.store?.restore(suite, file);
        collector.add(suite, file);
      },
    });
    this.lister = new FileLister({
      pluginRoot,
      workspace: () => this.workspace,
      whileLoading: (work) => this.index.whileLoading(work),
      environment,
      log,
    });
    const collected = new CollectedFiles(settings.cache_dir, {
      outdated: (id) => this.lister.outdated(id),
      log,
    });
    const adapters = new ActiveAdapters(settings, cwd, {
      collects: collected.collects.bind(collected),
      parse: (adapter, source, request) => parser.parse(adapter, source, request),
      callOption: (root, path, args) => link.call("options.call", { root, path, args }),
      callEditor: link.call.bind(link) as CallEditor,
      askLanguageServer: (request) => link.call("language_server.ask", request),
    });
    this.workspace = new Workspace(suites, adapters, {
      collected,
      warn,
      filterDirs: (root, dirs) => link.call("options.filter_dirs", { root, dirs }),
    });
    this.strategies = new EditorStrategies({
      run: (start) => link.call("strategy.run", start),
      stop: (process) => void link.call("strategy.stop", { process }).catch((error) => warn(error.message)),
    });
    const { workspace, strategies } = this;
    const notify = (notice: ToEditor): void => link.send(notice);
    this.coverageStore = settings.state_dir ? new CoverageStore(settings.state_dir, warn) : undefined;
    const coverage = new Coverage({
      suites,
      store: this.coverageStore,
      cwd: () => workspace.claims.adapters.cwd,
      changed: () => notify({ type: "coverage" }),
    });
    const index = new ProjectIndex({
      watcher: workspace.watcher,
      tempDir: realPath(settings.temp_dir),
      maySearch: (dir) => workspace.maySearch(dir),
      filterFolders: (root, folders) => workspace.filterFolders(root, folders),
      environment,
      warn,
    });
    this.index = index;
    const dependencies = new Dependencies(index, workspace);
    // The user is looking at the results that a save dims.
    index.listen((saved) => saved && link.flush());
    const impact = new Impact({
      workspace,
      dependencies,
      coverage,
      environment,
      queryServices: { pluginRoot, pool: parser.pool },
    });
    [this.coverage, this.impact] = [coverage, impact];
    this.values = new Values({
      suites,
      textOf: (file) => index.buffers.textOf(file),
      changed: () => notify({ type: "values" }),
    });
    this.finder = new Finder(workspace);
    this.history = new History({ index, changed: (suite, node) => this.store?.note(suite, node) });
    this.engine = new RunEngine({
      pluginRoot,
      workspace,
      dependencies,
      strategies,
      values: this.values.model,
      listeners: [
        valuesListener(this.values),
        coverageListener((suite, measurement) => impact.measured(suite, measurement)),
        {
          resultsFinal: ({ suite, options }, results) => this.history.record(suite, options.setting, results),
        },
      ],
      environment,
      notify,
      log,
    });
    const ask = link.call.bind(link) as AskEditor;
    const symbols = new SymbolResolver(pluginRoot, parser.pool, ask);
    this.watches = new Watches({
      workspace,
      dependencies,
      engine: this.engine,
      impact,
      symbols,
      parses: (file, text) => parses({ pluginRoot, pool: parser.pool }, file, text),
      ask,
      warn,
    });
  }

  takeChanges(): ToEditor[] {
    // A suite that was removed may have a successor with its id, which must not get its changes.
    const suites = [...this.changedSuites].filter((suite) => this.workspace.suites.get(suite.id) === suite);
    this.changedSuites.clear();
    return suites.flatMap(({ id, tree }) => tree.takeChanges().map((change) => ({ ...change, adapter: id })));
  }

  clear(adapter?: string, id?: string): void {
    for (const suite of this.workspace.suites.all()) {
      const top = id === undefined ? suite.tree.root : suite.tree.get(id);
      if (!top || (adapter !== undefined && suite.id !== adapter)) continue;
      for (const node of subtree(top)) {
        if (node.history) this.store?.note(suite, node);
        node.history = undefined;
        this.values.model.remove(node);
        suite.tree.setOwn(node, undefined);
      }
      if (top === suite.tree.root) this.store?.forgetUnrestored(suite);
    }
  }

  close(): void {
    this.engine.close();
    this.workspace.claims.collected.saveNow();
    this.index.close();
    this.store?.saveNow();
    this.coverageStore?.saveNow();
    this.lastRuns.saveNow();
    rmSync(this.settings.temp_dir, { recursive: true, force: true, maxRetries: 3 });
  }
}
