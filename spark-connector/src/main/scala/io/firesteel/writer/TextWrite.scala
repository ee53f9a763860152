package io.firesteel.writer

import org.apache.hadoop.conf.Configuration
import org.apache.hadoop.fs.Path
import org.apache.spark.sql.{DataFrame, SaveMode}
import org.apache.spark.sql.types.StructType

import io.firesteel.bridge.{InputFile, Json, WriteRequest}
import io.firesteel.frames.Columns
import io.firesteel.files.{Errands, ReadOptions}
import io.firesteel.internal.SparkInternals
import io.firesteel.internal.writing.{PartWriters, PartsFormat}

/** One `save()` of a genomics format. All that can be checked is, before anything is deleted. */
private[firesteel] object TextWrite {
  private val Folders = "__partition_columns"

  /** Returns the columns that were written. `filesRead` are those that `df` reads through us. */
  def run(
      format: String,
      df: DataFrame,
      mode: SaveMode,
      all: Map[String, String],
      isAlwaysOneFile: Boolean
  )(filesRead: => Seq[InputFile]): StructType = {
    val options = new ReadOptions(all)
    require(options.paths.length == 1, s"writing $format takes one path")
    val access = options.access(df.sparkSession)
    val hadoop = access.hadoop
    val target = qualified(options.paths.head, hadoop)
    val isOneFile = options.flag("singleFile").getOrElse(isAlwaysOneFile)
    val folders = options.text(Folders).toSeq.flatMap(list => Json.strings(Json.parse(list)))
    val isFolder = (name: String) => folders.exists(name.equalsIgnoreCase)
    val role = if (isOneFile) WriteRequest.Piece else WriteRequest.Whole
    val columns = TextRows.spelled(df.schema)
    val plan =
      WriteRequest(format, options.forCore, columns, target.toString, role, folders = folders)
        .withPeople(new Errands(df.sparkSession, access), SparkInternals.schemasRead(df))
        .plan(hadoop)
    require(isOneFile || !isAlwaysOneFile, s"big$format writes one file: use $format for parts")
    // Spark takes the columns of folders out of the rows, so the files get copies.
    val inFiles =
      TextRows.columns(df, plan.request, name => if (isFolder(name)) s"__in_file_$name" else name)
    val rows = df.select(inFiles ++ folders.map(Columns.named): _*)
    val forSpark = all.filter { case (name, _) =>
      !Seq("path", "vcfheader", "sampleids", Folders)
        .map(ReadOptions.plain)
        .contains(ReadOptions.plain(name))
    } ++ options.text("maxRecordsPerFile").map("maxRecordsPerFile" -> _)
    if (isOneFile) {
      require(
        folders.isEmpty && options.text("maxRecordsPerFile").isEmpty,
        "one file takes neither partitionBy nor maxRecordsPerFile"
      )
      new OneFile(plan, target, access).write(rows, mode, forSpark)(TextRows.previewed(df, plan))
    } else {
      if (mode == SaveMode.Overwrite && target.getFileSystem(hadoop).exists(target))
        refuseToDeleteInput(filesRead, target)
      val writer = rows.write.mode(mode).options(forSpark)
      val inFolders = if (folders.isEmpty) writer else writer.partitionBy(folders: _*)
      PartsFormat.save(inFolders, new PartWriters(TextRows.previewed(df, plan)), target.toString)
    }
    rows.schema
  }

  /** Spark empties the folder before it reads a row, and guards only its own sources. */
  private def refuseToDeleteInput(files: Seq[InputFile], folder: Path): Unit = {
    val isInside = (file: Path) =>
      Iterator.iterate(file)(_.getParent).takeWhile(_ != null).contains(folder)
    if (files.map(_.path).exists(isInside))
      throw new IllegalArgumentException(
        s"$folder: cannot overwrite a path that is also being read"
      )
  }

  private def qualified(text: String, hadoop: Configuration): Path = {
    val path = new Path(text)
    path.getFileSystem(hadoop).makeQualified(path)
  }
}
