package io.firesteel.files

import scala.reflect.ClassTag

import org.apache.spark.sql.SparkSession

import io.firesteel.internal.TaskRDD

/** Does work on files: a little on the query's own thread, and much in a Spark job. A pool of
  * threads would lose the credentials that some clusters keep by thread.
  *
  * Results are of the JDK's and Scala's own types, since Kryo may not see this jar.
  */
private[firesteel] object Spread {
  private val MostOpenedLocally = 32
  private val MostRemoteRequests = 8

  /** Whether opening these files one by one would take longer than starting a job. */
  def areMany(names: Seq[String]): Boolean =
    names.length > (if (names.forall(isLocal)) MostOpenedLocally else MostRemoteRequests)

  /** The same for listing them, which on a local disk is never slow enough. */
  def areManyToList(names: Seq[String]): Boolean = names.count(!isLocal(_)) > MostRemoteRequests

  def map[A, B: ClassTag](spark: SparkSession, items: Seq[A], inJob: Boolean)(
      work: A => B
  ): Seq[B] =
    if (!inJob) items.map(work)
    else {
      val each = (items.length / (2 * spark.sparkContext.defaultParallelism)).max(1)
      val tasks = items.toVector.grouped(each).map(_ -> Seq.empty[String]).toVector
      new TaskRDD(spark.sparkContext, tasks)(_.iterator.map(work)).collect().toSeq
    }

  def isLocal(name: String): Boolean = name.startsWith("file:")
}
