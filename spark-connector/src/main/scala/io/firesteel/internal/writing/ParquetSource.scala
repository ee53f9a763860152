package io.firesteel.internal.writing

import java.util.Locale

import scala.util.Try

import org.apache.hadoop.conf.Configuration
import org.apache.hadoop.fs.{FileStatus, Path}
import org.apache.hadoop.mapreduce.Job
import org.apache.hadoop.mapreduce.lib.output.FileOutputFormat
import org.apache.spark.SPARK_VERSION
import org.apache.spark.sql.{DataFrame, SQLContext, SaveMode, SparkSession}
import org.apache.spark.sql.catalyst.InternalRow
import org.apache.spark.sql.execution.datasources.{OutputWriterFactory, PartitionedFile}
import org.apache.spark.sql.execution.datasources.parquet.ParquetFileFormat
import org.apache.spark.sql.sources.{BaseRelation, DataSourceRegister, Filter}
import org.apache.spark.sql.types.{DataType, StructField, StructType}

import io.firesteel.bridge.{HeapGuard, SparkLine, WritePlan, WriteRequest}
import io.firesteel.files.ReadOptions
import io.firesteel.internal.{Guard, SavesAnyType, SparkFileFormat, SparkInternals}

/** `firesteel-parquet` for `save()`, which the core commits. Spark would empty the folder first. */
private[firesteel] final class ParquetSource extends SavesAnyType with ParquetFiles {

  override def shortName(): String = if (isLeftToSpark) "" else "firesteel-parquet"

  override def createRelation(
      context: SQLContext,
      mode: SaveMode,
      parameters: Map[String, String],
      df: DataFrame
  ): BaseRelation = {
    SparkLine.check()
    ParquetSource.save(df, mode, new ReadOptions(SparkInternals.withOriginalCase(parameters)))
    Output.relation(context, df.schema)
  }
}

/** The same name where Spark must see a plain file format. */
private[firesteel] final class ParquetTableSource extends SparkFileFormat with ParquetFiles {
  override def shortName(): String = if (isLeftToSpark) "firesteel-parquet" else ""
}

/** The native writer. Spark's own Parquet source reads what it has written. */
private[firesteel] trait ParquetFiles extends SparkFileFormat with DataSourceRegister {
  import ParquetSource.asSpark

  /** Spark tells only a plain file format of a new table's partitions and buckets. It asks every
    * source for its name, so with the wrong jar this must not fail.
    */
  protected final def isLeftToSpark: Boolean =
    SparkLine.matches() && (SparkInternals.isCreatingTable || SaveParquet.isInActiveSession)

  override def toString: String = "Parquet"

  override def equals(other: Any): Boolean = other.isInstanceOf[ParquetFiles]

  override def hashCode: Int = toString.hashCode

  /** Spark asks this before it deletes anything. */
  override def supportDataType(kind: DataType): Boolean = {
    SparkLine.check()
    ParquetSource.canWrite(kind)
  }

  override def inferSchema(
      spark: SparkSession,
      options: Map[String, String],
      files: Seq[FileStatus]
  ): Option[StructType] = asSpark(_.inferSchema(spark, options, files))

  override def isSplitable(spark: SparkSession, options: Map[String, String], path: Path): Boolean =
    true

  override def supportBatch(spark: SparkSession, schema: StructType): Boolean =
    asSpark(_.supportBatch(spark, schema))

  override def buildReaderWithPartitionValues(
      spark: SparkSession,
      inFiles: StructType,
      inFolders: StructType,
      wanted: StructType,
      filters: Seq[Filter],
      options: Map[String, String],
      hadoop: Configuration
  ): PartitionedFile => Iterator[InternalRow] = {
    val read = asSpark(
      _.buildReaderWithPartitionValues(spark, inFiles, inFolders, wanted, filters, options, hadoop)
    )
    ParquetSource.packed(read, wanted, inFolders, options)
  }

  override def metadataSchemaFields: Seq[StructField] =
    Guard.optional("_metadata in firesteel-parquet")(new ParquetFileFormat().metadataSchemaFields)(
      Nil
    )

  override def prepareWrite(
      spark: SparkSession,
      job: Job,
      options: Map[String, String],
      schema: StructType
  ): OutputWriterFactory = {
    SparkLine.check()
    val (hadoop, target) = (job.getConfiguration, FileOutputFormat.getOutputPath(job))
    ParquetSource.useChosenCommitter(hadoop)
    HeapGuard.expectCopies(spark)
    new PartWriters(ParquetSource.plan(spark, options, schema, target, hadoop), None)
  }
}

