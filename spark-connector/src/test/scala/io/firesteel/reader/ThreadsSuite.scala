package io.firesteel.reader

import java.nio.file.Files
import java.util.concurrent.ConcurrentLinkedQueue

import org.apache.spark.TaskContext
import org.scalatest.Assertion

/** Some clusters keep credentials by thread, so only the query's own and its tasks may open files.
  */
class ThreadsSuite extends ReaderSuite {
  private val Header = "##fileformat=VCFv4.2\n#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\n"

  /** An error might be taken for a bad file and passed over, so each refusal is also kept. */
  private def onlyOnThisThreadOrInTasks(job: => Assertion): Assertion = {
    val (own, refused) = (Thread.currentThread, new ConcurrentLinkedQueue[String])
    FaultyFileSystem.checkCaller = () => {
      val thread = Thread.currentThread
      val isOwn = (thread eq own) || thread.getName.startsWith("stream execution thread")
      if (!isOwn && TaskContext.get() == null && refused.add(thread.getName))
        throw new SecurityException(s"${thread.getName} has no credentials")
    }
    try job
    finally FaultyFileSystem.checkCaller = () => ()
    assert(refused.isEmpty, refused)
  }

  for (count <- Seq(3, 40))
    test(s"$count files are listed, surveyed and planned on no other thread") {
      val root = s"faulty://$folder/of$count"
      (1 to count).foreach { n =>
        Files.createDirectories(folder.resolve(s"of$count/n=$n"))
        write(s"of$count/n=$n/a.gff3", features(n))
        write(s"of$count/n=$n/a.vcf", s"${Header}c\t$n\t.\tA\tC\t.\t.\t.\n")
        write(s"of$count/n=$n/a.vcf.tbi", "not an index")
      }
      onlyOnThisThreadOrInTasks {
        val small = spark.read.option("maxPartitionBytes", 2000L)
        assert(small.format("gff").load(root).collect().length == (1 to count).sum)
        val named = (1 to count).map(n => s"$root/n=$n/a.vcf")
        for (paths <- Seq(named, Seq(s"$root/*/*.vcf")))
          assert(
            spark.read
              .format("vcf")
              .option("region", "c:2-")
              .load(paths: _*)
              .collect()
              .length == count - 1
          )
        val name = s"streamed$count"
        val stream = spark.readStream.format("vcf").load(root).writeStream.format("memory")
        val query = stream.queryName(name).start()
        try query.processAllAvailable()
        finally query.stop()
        assert(spark.table(name).collect().length == count)
      }
    }
}
