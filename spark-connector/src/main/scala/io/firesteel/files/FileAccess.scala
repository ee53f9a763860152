package io.firesteel.files

import java.io.FileNotFoundException

import org.apache.hadoop.conf.Configuration
import org.slf4j.LoggerFactory

import io.firesteel.bridge.CorruptFileException

/** How a read reaches its files, on the driver or in a task. */
private[firesteel] final class FileAccess(
    settings: Map[String, String],
    ignoreMissing: Boolean,
    ignoreCorrupt: Boolean
) extends Serializable {

  // A map travels much faster than a `Configuration`, which compresses each entry as it is written.
  @transient lazy val hadoop: Configuration = {
    val configuration = new Configuration(false)
    settings.foreach { case (name, value) => configuration.set(name, value) }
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
