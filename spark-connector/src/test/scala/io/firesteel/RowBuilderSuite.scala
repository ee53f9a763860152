package io.firesteel

import org.apache.spark.sql.Row
import org.apache.spark.sql.catalyst.{CatalystTypeConverters, InternalRow}
import org.apache.spark.sql.catalyst.expressions.UnsafeProjection
import org.apache.spark.sql.types.StructType
import org.scalatest.funsuite.AnyFunSuite

import io.firesteel.routines.RowBuilder

class RowBuilderSuite extends AnyFunSuite {
  private val schema = StructType.fromDDL(
    "a boolean, b byte, c short, d int, e long, f float, g double, h string, i binary, " +
      "j array<short>, k map<string, string>, l array<struct<m: array<int>, n: string>>"
  )
  private val numbers = Seq[Any](true, (-1).toByte, (-2).toShort, -3, -4L, 0.5f, -0.25)
  private val nested = Seq[Any](
    "nine byte",
    Array[Byte](),
    Seq.tabulate[Any](70)(at => if (at % 9 == 0) null else at.toShort),
    Map("key" -> null, "" -> "value"),
    Seq(Row(Seq(1, -1, 2), null), null, Row(Nil, "é" * 300))
  )

  test("a row has the bytes that Spark gives it") {
    val builder = new RowBuilder
    for (values <- Seq(numbers ++ nested, schema.map(_ => null))) {
      val row = CatalystTypeConverters.createToCatalystConverter(schema)(Row.fromSeq(values))
      val wanted = UnsafeProjection.create(schema)(row.asInstanceOf[InternalRow]).getBytes
      val found = builder.value(row.asInstanceOf[AnyRef], schema)
      assert(found.array.take(found.size).toSeq == wanted.toSeq)
    }
  }
}
