package neotest;

import java.io.ByteArrayInputStream;
import java.io.File;
import java.lang.instrument.Instrumentation;
import java.lang.management.ManagementFactory;
import java.util.Collection;
import java.util.jar.JarFile;
import java.util.stream.Collectors;
import org.jacoco.core.data.ExecutionData;
import org.jacoco.core.tools.ExecFileLoader;

/** Controls JaCoCo's agent in this JVM, through its public interface. */
final class Jacoco {
  private static final ClassLoader SYSTEM = ClassLoader.getSystemClassLoader();
  private static final String AGENT_ARGUMENT = "(?i)-javaagent:[^=]*jacoco[^=/\\\\]*\\.jar(=.*)?";

  /** Starts JaCoCo's agent for the packages of these classes, unless the build has an agent of its own. */
  static void startUnlessPresent(File jar, Collection<String> classes, Instrumentation jvm) throws Exception {
    if (SYSTEM.getResource("org/jacoco/agent/rt/RT.class") != null) return;
    for (String argument : ManagementFactory.getRuntimeMXBean().getInputArguments()) {
      if (argument.matches(AGENT_ARGUMENT)) return;
    }
    String includes =
        classes.stream()
            .map(name -> name.replaceFirst("/[^/]*$", "/*").replace('/', '.').replaceAll("[,:=]", "?"))
            .distinct()
            .collect(Collectors.joining(":"));
    JarFile agent = new JarFile(jar);
    jvm.appendToSystemClassLoaderSearch(agent);
    SYSTEM
        .loadClass(agent.getManifest().getMainAttributes().getValue("Premain-Class"))
        .getMethod("premain", String.class, Instrumentation.class)
        .invoke(null, "output=none,includes=" + includes, jvm);
  }

  static Object agent() throws Exception {
    return SYSTEM.loadClass("org.jacoco.agent.rt.RT").getMethod("getAgent").invoke(null);
  }

  /** Returns the execution data of all code that has run so far. */
  static Collection<ExecutionData> everything() throws Exception {
    Object agent = agent();
    byte[] dump = (byte[]) agent.getClass().getMethod("getExecutionData", boolean.class).invoke(agent, false);
    ExecFileLoader loader = new ExecFileLoader();
    loader.load(new ByteArrayInputStream(dump));
    return loader.getExecutionDataStore().getContents();
  }
}
