package neotest;

import java.util.BitSet;
import java.util.HashMap;
import java.util.Map;
import java.util.StringJoiner;
import java.util.TreeMap;
import org.jacoco.core.analysis.ICounter;
import org.jacoco.core.analysis.ISourceFileCoverage;

/** One source file. JaCoCo's analysis of the whole run decides which lines count and which ran. */
final class Source {
  /** Lines, each with some of its branches. */
  static final class Lines extends TreeMap<Integer, BitSet> {
    BitSet at(int line) {
      return computeIfAbsent(line, key -> new BitSet());
    }

    void add(Flow flow, BitSet hits) {
      hits.stream().forEach(probe -> {
        for (Flow.Step step = flow.probes.get(probe); step != null; step = step.before) {
          BitSet branches = at(step.line);
          if (step.branch >= 0) branches.set(step.branch);
        }
      });
    }

    /** Returns the lines and branches as JSON members, with zero-based lines. */
    String json() {
      StringJoiner lines = new StringJoiner(","), branches = new StringJoiner(",");
      forEach((line, taken) -> {
        lines.add(Integer.toString(line - 1));
        taken.get(0, MAX_BRANCHES).stream().forEach(branch -> branches.add("[" + (line - 1) + "," + branch + "]"));
      });
      return "\"lines\":[" + lines + "],\"branches\":[" + branches + "]";
    }
  }

  private static final int MAX_BRANCHES = 1024;
  final int number;
  /** How many branches each line has before JaCoCo's filters. */
  final Map<Integer, Integer> branchCounts = new HashMap<>();
  /** All the lines and branches that the run's probes lead back to. */
  final Lines traced = new Lines();
  private final ISourceFileCoverage analysis;

  Source(int number, ISourceFileCoverage analysis) {
    this.number = number;
    this.analysis = analysis;
  }

  Lines measurable() {
    Lines all = new Lines();
    for (int line = Math.max(1, analysis.getFirstLine()); line <= analysis.getLastLine(); line++) {
      if (analysis.getLine(line).getStatus() != ICounter.EMPTY) all.at(line).set(0, branchesAt(line).getTotalCount());
    }
    return all;
  }

  /** The lines that ran without hitting a probe of this file, such as those of a Kotlin inline function. */
  Lines untraced() {
    Lines rest = measurable();
    rest.keySet().removeAll(traced.keySet());
    rest.values().forEach(BitSet::clear);
    return confirmed(rest);
  }

  /**
   * Keeps only the lines that JaCoCo counts as run. Where its filters changed a line's branches, only their number is
   * known.
   */
  Lines confirmed(Lines lines) {
    lines.keySet().removeIf(line -> line < 1 || analysis.getLine(line).getInstructionCounter().getCoveredCount() == 0);
    lines.forEach((line, taken) -> {
      ICounter counted = branchesAt(line);
      boolean alike = counted.getTotalCount() == branchCounts.getOrDefault(line, 0)
          && counted.getCoveredCount() == traced.getOrDefault(line, new BitSet()).cardinality();
      if (alike) return;
      taken.clear();
      taken.set(0, counted.getCoveredCount());
    });
    return lines;
  }

  private ICounter branchesAt(int line) {
    return analysis.getLine(line).getBranchCounter();
  }
}
