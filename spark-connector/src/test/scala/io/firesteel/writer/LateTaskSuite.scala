package io.firesteel.writer

import java.nio.file.Files
import java.util.concurrent.Semaphore

import org.apache.spark.TaskContext
import org.apache.spark.sql.Row
import org.apache.spark.sql.types.StructType

import io.firesteel.reader.ReaderSuite

/** Spark reports a failed job without waiting for its other tasks. */
class LateTaskSuite extends ReaderSuite {
  import LateTaskSuite._

  for (rowsBefore <- Seq(0, 1))
    test(s"a task that outlives its write, after $rowsBefore rows, leaves nothing") {
      val out = Files.createDirectory(folder.resolve(s"late$rowsBefore"))
      val rows = spark.createDataFrame(
        spark.sparkContext.parallelize(Seq(0, 1), 2).flatMap(rowsOfTask(rowsBefore)),
        StructType.fromDDL("contigName string, start long, end long")
      )
      val error =
        try
          intercept[Exception](rows.write.format("bed").option("singleFile", true).save(s"$out/a"))
        finally mayGoOn.release()
      ended.acquireUninterruptibly()
      assert(causes(error).exists(_.getMessage == Cause))
      assert(out.toFile.list().toSeq == Nil)
    }
}

private object LateTaskSuite {
  private val Cause = "the first task fails"
  private val waiting, mayGoOn, ended = new Semaphore(0)

  private def rowsOfTask(rowsBefore: Int): Int => Iterator[Row] = {
    case 0 =>
      if (TaskContext.get().attemptNumber() == 0) waiting.acquireUninterruptibly()
      throw new IllegalStateException(Cause)
    case _ =>
      // Listeners run in reverse, so this one is the last.
      val _ = TaskContext.get().addTaskCompletionListener[Unit](_ => ended.release())
      Iterator.tabulate(2) { number =>
        if (number == rowsBefore) {
          waiting.release()
          mayGoOn.acquireUninterruptibly()
        }
        Row("c", 1L, 2L)
      }
  }
}
