package io.firesteel.bridge;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.Properties;

/**
 * Checks that this jar suits the Spark that has loaded it. Not part of the API.
 *
 * <p>It is Java because, on the wrong Scala, Scala code fails first with a NoSuchMethodError.
 */
public final class SparkLine {
  private static final String SPARK_3 = "Spark 3.5 with Scala 2.12";
  private static final String SPARK_4 = "Spark 4 with Scala 2.13";

  /** To find a resource, Java looks through each of Spark's hundreds of jars. */
  private static volatile boolean hasPassed;

  private SparkLine() {}

  /** Whether this jar is for the Spark that is running. */
  public static boolean matches() {
    try {
      check();
      return true;
    } catch (IllegalStateException wrongJar) {
      return false;
    }
  }

  /** Call first in everything through which Spark enters the jar. */
  public static void check() {
    if (hasPassed) return;
    Properties built = new Properties();
    try (InputStream stream = SparkLine.class.getResourceAsStream("built-for.properties")) {
      built.load(stream);
    } catch (IOException error) {
      throw new UncheckedIOException(error);
    }
    String builtFor = line(built.getProperty("spark"), built.getProperty("scala"));
    String running =
        line(
            org.apache.spark.package$.MODULE$.SPARK_VERSION(),
            scala.util.Properties.versionNumberString());
    if (!builtFor.equals(running)) {
      throw new IllegalStateException(
          "This Firesteel jar is for " + builtFor + ", not " + running + ": " + advice(running));
    }
    hasPassed = true;
  }

  private static String line(String spark, String scala) {
    String sparkLine = spark.startsWith("4.") ? "4" : minor(spark);
    return "Spark " + sparkLine + " with Scala " + minor(scala);
  }

  private static String minor(String version) {
    return version.replaceFirst("^(\\d+\\.\\d+).*", "$1");
  }

  private static String advice(String running) {
    switch (running) {
      case SPARK_3:
        return "use the firesteel-spark3_2.12 jar.";
      case SPARK_4:
        return "use the firesteel-spark4_2.13 jar.";
      default:
        return "use " + SPARK_3 + " or " + SPARK_4 + ".";
    }
  }
}
