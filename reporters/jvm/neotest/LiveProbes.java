package neotest;

import java.lang.reflect.Field;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jacoco.core.data.ExecutionData;

/**
 * The only use of the private parts of JaCoCo's agent. The agent's public reset would empty the project's own report,
 * which would fail the project's checks. It would also lose what other threads run meanwhile.
 */
final class LiveProbes {
  private final Map<String, Integer> measured;
  private final boolean[] entered;
  private final Object store;
  private final Map<?, ?> entries;
  private final Set<Object> seen = Collections.newSetFromMap(new IdentityHashMap<>());
  /** Each class's live probes, and the hits that were already taken from them. */
  private final Map<ExecutionData, BitSet> taken = new LinkedHashMap<>();

  /** Calls `beforeOutput` whenever the agent is about to write or to end. */
  LiveProbes(Map<String, Integer> measured, boolean[] entered, Runnable beforeOutput) throws Exception {
    this.measured = measured;
    this.entered = entered;
    Object agent = Jacoco.agent();
    Object data = field(agent, "data").get(agent);
    store = field(data, "store").get(data);
    entries = (Map<?, ?>) field(store, "entries").get(store);
    Field output = field(agent, "output");
    Object original = output.get(agent);
    Class<?>[] types = {output.getType()};
    output.set(agent, Proxy.newProxyInstance(types[0].getClassLoader(), types, (proxy, method, args) -> {
      beforeOutput.run();
      try {
        return method.invoke(original, args);
      } catch (InvocationTargetException fault) {
        throw fault.getCause();
      }
    }));
  }

  /** The probes that were hit since the last call, for each class that was entered. */
  Map<Long, BitSet> take() throws Exception {
    for (Object entry : newEntries()) {
      String name = (String) Frameworks.call(entry, "getName");
      if (!measured.containsKey(name)) continue;
      boolean[] probes = (boolean[]) Frameworks.call(entry, "getProbes");
      taken.put(new ExecutionData((Long) Frameworks.call(entry, "getId"), name, probes), new BitSet());
    }
    Map<Long, BitSet> hits = new LinkedHashMap<>();
    taken.forEach((data, before) -> {
      int number = measured.get(data.getName());
      if (entered[number]) {
        entered[number] = false;
        hits.put(data.getId(), new BitSet());
      }
      boolean[] probes = data.getProbes();
      for (int probe = 0; probe < probes.length; probe++) {
        if (!probes[probe]) continue;
        probes[probe] = false;
        before.set(probe);
        hits.computeIfAbsent(data.getId(), id -> new BitSet()).set(probe);
      }
    });
    return hits;
  }

  void giveBack() {
    taken.forEach((data, before) -> before.stream().forEach(probe -> data.getProbes()[probe] = true));
  }

  private List<Object> newEntries() {
    List<Object> fresh = new ArrayList<>();
    synchronized (store) {
      if (entries.size() == seen.size()) return fresh;
      for (Object entry : entries.values()) if (seen.add(entry)) fresh.add(entry);
    }
    return fresh;
  }

  private static Field field(Object holder, String name) throws NoSuchFieldException {
    Field field = holder.getClass().getDeclaredField(name);
    field.setAccessible(true);
    return field;
  }
}
