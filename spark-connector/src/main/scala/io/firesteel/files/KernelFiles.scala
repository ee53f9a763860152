package io.firesteel.files

import io.firesteel.bridge.{HostSource, InputFile}

/** The files that a kernel may open, such as a reference genome, as they were when it was planned.
  */
private[firesteel] final class KernelFiles(known: Seq[InputFile], access: FileAccess)
    extends Serializable {

  /** It has no bytes of its own: the files are its companions. */
  def open(): HostSource = new HostSource(known.head.name, access.hadoop, known) {
    override def size(): Long = 0
    override def buffer(): Array[Byte] = Array.emptyByteArray
    override protected def fill(offset: Long, wanted: Int, expectedEnd: Long): Int = 0
  }
}
