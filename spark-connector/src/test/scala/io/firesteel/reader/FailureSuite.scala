package io.firesteel.reader

import java.io.{ByteArrayOutputStream, FileNotFoundException, IOException}
import java.nio.file.{AccessDeniedException, Files, Path, StandardOpenOption}
import java.nio.file.attribute.FileTime
import java.util.concurrent.atomic.AtomicBoolean
import java.util.zip.GZIPOutputStream

import scala.concurrent.{Await, ExecutionContext, Future}
import scala.concurrent.duration.Duration

import org.apache.hadoop.fs.ChecksumException
import org.apache.hadoop.hdfs.BlockMissingException
import org.apache.hadoop.security.AccessControlException
import org.apache.spark.TaskContext
import org.apache.spark.sql.DataFrame

class FailureSuite extends ReaderSuite {
  private val Rows = 30000
  private lazy val file = write("genes.gff3", features(Rows))

  private def assertExact(frame: DataFrame): Unit =
    assert(frame.collect().map(_.getString(2)).sameElements((1 to Rows).map(n => s"g$n")))

  private def failure(frame: DataFrame): List[Throwable] = causes(
    intercept[Exception](frame.collect())
  )

  private def inTask: Boolean = TaskContext.get() != null

  private def gzipped(name: String, text: String, members: Int): Path = {
    val member = new ByteArrayOutputStream
    val gzip = new GZIPOutputStream(member)
    gzip.write(text.getBytes("UTF-8"))
    gzip.close()
    Files.write(folder.resolve(name), Array.fill(members)(member.toByteArray).flatten)
  }

  /** 8 GB of comments, in members too short for a second thread. */
  private lazy val endless = gzipped("endless.gff3.gz", ("#" * 63 + "\n") * (1 << 13), 16000)

  /** Returns the milliseconds from the cancellation until all native memory is free. */
  private def cancelAScan(): Long = {
    val frame = readGff(endless)
    val query = Future(intercept[Exception](frame.collect()))(ExecutionContext.global)
    await("the scan starts")(heldBytes > 0)
    val cancelled = System.nanoTime()
    spark.sparkContext.cancelAllJobs()
    awaitIdle()
    assert(Await.result(query, Duration.Inf).getMessage.contains("cancelled"))
    (System.nanoTime() - cancelled) / 1000000
  }

  test("a task that is retried after an IOException in mid-read gives exact rows") {
    val isFirst = new AtomicBoolean(true)
    FaultyFileSystem.fault = (position, length, read) =>
      if (inTask && position > 500000 && isFirst.getAndSet(false)) throw new IOException("reset")
      else read(length)
    assertExact(readGff(file))
    assert(!isFirst.get)
  }

  test("an IOException stays the cause, under a message with the file and the place") {
    val reset = new IOException("connection reset")
    FaultyFileSystem.fault =
      (position, length, read) => if (position > 500000) throw reset else read(length)
    val chain = failure(readGff(file))
    assert(
      chain.last.getClass == classOf[IOException] && chain.last.getMessage == "connection reset"
    )
    assert(
      chain.exists(
        _.getMessage.matches("faulty:.*genes.gff3, byte offset \\d+: .*connection reset")
      )
    )
  }

  test("ignoreCorruptFiles skips a failed read, but no outage, refusal or bug") {
    def failingWith(error: Exception): DataFrame = {
      FaultyFileSystem.fault =
        (position, length, read) => if (inTask && position > 500000) throw error else read(length)
      readGff(file, "ignoreCorruptFiles" -> "true")
    }
    val kept = failingWith(new ChecksumException("bad sum", 0)).count()
    assert(kept > 0 && kept < Rows)
    Seq(
      new BlockMissingException("genes.gff3", "no node has it", 0),
      new IOException("wrapped", new AccessControlException("not yours")),
      new AccessDeniedException("403"),
      new UnsupportedOperationException("a bug")
    ).foreach(error => assert(failure(failingWith(error)).exists(_.getClass == error.getClass)))
  }

