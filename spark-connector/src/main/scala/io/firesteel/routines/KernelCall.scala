package io.firesteel.routines

import org.apache.spark.sql.types.DataType

import io.firesteel.bridge.{Core, NativeKernel, Slice}

/** Hands a row's arguments, of these `types`, to one of the core's kernels. */
private[firesteel] final case class KernelCall(spec: String, result: DataType, types: Seq[DataType])
    extends Routine {
  private val otherTypes = types.tail.toArray

  @transient private lazy val kernel = new NativeKernel(spec)
  @transient private lazy val first = new Values(types.head)
  @transient private lazy val builder = new RowBuilder

  override def toString: String = spec.drop(2).takeWhile(_ != '"')

  override protected def run(arguments: Array[AnyRef]): AnyRef = synchronized {
    val others = if (otherTypes.isEmpty) Slice.Empty else builder.row(arguments.tail, otherTypes)
    Values.valueOf(kernel.call(first.bytesOf(arguments(0)), others), result)
  }
}

private[firesteel] object KernelCall {

  /** The core checks `spec`, and says what type the result has. */
  def of(spec: String, types: DataType*): KernelCall =
    KernelCall(spec, Core.resultOf(spec).getOrElse(types.head), types)

  def on(spec: String, arguments: Term*): Term.Call = {
    val call = of(spec, arguments.map(_.dataType): _*)
    Term.Call(call.result, call, arguments)
  }
}
