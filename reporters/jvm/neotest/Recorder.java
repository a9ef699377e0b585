package neotest;

import java.io.File;
import java.lang.instrument.Instrumentation;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import org.jacoco.core.data.ExecutionData;

/** Whenever a test or class starts or ends, records the probes that were hit and what was running. */
public final class Recorder implements BiConsumer<String, Object> {
  private static final class Open {
    final Thread thread = Thread.currentThread();
    String event;
    Object subject;
    String name;

    boolean initialises() {
      return event.equals(Frameworks.INITIALISER.event);
    }
  }

  /** The project's main classes, numbered. */
  private final Map<String, Integer> measured = new HashMap<>();
  private final boolean[] entered;
  private final List<Open> open = new ArrayList<>();
  private final Journal.Writer journal;
  private LiveProbes probes;
  private boolean failed;
  private boolean givenBack;

  public Recorder(String file, Instrumentation jvm) throws Exception {
    Settings settings = new Settings(file);
    for (Settings.Module module : settings.modules) {
      for (File folder : module.classes) {
        for (String path : Settings.classesIn(folder)) {
          measured.putIfAbsent(path.replaceFirst("\\.class$", ""), measured.size());
        }
      }
    }
    entered = new boolean[measured.size()];
    ClassLoader.getSystemClassLoader().loadClass("neotest.Agent").getField("entered").set(null, entered);
    Jacoco.startUnlessPresent(settings.agent, measured.keySet(), jvm);
    journal = new Journal.Writer(settings.records);
    Runtime.getRuntime().addShutdownHook(new Thread(this::writeIfUnheard));
    // A transformer that can retransform runs after JaCoCo's, which identifies a class by its original bytes.
    jvm.addTransformer(new Hooks(measured), true);
  }

  @Override
  public void accept(String event, Object subject) {
    try {
      // This happens before the lock is taken, since it runs the framework's code.
      String name = subject == null ? "" : Frameworks.nameOf(event, subject);
      record(event, subject, name == null ? "" : name);
    } catch (Exception | LinkageError fault) {
      giveUp();
    }
  }

  private synchronized void record(String event, Object subject, String name) throws Exception {
    // Tests that continue after the agent has written its data cannot be told apart.
    failed |= givenBack && !name.isEmpty();
    if (failed || givenBack) return;
    // This cannot happen sooner, since the build's own agent may start after this agent.
    if (probes == null) probes = new LiveProbes(measured, entered, this::beforeOutput);
    write();
    Thread thread = Thread.currentThread();
    boolean testng = event.equals(Frameworks.TESTNG);
    if (testng && open.stream().anyMatch(one -> one.subject == subject)) return;
    if (testng) open.removeIf(one -> one.thread == thread && one.event.equals(event));
    if (event.equals(Frameworks.END)) end(subject);
    else if (subject != null) start(event, subject, name);
  }

  private void start(String event, Object subject, String name) throws Exception {
    Open started = new Open();
    started.event = event;
    started.subject = subject;
    started.name = name;
    if (!started.initialises() && open.stream().anyMatch(one -> one.thread != started.thread && !one.initialises())) {
      // TestNG does not say which classes are under way, as when their data providers run.
      journal.note(event.equals(Frameworks.TESTNG) ? Journal.UNHEARD : Journal.PARALLEL);
    }
    open.add(started);
  }

  /** Everything that began inside the ended item ends with it, such as an initialiser that threw. */
  private void end(Object subject) {
    for (int at = open.size() - 1; at >= 0; at--) {
      Open ended = open.get(at);
      if (!ended.subject.equals(subject)) continue;
      open.subList(at, open.size()).removeIf(one -> one.thread == ended.thread);
      return;
    }
  }

  private void write() throws Exception {
    Map<Long, BitSet> hits = probes.take();
    if (hits.isEmpty()) return;
    List<String> names = new ArrayList<>();
    for (Open one : open) if (!one.name.isEmpty()) names.add(one.name);
    journal.write(names, hits);
    // Every later user of the class relies on what its initialiser ran.
    if (open.stream().anyMatch(Open::initialises)) journal.write(new ArrayList<>(), hits);
  }

  private synchronized void beforeOutput() {
    try {
      if (!failed && !givenBack) write();
    } catch (Exception fault) {
      failed = true;
    }
    givenBack = true;
    probes.giveBack();
  }

  private synchronized void giveUp() {
    failed = true;
    if (probes != null) probes.giveBack();
  }

  private synchronized void writeIfUnheard() {
    if (probes != null && !failed) return;
    try {
      Map<Long, BitSet> hits = new HashMap<>();
      for (ExecutionData data : Jacoco.everything()) {
        BitSet bits = hits.computeIfAbsent(data.getId(), id -> new BitSet());
        for (int probe = 0; probe < data.getProbes().length; probe++) bits.set(probe, data.getProbes()[probe]);
      }
      journal.note(Journal.UNHEARD);
      journal.write(new ArrayList<>(), hits);
    } catch (Exception fault) {
      System.err.println("neotest: JaCoCo gave no data: " + fault);
    }
  }
}
