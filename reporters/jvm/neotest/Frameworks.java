package neotest;

import java.lang.reflect.Method;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;

/**
 * The methods in which each test framework announces what it runs. If a version lacks one, its events are not recorded.
 */
final class Frameworks {
  static final class Hook {
    final String event;
    /** The index of the local variable that the event is about, or -1 to use the class's name. */
    final int subject;
    final boolean endsOnReturn;

    Hook(String event, int subject, boolean endsOnReturn) {
      this.event = event;
      this.subject = subject;
      this.endsOnReturn = endsOnReturn;
    }
  }

  static final String END = "end";
  /** TestNG's event, which names the method that the thread is now in, or no method. */
  static final String TESTNG = "testng";
  static final Hook INITIALISER = new Hook("initialiser", -1, true);
  private static final Map<String, Map<String, Hook>> HOOKS = new HashMap<>();

  static {
    String platform = "org/junit/platform/launcher/core/ExecutionListenerAdapter";
    String node = "Lorg/junit/platform/engine/TestDescriptor;";
    add(platform, "executionStarted(" + node + ")V", new Hook("platform", 1, false));
    add(platform, "executionFinished(" + node + "Lorg/junit/platform/engine/TestExecutionResult;)V",
        new Hook(END, 1, false));
    String notifier = "org/junit/runner/notification/RunNotifier";
    add(notifier, "fireTestStarted(Lorg/junit/runner/Description;)V", new Hook("junit4", 1, false));
    add(notifier, "fireTestFinished(Lorg/junit/runner/Description;)V", new Hook(END, 1, false));
    add("org/junit/runners/ParentRunner", "run(L" + notifier + ";)V", new Hook("runner", 0, true));
    add("org/testng/Reporter", "setCurrentTestResult(Lorg/testng/ITestResult;)V", new Hook(TESTNG, 0, false));
  }

  private static void add(String className, String method, Hook hook) {
    HOOKS.computeIfAbsent(className, name -> new HashMap<>()).put(method, hook);
  }

  static boolean hasHooks(String className) {
    return HOOKS.containsKey(className);
  }

  static Hook hookOf(String className, String method) {
    return hasHooks(className) ? HOOKS.get(className).get(method) : null;
  }

  /**
   * Returns `Class#method` for a test, with either part empty if unknown, `Class` for a class, and otherwise nothing.
   */
  static String nameOf(String event, Object subject) throws Exception {
    switch (event) {
      case "platform": return ofPlatform(subject);
      case "junit4": return call(subject, "getClassName") + "#" + call(subject, "getMethodName");
      case "runner": return (String) call(call(subject, "getTestClass"), "getName");
      case TESTNG: return ofTestng(subject);
      default: return "";
    }
  }

  private static String ofPlatform(Object node) throws Exception {
    Object source = ((Optional<?>) call(node, "getSource")).orElse(null);
    String kind = source == null ? "" : source.getClass().getSimpleName();
    if (kind.equals("MethodSource")) return call(source, "getClassName") + "#" + call(source, "getMethodName");
    String className = kind.equals("ClassSource") ? (String) call(source, "getClassName") : "";
    return (Boolean) call(node, "isTest") ? className + "#" : className;
  }

  private static String ofTestng(Object result) throws Exception {
    Object method = call(result, "getMethod");
    if (method == null) return "";
    String className = (String) call(call(result, "getTestClass"), "getName");
    if ((Boolean) call(method, "isTest")) return className + "#" + call(method, "getMethodName");
    for (String when : new String[] {"BeforeMethod", "AfterMethod", "BeforeClass", "AfterClass"}) {
      if ((Boolean) call(method, "is" + when + "Configuration")) return className;
    }
    return "";
  }

  /** Calls the method through an interface where possible, since a Java module may hide the class. */
  static Object call(Object target, String name) throws Exception {
    for (Class<?> type = target.getClass(); type != null; type = type.getSuperclass()) {
      for (Class<?> face : type.getInterfaces()) {
        if (face.getSimpleName().equals("TestDescriptor")) return face.getMethod(name).invoke(target);
      }
    }
    Method method = target.getClass().getMethod(name);
    method.setAccessible(true);
    return method.invoke(target);
  }
}
