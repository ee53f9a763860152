package io.firesteel.internal

import scala.collection.concurrent.TrieMap

import org.slf4j.LoggerFactory

/** The door to Spark's private members. A vendor's Spark may have changed any of them, and a call
  * to one that has changed throws a `LinkageError`.
  */
private[firesteel] object Guard {
  private val reported = TrieMap.empty[String, Unit]

  /** For what a query can do without. `instead` gives the same answer by a plainer way. */
  def optional[T](what: String)(body: => T)(instead: => T): T =
    try body
    catch {
      case error @ (_: LinkageError | _: ReflectiveOperationException) =>
        if (reported.put(what, ()).isEmpty)
          LoggerFactory
            .getLogger(getClass)
            .warn(s"Firesteel does without $what $onThisSpark: $error")
        instead
    }

  /** For what cannot be done another way. `remedy` says what to use. */
  def feature[T](what: => String, remedy: String)(body: => T): T =
    try body
    catch {
      case error: LinkageError =>
        throw new UnsupportedOperationException(
          s"Firesteel cannot $what $onThisSpark. $remedy",
          error
        )
    }

  private def onThisSpark = "on this Spark, whose internals differ from Apache Spark's"
}
