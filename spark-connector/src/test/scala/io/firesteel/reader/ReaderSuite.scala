package io.firesteel.reader

import java.nio.file.{Files, Path}

import org.apache.commons.io.FileUtils
import org.apache.spark.sql.{DataFrame, SparkSession}
import org.scalatest.{BeforeAndAfterAll, BeforeAndAfterEach}
import org.scalatest.funsuite.AnyFunSuite

import io.firesteel.bridge.Native

/** A session that retries a task once, and a check after each test that nothing has leaked. */
abstract class ReaderSuite extends AnyFunSuite with BeforeAndAfterAll with BeforeAndAfterEach {
  protected lazy val folder: Path = Files.createTempDirectory("firesteel")

  protected lazy val spark: SparkSession =
    SparkSession
      .builder()
      .master("local[2, 2]")
      .config("spark.ui.enabled", "false")
      .config("spark.sql.shuffle.partitions", "2")
      .config("spark.sql.warehouse.dir", folder.resolve("warehouse").toString)
      .config("spark.hadoop.fs.faulty.impl", classOf[FaultyFileSystem].getName)
      .getOrCreate()

  protected def write(name: String, text: String): Path =
    Files.write(folder.resolve(name), text.getBytes("UTF-8"))

  protected def features(count: Int): String =
    (1 to count).map(n => s"c\ts\tgene\t$n\t$n\t.\t+\t.\tID=g$n\n").mkString

  protected def readGff(file: Path, options: (String, String)*): DataFrame =
    spark.read
      .format("gff")
      .schema("start long, end long, ID string")
      .options(options.toMap)
      .load(s"faulty://$file")

  protected def causes(error: Throwable): List[Throwable] =
    Iterator.iterate(error)(_.getCause).takeWhile(_ != null).toList

  /** Tasks of a failed or cancelled job end a moment after the job does. */
  protected def await(what: String)(condition: => Boolean): Unit =
    assert(Iterator.range(0, 12000).exists(_ => condition || { Thread.sleep(5); false }), what)

  protected def heldBytes: Long = Native.liveBytes - ReaderSuite.forgiven

  protected def forgive(bytes: Long): Unit = ReaderSuite.forgiven += bytes

  protected def awaitIdle(): Unit =
    await("native memory and open streams return to zero")(
      heldBytes == 0 && FaultyFileSystem.openStreams.get == 0
    )

  // A reference genome that an earlier suite has read stays cached.
  override def beforeAll(): Unit = forgive(heldBytes)

  override def afterEach(): Unit = {
    FaultyFileSystem.fault = FaultyFileSystem.Sound
    FaultyFileSystem.bytesRead.set(0)
    awaitIdle()
  }

  override def afterAll(): Unit = {
    spark.stop()
    FileUtils.deleteDirectory(folder.toFile)
  }
}

private object ReaderSuite {
  private var forgiven = 0L
}
