package neotest;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.Paths;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The settings that the adapter wrote. Each line has a key, a tab and a value. */
final class Settings {
  static final class Module {
    File dir;
    final List<File> classes = new ArrayList<>();
    final List<String> includes = new ArrayList<>();
    final List<String> excludes = new ArrayList<>();

    /** Whether the project's own report has the class at this path. */
    boolean reports(String path) {
      return (includes.isEmpty() || includes.stream().anyMatch(path::matches))
          && excludes.stream().noneMatch(path::matches);
    }
  }

  final List<Module> modules = new ArrayList<>();
  File agent;
  File records;

  Settings(String file) throws IOException {
    Module module = null;
    for (String line : Files.readAllLines(Paths.get(file))) {
      String[] pair = line.split("\t", 2);
      switch (pair[0]) {
        case "agent": agent = new File(pair[1]); break;
        case "records": records = new File(pair[1]); break;
        case "module":
          modules.add(module = new Module());
          module.dir = new File(pair[1]).getCanonicalFile();
          break;
        case "classes": module.classes.add(new File(pair[1])); break;
        case "include": module.includes.add(pair[1]); break;
        case "exclude": module.excludes.add(pair[1]); break;
        default: break;
      }
    }
  }

  /** The paths of the classes below a folder, relative to that folder. */
  static List<String> classesIn(File folder) throws IOException {
    if (!folder.isDirectory()) return new ArrayList<>();
    Path top = folder.toPath().toRealPath();
    try (Stream<Path> files = Files.walk(top)) {
      return files
          .map(file -> top.relativize(file).toString().replace(File.separatorChar, '/'))
          .filter(path -> path.endsWith(".class") && !path.startsWith("META-INF/"))
          .collect(Collectors.toList());
    }
  }
}
