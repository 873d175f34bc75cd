package build.bazel.tests.integration;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.util.stream.Collectors.toList;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.stream.Stream;

/** Small jobs on files and folders. Only where a name says so do they follow links, which may lead to sources. */
final class FileTrees {
  private FileTrees() {}

  /** Returns a folder's entries, sorted, or none if it is no folder. */
  static List<Path> entries(Path folder) throws IOException {
    if (!Files.isDirectory(folder)) {
      return Collections.emptyList();
    }
    try (Stream<Path> entries = Files.list(folder)) {
      return entries.sorted().collect(toList());
    }
  }

  /** Returns all that lies below a folder, each folder before its entries. It passes over what cannot be read. */
  static List<Path> below(Path folder) throws IOException {
    List<Path> found = new ArrayList<>();
    for (Path entry : entries(folder)) {
      found.add(entry);
      if (Files.isDirectory(entry, NOFOLLOW_LINKS) && Files.isReadable(entry)) {
        found.addAll(below(entry));
      }
    }
    return found;
  }

  /** Makes a file's folders and removes what is in its place, so that writing it cannot go through a link. */
  static Path makeRoomFor(Path file) throws IOException {
    if (Files.isDirectory(file, NOFOLLOW_LINKS)) {
      throw new IOException(file + " is a folder. Give the path of a file.");
    }
    Files.createDirectories(file.getParent());
    Files.deleteIfExists(file);
    return file;
  }

  static void makeExecutable(Path file) throws IOException {
    if (!file.toFile().setExecutable(true, false)) {
      throw new IOException("Cannot make " + file + " executable. Put TEST_TMPDIR on a file system that has modes.");
    }
  }

  /** The copy is writable, and executable if the source is. */
  static void copyFile(Path source, Path copy) throws IOException {
    try (InputStream content = Files.newInputStream(source)) {
      Files.copy(content, makeRoomFor(copy));
    }
    if (Files.isExecutable(source)) {
      makeExecutable(copy);
    }
  }

  static void copyFollowingLinks(Path source, Path copy) throws IOException {
    if (!Files.isDirectory(source)) {
      copyFile(source, copy);
      return;
    }
    Files.createDirectories(copy);
    for (Path entry : entries(source)) {
      copyFollowingLinks(entry, copy.resolve(entry.getFileName()));
    }
  }

  static void copyEntries(Path from, Path to) throws IOException {
    for (Path source : below(from)) {
      Path copy = to.resolve(from.relativize(source));
      if (Files.isSymbolicLink(source)) {
        Files.createSymbolicLink(copy, Files.readSymbolicLink(source));
      } else if (Files.isDirectory(source)) {
        Files.createDirectories(copy);
      } else {
        copyFile(source, copy);
      }
    }
  }

  static void moveEntries(Path from, Path to) throws IOException {
    unlock(from);
    for (Path entry : entries(from)) {
      unlock(entry);
      Files.move(entry, to.resolve(entry.getFileName()));
    }
  }

  static void delete(Path path) throws IOException {
    if (Files.isDirectory(path, NOFOLLOW_LINKS)) {
      unlock(path);
      for (Path entry : entries(path)) {
        delete(entry);
      }
    }
    Files.deleteIfExists(path);
  }

  // Archives and tests leave read-only folders. If this fails, so does the next step, with the cause.
  private static void unlock(Path path) {
    if (Files.isDirectory(path, NOFOLLOW_LINKS)) {
      path.toFile().setReadable(true);
      path.toFile().setWritable(true);
      path.toFile().setExecutable(true);
    }
  }
}