/** Apart from the class for the same reason as `GenomicsSource`'s companion. */
private object ParquetSource {
  private def save(df: DataFrame, mode: SaveMode, options: ReadOptions): Unit = {
    val (spark, output) = (df.sparkSession, new Output(df, mode, options))
    for (column <- df.schema.find(column => !canWrite(column.dataType)))
      throw new IllegalArgumentException(
        s"firesteel-parquet cannot write `${column.name}`, of the type ${column.dataType.sql}"
      )
    val own = options.all.filter { case (name, _) => name != Output.Folders }
    val inFiles = df.schema.filterNot(column => output.folders.exists(column.name.equalsIgnoreCase))
    val planned = plan(spark, own, StructType(inFiles), output.target, output.access.hadoop)
    output.parts(df, planned) { staging => (job, _) =>
      useChosenCommitter(job.getConfiguration)
      new PartWriters(planned, Some(staging))
    }
  }

  private[writing] def asSpark[T](read: ParquetFileFormat => T): T =
    Guard.feature("read through firesteel-parquet", "Read the same files as parquet.") {
      read(new ParquetFileFormat)
    }

  /** Unless it gives batches, the reader gives views of one, and Spark packs those into rows only
    * for its own source.
    */
  private[writing] def packed(
      read: PartitionedFile => Iterator[InternalRow],
      wanted: StructType,
      inFolders: StructType,
      options: Map[String, String]
  ): PartitionedFile => Iterator[InternalRow] =
    if (options.get("returning_batch").contains("true")) read
    else read.andThen(_.map(SparkInternals.packer(StructType(wanted ++ inFolders))))

  private[writing] def canWrite(kind: DataType): Boolean = {
    val suitsSpark =
      Guard.optional("Spark's own check of types")(new ParquetFileFormat().supportDataType(kind))(
        true
      )
    val request = WriteRequest("parquet", Map.empty, new StructType().add("value", kind), "")
    try suitsSpark && request.plan(new Configuration(false)).request.columns.nonEmpty
    catch { case _: IllegalArgumentException => false }
  }

  private[writing] def plan(
      spark: SparkSession,
      options: Map[String, String],
      schema: StructType,
      target: Path,
      hadoop: Configuration
  ): WritePlan = {
    val ofWriter = options.filter { case (name, _) =>
      !name.contains('.') || name.toLowerCase(Locale.ROOT).startsWith("parquet.")
    }
    val request = WriteRequest(
      "parquet",
      ofWriter,
      schema,
      String.valueOf(target),
      settings = settings(spark, hadoop),
      // Spark takes the field metadata from one, and the calendar from the other.
      footer = Map(
        "org.apache.spark.sql.parquet.row.metadata" -> schema.json,
        "org.apache.spark.version" -> SPARK_VERSION
      )
    )
    request.plan(hadoop)
  }

  /** All that were set, and the values in force of those whose defaults differ between Sparks. */
  private def settings(spark: SparkSession, hadoop: Configuration): Map[String, String] = {
    val all = Map.newBuilder[String, String]
    hadoop
      .getValByRegex("^(spark\\.sql\\.(legacy\\.)?)?(parquet|variant)\\.")
      .forEach(all += _ -> _)
    Seq("compression.codec", "outputTimestampType", "variant.annotateLogicalType.enabled")
      .map(name => s"spark.sql.parquet.$name")
      .foreach(name => all ++= Try(name -> spark.conf.get(name)).toOption)
    all.result()
  }

  /** As Spark's own Parquet writer does, for a cloud's committer. */
  private[writing] def useChosenCommitter(hadoop: Configuration): Unit =
    Option(hadoop.get("spark.sql.parquet.output.committer.class")).foreach { committer =>
      hadoop.setIfUnset("spark.sql.sources.outputCommitterClass", committer)
      hadoop.setIfUnset("parquet.summary.metadata.level", "NONE")
    }
}
