package io.firesteel.reader

import java.util.UUID

import scala.collection.mutable

import org.slf4j.LoggerFactory

/** Logs a scan's warnings once for each file and key in this JVM, however many splits meet them. */
private[firesteel] final class WarningLog(scanId: UUID) extends Serializable {
  def warn(file: String)(key: String, message: String): Unit =
    if (WarningLog.isNew((scanId, file, key))) LoggerFactory.getLogger(getClass).warn(message)
}

private object WarningLog {
  private val Remembered = 10000
  private val logged = mutable.LinkedHashSet.empty[(UUID, String, String)]

  private def isNew(warning: (UUID, String, String)): Boolean = synchronized {
    if (logged.size >= Remembered) logged -= logged.head
    logged.add(warning)
  }
}
