package neotest;

import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.EOFException;
import java.io.File;
import java.io.FileInputStream;
import java.io.FileOutputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** The file in which one JVM records what it ran. The file lasts for one run. */
final class Journal {
  /** How well tests can be told apart, from best to worst. */
  static final int IN_TURN = 1, PARALLEL = 2, UNHEARD = 3;
  private static final int HITS = 0;

  File workingDir;
  int order = IN_TURN;
  /** For each list of tests and classes that were running, the probes that were hit, by their class's id. */
  final Map<List<String>, Map<Long, BitSet>> intervals = new LinkedHashMap<>();

  Journal(File file) throws IOException {
    try (DataInputStream in = new DataInputStream(new BufferedInputStream(new FileInputStream(file)))) {
      workingDir = new File(in.readUTF());
      for (int kind; (kind = in.read()) >= 0; ) {
        if (kind == HITS) readHits(in);
        else order = Math.max(order, kind);
      }
    } catch (EOFException cutShort) {
      // The JVM was killed. The records before this point are still valid.
    }
  }

  private void readHits(DataInputStream in) throws IOException {
    List<String> names = new ArrayList<>();
    for (int left = in.readInt(); left > 0; left--) names.add(in.readUTF());
    Map<Long, BitSet> hits = intervals.computeIfAbsent(names, key -> new HashMap<>());
    for (int left = in.readInt(); left > 0; left--) {
      long id = in.readLong();
      byte[] bits = new byte[in.readInt()];
      in.readFully(bits);
      hits.computeIfAbsent(id, key -> new BitSet()).or(BitSet.valueOf(bits));
    }
  }

  static final class Writer {
    private static final int MAX_NAME = 2000;
    private final DataOutputStream out;

    Writer(File folder) throws IOException {
      folder.mkdirs();
      File file = File.createTempFile("jvm", "", folder);
      out = new DataOutputStream(new BufferedOutputStream(new FileOutputStream(file)));
      out.writeUTF(new File("").getCanonicalPath());
    }

    void note(int order) throws IOException {
      out.write(order);
      out.flush();
    }

    void write(List<String> names, Map<Long, BitSet> hits) throws IOException {
      out.write(HITS);
      out.writeInt(names.size());
      for (String name : names) out.writeUTF(name.substring(0, Math.min(name.length(), MAX_NAME)));
      out.writeInt(hits.size());
      for (Map.Entry<Long, BitSet> entry : hits.entrySet()) {
        byte[] bits = entry.getValue().toByteArray();
        out.writeLong(entry.getKey());
        out.writeInt(bits.length);
        out.write(bits);
      }
      out.flush();
    }
  }
}
