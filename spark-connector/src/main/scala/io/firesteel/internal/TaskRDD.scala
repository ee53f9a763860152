package io.firesteel.internal

import scala.reflect.ClassTag

import org.apache.spark.{Partition, SparkContext, TaskContext}
import org.apache.spark.rdd.RDD

/** Runs `work` on each of `tasks`, near its hosts.
  *
  * `parallelize` would send the tasks through Kryo, if that is set, which on Spark Connect does not
  * see a session's jars.
  */
private[firesteel] final class TaskRDD[A, B: ClassTag](
    context: SparkContext,
    @transient private val tasks: Seq[(A, Seq[String])]
)(work: A => Iterator[B])
    extends RDD[B](context, Nil) {

  override protected def getPartitions: Array[Partition] =
    tasks.zipWithIndex.map { case ((task, hosts), index) =>
      TaskRDD.Part(index, task, hosts): Partition
    }.toArray

  override protected def getPreferredLocations(partition: Partition): Seq[String] =
    partition.asInstanceOf[TaskRDD.Part[A]].hosts

  override def compute(partition: Partition, context: TaskContext): Iterator[B] =
    work(partition.asInstanceOf[TaskRDD.Part[A]].task)
}

private object TaskRDD {
  private final case class Part[A](index: Int, task: A, hosts: Seq[String]) extends Partition
}
