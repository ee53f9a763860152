package io.firesteel.bridge

import java.io.{ObjectInputStream, ObjectOutputStream}

import org.apache.spark.{SparkContext, TaskContext}
import org.apache.spark.broadcast.Broadcast

/** A text that tasks need. A long one, such as a table of samples, goes to each executor once, as a
  * broadcast, and is no part of any task.
  */
private[firesteel] final class Shipped(@transient private var original: String)
    extends Serializable {
  // Spark frees a broadcast once the driver no longer refers to it.
  @transient private var broadcast: Broadcast[String] = _

  def text: String = original

  override def equals(other: Any): Boolean = other match {
    case other: Shipped => other.text == text
    case _ => false
  }

  override def hashCode: Int = text.hashCode

  private def writeObject(out: ObjectOutputStream): Unit = synchronized {
    if (broadcast == null && Shipped.isLong(original) && TaskContext.get() == null)
      broadcast = SparkContext.getOrCreate().broadcast(original)
    out.writeObject(if (broadcast == null) original else broadcast)
  }

  private def readObject(in: ObjectInputStream): Unit = original = in.readObject() match {
    case shared: Broadcast[_] => shared.value.toString
    case text => text.toString
  }
}

private[firesteel] object Shipped {
  private def isLong(text: String): Boolean = text.length > (64 << 10)

  /** What is serialised in place of `owner`, if one of its options is long. */
  def withOptions(owner: AnyRef, options: Map[String, String])(
      replace: => Map[String, String] => AnyRef
  ): AnyRef =
    if (!options.values.exists(isLong)) owner
    else new WithOptions(options.map { case (name, value) => name -> new Shipped(value) }, replace)

  private final class WithOptions(
      options: Map[String, Shipped],
      restore: Map[String, String] => AnyRef
  ) extends Serializable {
    def readResolve(): AnyRef = restore(options.map { case (name, value) => name -> value.text })
  }
}
