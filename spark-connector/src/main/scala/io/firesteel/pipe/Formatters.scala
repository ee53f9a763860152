package io.firesteel.pipe

import java.io.{ByteArrayOutputStream, OutputStream}
import java.nio.charset.StandardCharsets.UTF_8

import org.apache.hadoop.io.Text
import org.apache.hadoop.util.LineReader
import org.apache.spark.TaskContext
import org.apache.spark.rdd.RDD
import org.apache.spark.sql.{DataFrame, SparkSession}
import org.apache.spark.sql.catalyst.InternalRow
import org.apache.spark.sql.catalyst.expressions.UnsafeRow
import org.apache.spark.sql.types.{StringType, StructType}
import org.apache.spark.unsafe.Platform
import org.apache.spark.unsafe.types.UTF8String

import io.firesteel.bridge._
import io.firesteel.files.{HostIo, ReadOptions}
import io.firesteel.internal.{RowsRelation, SparkInternals}
import io.firesteel.reader.WarningLog
import io.firesteel.writer.TextRows

/** How rows become a command's input, and its output becomes rows. */
private[pipe] object Formatters {
  type Feed = (Iterator[InternalRow], OutputStream) => Unit

  /** A null is an empty line, as in Spark's `text` source. */
  def textIn(header: Option[String]): Feed = (rows, out) => {
    header.foreach(line => out.write(s"$line\n".getBytes(UTF_8)))
    rows.foreach { row =>
      if (!row.isNullAt(0)) row.getUTF8String(0).writeTo(out)
      out.write('\n'.toInt)
    }
  }

  /** `options` are the VCF writer's. */
  def vcfIn(df: DataFrame, options: Map[String, String]): Feed = {
    val (spark, schema, spelled) = (df.sparkSession, df.schema, TextRows.spelled(df.schema))
    val plan = WriteRequest("vcf", options, spelled, "the command's input")
      .withPeople(
        new HostIo(spark, ReadOptions.none.access(spark)),
        SparkInternals.schemasRead(df)
      )
      .plan(SparkInternals.hadoopConfiguration(spark, Map.empty))
    val request = TextRows.previewed(df, plan).request.copy(columns = spelled)
    val timeZone = spark.conf.get("spark.sql.session.timeZone")
    // Cast here and not in the query, since the quarantine wants the same rows as they were.
    val casts = Some(schema).filter(_ != spelled)
    (rows, out) => {
      val cast = casts.fold(rows)(from => rows.map(SparkInternals.recast(from, spelled, timeZone)))
      val _ = NativeWrite.all(request, cast, out)
    }
  }

  def textOut(spark: SparkSession, cached: RDD[Array[Byte]], dropped: Int): DataFrame =
    new RowsRelation(spark, new StructType().add("text", StringType))({ _ =>
      Output.each(cached) { output =>
        val (reader, line) = (new LineReader(output.stream), new Text)
        Iterator.continually(reader.readLine(line)).takeWhile(_ > 0).drop(dropped).map { _ =>
          InternalRow(UTF8String.fromBytes(line.copyBytes()))
        }
      }
    }).toDF

  /** The schema is that of the headers, merged as those of several files are.
    *
    * @param options
    *   the VCF reader's
    * @param input
    *   if it is VCF. When no command wrote anything, the schema is that of its header
    */
  def vcfOut(
      spark: SparkSession,
      cached: RDD[Array[Byte]],
      options: Map[String, String],
      input: Option[Feed]
  ): DataFrame = {
    val request = Request("vcf", options)
    val survey = (output: Output) => request.survey(output.file.whole, output)
    val surveys = Output.each(cached)(Iterator(_).filter(_.size() > 0).map(survey)).collect().toSeq
    val ofInput = input.filter(_ => surveys.isEmpty).map { feed =>
      val header = new ByteArrayOutputStream
      feed(Iterator.empty, header)
      survey(Output.inMemory("the command's input", header.toByteArray))
    }
    val schema = request.schemaOf(surveys ++ ofInput)
    new RowsRelation(spark, schema)({ columns =>
      val scan =
        request.copy(schema = Fields.forTasks(schema), columns = Fields.forTasks(columns))
      val log = new WarningLog(java.util.UUID.randomUUID)
      Output.each(cached)(output =>
        if (output.size() > 0) parse(scan, output, log) else Iterator.empty
      )
    }).toDF
  }

  private def parse(request: Request, output: Output, log: WarningLog): Iterator[InternalRow] = {
    val scan = new NativeScan(request, output.file.whole, output)
    val _ = TaskContext.get().addTaskCompletionListener[Unit](_ => scan.close())
    val (batch, row) = (new BatchBuffer, new UnsafeRow(request.columns.names.length))
    val warn: (String, String) => Unit = log.warn(output.file.name)
    Iterator.continually(scan.next(batch, warn)).takeWhile(_ > 0).flatMap { count =>
      var offset = Platform.BYTE_ARRAY_OFFSET.toLong
      Iterator.fill[InternalRow](count) {
        row.pointTo(batch.bytes, offset + 8, Platform.getLong(batch.bytes, offset).toInt)
        offset += 8L + row.getSizeInBytes
        row
      }
    }
  }
}
