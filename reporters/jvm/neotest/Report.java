package neotest;

import java.io.BufferedWriter;
import java.io.File;
import java.io.IOException;
import java.io.OutputStreamWriter;
import java.io.PrintWriter;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import org.jacoco.core.analysis.Analyzer;
import org.jacoco.core.analysis.CoverageBuilder;
import org.jacoco.core.analysis.IClassCoverage;
import org.jacoco.core.analysis.ISourceFileCoverage;
import org.jacoco.core.data.ExecutionData;
import org.jacoco.core.data.ExecutionDataStore;
import org.jacoco.core.internal.data.CRC64;

/** After the build, turns the journals into JSON lines: each source file, and then each interval of the run. */
public final class Report {
  private final PrintWriter out =
      new PrintWriter(new BufferedWriter(new OutputStreamWriter(System.out, StandardCharsets.UTF_8)));
  private final List<Journal> journals = new ArrayList<>();
  /** These three maps are keyed by a class's id. */
  private final Map<Long, BitSet> allHits = new HashMap<>();
  private final Map<Long, Flow> flows = new HashMap<>();
  private final Map<Long, Source> sourceOf = new HashMap<>();
  private final List<Source> sources = new ArrayList<>();

  public static void main(String[] args) {
    try {
      new Report().print(new Settings(args[0]));
    } catch (Throwable fault) {
      while (fault.getCause() != null) fault = fault.getCause();
      System.err.println(fault);
      System.exit(1);
    }
  }

  private void print(Settings settings) throws IOException {
    File[] files = settings.records.listFiles();
    for (File file : files == null ? new File[0] : files) journals.add(new Journal(file));
    for (Journal journal : journals) {
      for (Map<Long, BitSet> hits : journal.intervals.values()) {
        hits.forEach((id, bits) -> allHits.computeIfAbsent(id, key -> new BitSet()).or(bits));
      }
    }
    for (int at = 0; at < settings.modules.size(); at++) analyse(settings.modules.get(at), at);
    for (Journal journal : journals) {
      int module = settings.modules.size() - 1;
      while (module >= 0 && !settings.modules.get(module).dir.equals(journal.workingDir)) module--;
      for (List<String> names : journal.intervals.keySet()) {
        Map<Source, Source.Lines> ran = new HashMap<>();
        journal.intervals.get(names).forEach((id, bits) -> {
          if (!flows.containsKey(id)) return;
          ran.computeIfAbsent(sourceOf.get(id), key -> new Source.Lines()).add(flows.get(id), bits);
        });
        ran.forEach(Source::confirmed);
        printInterval(module, journal.order, names, ran);
      }
    }
    Map<Source, Source.Lines> rest = new HashMap<>();
    for (Source source : sources) rest.put(source, source.untraced());
    rest.values().removeIf(Map::isEmpty);
    printInterval(-1, Journal.IN_TURN, Collections.emptyList(), rest);
    out.flush();
  }

  private void analyse(Settings.Module module, int number) throws IOException {
    Map<Long, byte[]> classes = new HashMap<>();
    boolean used = journals.stream().anyMatch(journal -> module.dir.equals(journal.workingDir));
    for (File folder : module.classes) {
      for (String path : Settings.classesIn(folder)) {
        byte[] bytes = Files.readAllBytes(new File(folder, path).toPath());
        long id = CRC64.classId(bytes);
        used |= allHits.containsKey(id);
        if (module.reports(path)) classes.put(id, bytes);
      }
    }
    // The build may have skipped this module, and left classes that are older than their sources.
    if (!used) return;

    ExecutionDataStore store = new ExecutionDataStore();
    CoverageBuilder builder = new CoverageBuilder();
    Analyzer analyzer = new Analyzer(store, builder);
    for (long id : classes.keySet()) {
      if (allHits.containsKey(id)) store.put(dataOf(id, classes.get(id)));
      analyzer.analyzeClass(classes.get(id), module.dir.getName());
    }
    Map<String, Source> named = new HashMap<>();
    for (ISourceFileCoverage file : builder.getSourceFiles()) {
      Source source = new Source(sources.size(), file);
      sources.add(source);
      named.put(file.getPackageName() + "/" + file.getName(), source);
      out.println("{\"file\":" + quote(file.getName())
          + ",\"package\":" + quote(file.getPackageName().replace('/', '.'))
          + ",\"module\":" + number + "," + source.measurable().json() + "}");
    }
    // The order is fixed, so that a branch has the same number in every run.
    List<IClassCoverage> sorted = new ArrayList<>(builder.getClasses());
    sorted.sort(Comparator.comparing(IClassCoverage::getName));
    for (IClassCoverage one : sorted) {
      Source source = named.get(one.getPackageName() + "/" + one.getSourceFileName());
      if (source == null) continue;
      Flow flow = new Flow(classes.get(one.getId()), source.branchCounts);
      flows.put(one.getId(), flow);
      sourceOf.put(one.getId(), source);
      source.traced.add(flow, allHits.getOrDefault(one.getId(), new BitSet()));
    }
  }

  private ExecutionData dataOf(long id, byte[] bytes) {
    boolean[] probes = new boolean[new Flow(bytes, new HashMap<>()).probeCount];
    allHits.get(id).get(0, probes.length).stream().forEach(probe -> probes[probe] = true);
    return new ExecutionData(id, "class " + id, probes);
  }

  private void printInterval(int module, int order, List<String> names, Map<Source, Source.Lines> ran) {
    StringJoiner during = new StringJoiner(","), list = new StringJoiner(",");
    for (String name : names) during.add(quote(name));
    ran.forEach((source, lines) -> list.add("{\"source\":" + source.number + "," + lines.json() + "}"));
    if (list.length() == 0) return;
    out.println("{\"during\":[" + during + "],\"module\":" + module + ",\"order\":" + order
        + ",\"ran\":[" + list + "]}");
  }

  private static String quote(String text) {
    StringBuilder json = new StringBuilder("\"");
    for (char c : text.toCharArray()) {
      if (c < ' ' || c == '"' || c == '\\') json.append(String.format("\\u%04x", (int) c));
      else json.append(c);
    }
    return json.append('"').toString();
  }
}