  test("the names of a FASTA are read without holding a sequence") {
    val genome = write("genome.fasta", s">a\n${"ACGT" * (4 << 20)}\n>b\nAC\n")
    val names = spark.read.format("fasta").load(genome.toString).select("name")
    assert(names.collect().map(_.getString(0)).sameElements(Seq("a", "b")))
    val scan = names.queryExecution.executedPlan.collectLeaves().head
    assert((1L until 2L << 20).contains(scan.metrics("peakNativeMemory").value))
  }

  test("short and empty reads lose nothing") {
    val random = new scala.util.Random(1)
    FaultyFileSystem.fault = (_, length, read) => read(random.nextInt(length.min(300) + 1))
    assertExact(readGff(file))
  }

  test("a stream that ends early is an error") {
    FaultyFileSystem.fault = (position, length, read) => if (position > 500000) -1 else read(length)
    assert(failure(readGff(file)).exists(_.getMessage.contains("has shrunk")))
  }

  test("a file that changes after planning is an error, even if corrupt files are ignored") {
    val changing = write("changing.gff3", features(10))
    val frame = readGff(changing, "ignoreCorruptFiles" -> "true")
    Files.write(changing, features(1).getBytes("UTF-8"), StandardOpenOption.APPEND)
    assert(failure(frame).exists(_.getMessage.contains("changing.gff3: the file has changed")))
  }

  test("a file that is rewritten in mid-read, to the same size, is an error") {
    val changing = write("rewritten.gff3", features(Rows))
    FaultyFileSystem.fault = (position, length, read) => {
      if (inTask && position > 500000)
        Files.setLastModifiedTime(changing, FileTime.fromMillis(5000))
      read(length)
    }
    assert(failure(readGff(changing)).exists(_.getMessage.contains("the file has changed")))
  }

  test("a file that vanishes after planning is an error, unless missing files are ignored") {
    val vanishing = write("vanishing.gff3", features(10))
    val (strict, lenient) = (readGff(vanishing), readGff(vanishing, "ignoreMissingFiles" -> "true"))
    Files.delete(vanishing)
    assert(
      failure(strict).exists(cause =>
        cause.isInstanceOf[FileNotFoundException] && cause.getMessage.contains("vanishing")
      )
    )
    assert(lenient.count() == 0)
  }

  test("a panic fails the query, and the session goes on") {
    // A count beyond what was asked for breaks the stream's contract, and a slice's bounds.
    FaultyFileSystem.fault = (_, length, read) => read(length) + (if (inTask) 1 << 20 else 0)
    assert(failure(readGff(file)).exists(_.getMessage.contains("native code panicked")))
    FaultyFileSystem.fault = FaultyFileSystem.Sound
    assertExact(readGff(file))
  }

  test("a cancelled job stops its native work though no row comes out") {
    info(s"stopped after ${cancelAScan()} ms")
    assert(FaultyFileSystem.bytesRead.get < Files.size(endless) / 2)
  }

  test("a limit reads only the start of a file") {
    val large = write("large.gff3", features(Rows) * 4)
    assert(readGff(large).limit(5).collect().length == 5)
    assert(FaultyFileSystem.bytesRead.get < Files.size(large) / 4)
  }

  test("a scan that is left in mid-stream frees the buffers of its second thread") {
    val long = readGff(gzipped("long.gff3.gz", features(Rows) * 8, 1))
    assert(long.take(2 * Rows).length == 2 * Rows)
    // The thread frees a few bytes that the task's thread was charged for.
    await("the buffers are freed")(FaultyFileSystem.openStreams.get == 0 && heldBytes < 4096)
    forgive(heldBytes)
  }

  test("nothing leaks over many queries, some failed and some cancelled") {
    val (small, bad) =
      (write("small.gff3", features(50)), write("bad.gff3", features(50) + "c\t1\n"))
    (0 until Integer.getInteger("firesteel.queries", 30)).foreach { query =>
      val exit = "useArrow" -> (query % 2 == 0).toString
      if (query % 20 == 7) cancelAScan()
      else if (query % 5 == 1)
        assert(failure(readGff(bad, exit)).exists(_.getMessage.contains("line 51")))
      else assert(readGff(small, exit).take(query % 9 + 1).length == query % 9 + 1)
    }
  }
}
