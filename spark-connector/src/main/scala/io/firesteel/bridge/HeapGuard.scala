package io.firesteel.bridge

import java.lang.management.{ManagementFactory, MemoryPoolMXBean, MemoryType}

import scala.collection.mutable

import org.apache.spark.{BarrierTaskContext, TaskContext}
import org.apache.spark.sql.SparkSession

/** Keeps very long records, such as chromosomes, from using up the heap, which would end the JVM.
  *
  * Tasks with such records take turns, and a record that cannot fit even alone is refused.
  */
private[firesteel] object HeapGuard {

  /** Where Spark copies a row, it does so into a buffer of twice the size. */
  private val RoomWhenCopied = 3

  /** That buffer must be in one piece, which G1 may not find between the arrays that it cannot
    * move. A shuffle, a result or a function of the text then adds copies of its own.
    */
  private val RoomToBeSure = 6

  /** A result is held as bytes, as rows and as strings. */
  private val RoomWhenKept = 4

  /** The largest part of the heap. The serial and parallel collectors set a third aside for new
    * objects, which is of no use to a long row.
    */
  private val Heap = ManagementFactory.getMemoryPoolMXBeans
    .toArray(Array.empty[MemoryPoolMXBean])
    .collect { case pool if pool.getType == MemoryType.HEAP => pool.getUsage.getMax }
    .filter(_ > 0)
    .reduceOption(_ max _)
    .getOrElse(Runtime.getRuntime.maxMemory)
  private val Budget = Heap / 5 * 4
  private val LongBatchBytes = Heap / 32

  private val ExecutionProperty = "spark.sql.execution.id"
  private val CopyingProperty = "firesteel.execution.that.copies"

  /** The room that each task has claimed. It holds its buffers until it ends. */
  private val claims = mutable.Map.empty[Long, Long]

  /** The latest query to keep long values, and their size. */
  private var keeper: String = null
  private var keptBytes = 0L

  /** Says that the query which this thread is starting needs whole rows, as a write does. */
  def expectCopies(spark: SparkSession): Unit = {
    val context = spark.sparkContext
    context.setLocalProperty(CopyingProperty, context.getLocalProperty(ExecutionProperty))
  }

  /** Returns a new array, once there is room for it and for Spark's copy of it. */
  def allocate(size: Int): Array[Byte] =
    if (size < LongBatchBytes) new Array[Byte](size)
    else {
      val task = Option(TaskContext.get())
      val needed = size.toLong * (if (task.exists(copiesRows)) RoomWhenCopied else 1)
      if (needed > Budget) throw new TooLong(size, needed)
      // Tasks that must all run at once cannot take turns.
      task.filterNot(_.isInstanceOf[BarrierTaskContext]).foreach {
        claim(_, size.toLong * RoomToBeSure)
      }
      try new Array[Byte](size)
      catch { case _: OutOfMemoryError => throw new TooLong(size, needed) }
    }

  /** For a value in hand that the query's plan is about to copy.
    *
    * @param isKept
    *   whether the query keeps all such values until it ends, as `show()` does
    */
  def admitCopy(size: Int, isKept: Boolean): Unit = {
    val needed = (size.toLong * RoomToBeSure).max(if (isKept) keep(size) * RoomWhenKept else 0)
    if (needed > Budget) throw new TooLong(size, needed)
  }

  private def keep(size: Int): Long = synchronized {
    val execution = TaskContext.get().getLocalProperty(ExecutionProperty)
    if (execution == null || execution != keeper) keptBytes = 0
    keeper = execution
    keptBytes += size
    keptBytes
  }

  private def copiesRows(task: TaskContext): Boolean =
    Option(task.getLocalProperty(CopyingProperty))
      .contains(task.getLocalProperty(ExecutionProperty))

  /** A task that already has a claim goes on, since two that waited for each other never would. */
  private def claim(task: TaskContext, room: Long): Unit = synchronized {
    val id = task.taskAttemptId()
    if (!claims.contains(id)) {
      while (claims.nonEmpty && claims.values.sum + room > Budget) {
        if (task.isInterrupted()) throw new InterruptedException("the read was cancelled")
        wait(100)
      }
      claims(id) = 0
      val _ = task.addTaskCompletionListener[Unit](_ => release(id))
    }
    claims(id) = claims(id).max(room)
  }

  private def release(id: Long): Unit = synchronized {
    claims -= id
    notifyAll()
  }

  /** It has no cause, since Spark ends the JVM on finding an `OutOfMemoryError` among the causes.
    */
  final class TooLong(size: Int, needed: Long)
      extends RuntimeException(
        s"a row of ${size >> 20} MB needs ${needed >> 20} MB of the heap, and that much of the " +
          s"${Heap >> 20} MB that can hold it is not free; raise spark.executor.memory (in local " +
          "mode, spark.driver.memory), or select fewer columns or samples"
      )
}
