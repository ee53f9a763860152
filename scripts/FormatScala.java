import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

import org.scalafmt.Scalafmt;
import org.scalafmt.config.ScalafmtConfig;

/** Runs scalafmt's library for build.gradle. Arguments: check|write CONFIG FILE... */
class FormatScala {
  public static void main(String[] args) throws IOException {
    boolean write = args[0].equals("write");
    ScalafmtConfig style = Scalafmt.parseHoconConfig(Files.readString(Path.of(args[1]))).get();
    boolean failed = false;
    for (String file : List.of(args).subList(2, args.length)) {
      String source = Files.readString(Path.of(file));
      String formatted = Scalafmt.format(source, style, Scalafmt.format$default$3(), file).get();
      if (formatted.equals(source)) {
        continue;
      }
      if (write) {
        Files.writeString(Path.of(file), formatted);
      } else {
        System.err.println(file + " is not formatted: run `make format`.");
        failed = true;
      }
    }
    System.exit(failed ? 1 : 0);
  }
}
