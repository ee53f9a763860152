package io.firesteel.files

import java.util.Locale

import org.apache.hadoop.fs.FileStatus

/** How the core says that a format's files are named.
  *
  * @param extensions
  *   none, if any name will do
  */
private[firesteel] final case class FileNames(
    extensions: Seq[String],
    compressionSuffixes: Seq[String],
    companionSuffixes: Set[String],
    globsNeedExtension: Boolean
) {
  def isCompanion(file: FileStatus): Boolean = suffixes(file).headOption.exists(companionSuffixes)

  def isTakenFromFolder(file: FileStatus): Boolean =
    if (extensions.isEmpty) !isCompanion(file)
    else
      suffixes(file).dropWhile(compressionSuffixes.contains).headOption.exists(extensions.contains)

  def isTakenFromGlob(file: FileStatus): Boolean =
    if (globsNeedExtension) isTakenFromFolder(file) else !isCompanion(file)

  def describe: String =
    if (extensions.isEmpty) "*"
    else
      extensions.mkString(
        "*.",
        ", *.",
        if (compressionSuffixes.isEmpty) "" else ", compressed or not,"
      )

  /** The last one first. */
  private def suffixes(file: FileStatus): Seq[String] =
    file.getPath.getName.toLowerCase(Locale.ROOT).split('.').toSeq.drop(1).reverse
}
