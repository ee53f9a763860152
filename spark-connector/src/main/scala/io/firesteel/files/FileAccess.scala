package io.firesteel.files

import java.io.FileNotFoundException

import org.apache.hadoop.conf.Configuration
import org.slf4j.LoggerFactory

import io.firesteel.bridge.CorruptFileException

/** How a read reaches its files, on the driver or in a task. */
private[firesteel] final class FileAccess(
    @transient private val onDriver: Configuration,
    ignoreMissing: Boolean,
    ignoreCorrupt: Boolean
) extends Serializable {

  // These travel much faster than a `Configuration`, which compresses each entry as it is written.
  private val namesAndValues: Array[String] = {
    val all = Array.newBuilder[String]
    onDriver.forEach(entry => all += entry.getKey += entry.getValue)
    all.result()
  }

  @transient lazy val hadoop: Configuration = Option(onDriver).getOrElse {
    val configuration = new Configuration(false)
    for (at <- namesAndValues.indices by 2)
      configuration.set(namesAndValues(at), namesAndValues(at + 1))
    configuration
  }

  /** `None`, after a warning, if `read` fails in a way that the options say to ignore. */
  def unlessIgnored[T](read: => T): Option[T] =
    try Some(read)
    catch {
      case error: FileNotFoundException if ignoreMissing => skipped(error)
      case error: CorruptFileException if ignoreCorrupt => skipped(error)
    }

  private def skipped(error: Exception): Option[Nothing] = {
    LoggerFactory.getLogger(getClass).warn(s"Skipping the rest of ${error.getMessage}")
    None
  }
}
