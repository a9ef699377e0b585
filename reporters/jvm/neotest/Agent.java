package neotest;

import java.io.File;
import java.lang.instrument.Instrumentation;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Paths;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiConsumer;

/** The only class that joins the tests' class path. The other classes and their libraries get their own loader. */
public final class Agent {
  /** Called by the methods that {@link Hooks} rewrote. */
  public static volatile BiConsumer<String, Object> listener;
  /**
   * Whether any method of a measured class was entered, by the class's number. A method that throws may hit no probe.
   */
  public static boolean[] entered;

  @SuppressWarnings("unchecked")
  public static void premain(String settings, Instrumentation jvm) {
    try {
      List<URL> libraries = new ArrayList<>();
      for (String line : Files.readAllLines(Paths.get(settings))) {
        if (line.startsWith("library\t")) libraries.add(new File(line.split("\t", 2)[1]).toURI().toURL());
      }
      ClassLoader jdk = ClassLoader.getSystemClassLoader().getParent();
      Class<?> recorder = new URLClassLoader(libraries.toArray(new URL[0]), jdk).loadClass("neotest.Recorder");
      listener =
          (BiConsumer<String, Object>)
              recorder.getConstructor(String.class, Instrumentation.class).newInstance(settings, jvm);
    } catch (Throwable fault) {
      // Anything thrown from here would end the JVM before its tests.
      while (fault.getCause() != null) fault = fault.getCause();
      System.err.println("neotest: JaCoCo did not start: " + fault);
    }
  }
}
