package io.firesteel.routines

import java.util.Arrays

import org.apache.spark.sql.catalyst.expressions.UnsafeRow
import org.apache.spark.sql.catalyst.util.ArrayData
import org.apache.spark.sql.types.DataType
import org.apache.spark.unsafe.Platform

import io.firesteel.bridge.{NativeKernel, Shipped, Slice}
import io.firesteel.files.KernelFiles

/** Runs a kernel over a partition. It takes the bytes of rows and gives batches of them, so that
  * Spark's public `mapPartitions` serves, and makes no object of any value.
  */
private[firesteel] final class PartitionCall(spec: Shipped, files: Option[KernelFiles])
    extends (Iterator[Array[Byte]] => Iterator[Array[Byte]])
    with Serializable {

  override def apply(rows: Iterator[Array[Byte]]): Iterator[Array[Byte]] = {
    val kernel = new NativeKernel(spec.text, () => files.map(_.open()))
    var batch = new Array[Byte](1 << 16)
    var hasEnded = false
    Iterator.continually(()).takeWhile(_ => !hasEnded).flatMap { _ =>
      var size = 0
      while (size < (256 << 10) && rows.hasNext) {
        val row = rows.next()
        val end = Math.addExact(size + 8, row.length)
        if (end > batch.length) batch = Arrays.copyOf(batch, end.max(1 << 19))
        Platform.putLong(batch, Platform.BYTE_ARRAY_OFFSET.toLong + size, row.length.toLong)
        System.arraycopy(row, 0, batch, size + 8, row.length)
        size = end
      }
      hasEnded = !rows.hasNext
      kernel.push(batch, size, hasEnded)
      Iterator.continually(kernel.pull()).takeWhile(_ != null)
    }
  }

  override def toString: String = KernelCall.nameIn(spec)
}

/** A struct as its bytes. */
private[firesteel] final case class StructBytes(kind: DataType) extends Routine {
  @transient private lazy val values = new Values(kind)

  override protected def run(arguments: Array[AnyRef]): AnyRef = synchronized {
    val Slice(array, offset, size) = values.bytesOf(arguments(0))
    Arrays.copyOfRange(array, offset, offset + size)
  }
}

/** A batch of rows as a list of structs. */
private[firesteel] final case class BatchRows(fields: Int) extends Routine {
  override protected def run(arguments: Array[AnyRef]): AnyRef = {
    val (batch, rows) = (arguments(0).asInstanceOf[Array[Byte]], Array.newBuilder[Any])
    var offset = Platform.BYTE_ARRAY_OFFSET.toLong
    while (offset < Platform.BYTE_ARRAY_OFFSET + batch.length) {
      val row = new UnsafeRow(fields)
      row.pointTo(batch, offset + 8, Platform.getLong(batch, offset).toInt)
      offset += 8L + row.getSizeInBytes
      rows += row
    }
    ArrayData.toArrayData(rows.result())
  }
}
