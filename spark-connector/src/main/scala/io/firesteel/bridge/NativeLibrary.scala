package io.firesteel.bridge

import java.io.{IOException, InputStream}
import java.nio.file.{Files, Path, Paths}
import java.util.Locale

import org.apache.spark.SparkEnv

/** Loads the Rust library that travels in the jar. */
private[firesteel] object NativeLibrary {

  /** A Spark setting or a system property that names the folder to extract the library to. */
  val FolderSetting = "spark.firesteel.native.tmpdir"

  private lazy val failure: Option[Failure] =
    try {
      extractAndLoad(platform(sys.props("os.name"), sys.props("os.arch")), folder, System.load)
      None
    } catch { case failure: Failure => Some(failure) }

  /** Call before any native method. After a failure, every call repeats its cause. */
  def load(): Unit = failure.foreach(first => throw new Failure(first.getMessage))

  /** Has no cause attached, so that its advice is the last line of a stack trace. */
  final class Failure(message: String) extends RuntimeException(message)

  /** The name of a platform's folder in the jar, such as `linux-x86_64`. */
  private[bridge] def platform(osName: String, osArch: String): String = {
    val os = osName.toLowerCase(Locale.ROOT).takeWhile(_ != ' ')
    val arch = Map("amd64" -> "x86_64", "arm64" -> "aarch64").getOrElse(osArch, osArch)
    s"${if (os == "mac") "macos" else os}-$arch"
  }

  private def folder: Path = Paths.get(
    Option(SparkEnv.get)
      .flatMap(_.conf.getOption(FolderSetting))
      .getOrElse(sys.props.getOrElse(FolderSetting, sys.props("java.io.tmpdir")))
  )

  private[bridge] def extractAndLoad(platform: String, folder: Path, link: String => Unit): Unit = {
    val suffix = if (platform.startsWith("macos")) ".dylib" else ".so"
    val library = getClass.getResourceAsStream(
      s"/io/firesteel/native/$platform/libfiresteel_jni$suffix"
    )
    if (library == null) throw new Failure(unsupported(platform))
    try {
      // Executors share machines, and a JVM gives each file to one class loader only.
      if (!Files.isDirectory(folder)) Files.createDirectories(folder)
      val file = Files.createTempFile(folder, "libfiresteel_jni-", suffix).toAbsolutePath
      try {
        copy(library, file)
        link(file.toString)
      } catch {
        case error: UnsatisfiedLinkError => throw new Failure(unloadable(file, error))
      } finally Files.delete(file)
    } catch {
      case error: IOException =>
        throw new Failure(
          s"Firesteel cannot write its native library to $folder ($error): " +
            s"set $FolderSetting to a folder that is writable."
        )
    } finally library.close()
  }

  /** Writes into the file that exists, which only its owner can change. */
  private def copy(from: InputStream, to: Path): Unit = {
    val out = Files.newOutputStream(to)
    try org.apache.hadoop.io.IOUtils.copyBytes(from, out, 1 << 16)
    finally out.close()
  }

  private def unsupported(platform: String): String =
    if (platform.matches("(linux|macos)-(x86_64|aarch64)"))
      s"This Firesteel jar has no native library for $platform: " +
        "build the jar on such a machine, or add that target to `make release`."
    else
      s"Firesteel does not run on $platform: " +
        "use Linux (on Windows, WSL) or macOS, on x86_64 or aarch64."

  private def unloadable(file: Path, error: UnsatisfiedLinkError): String = {
    val reason = error.getMessage.replace(s"$file: ", "")
    // On a noexec mount a file is not executable whatever its mode says.
    if (file.toFile.setExecutable(true) && !Files.isExecutable(file))
      s"Firesteel cannot load its native library from ${file.getParent}, which is mounted " +
        s"noexec: set $FolderSetting to a folder that allows execution."
    else
      s"Firesteel's native library does not load on this machine ($reason): " +
        "use a jar from `make release`, which needs only glibc 2.17, or build the jar here."
  }
}
