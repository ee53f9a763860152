package io.firesteel.internal.registry

import scala.io.Source

import org.apache.spark.sql.SparkSession

import io.firesteel.bridge.Core
import io.firesteel.internal.expressions._
import io.firesteel.internal.structs._

/** Every SQL function. */
private[firesteel] object FunctionTable {

  /** The core writes this list, so that a session can start without loading native code. */
  private val publicNames = {
    val list = Source.fromURL(getClass.getResource("functions.txt"), "UTF-8")
    try list.getLines().toVector
    finally list.close()
  }

  private val forPlans = Seq(Uncompiled, RowBytes, RowsOfBatch)

  def ofCore(name: String): CoreFunction = new CoreFunction(name, publicNames.contains(name))

  /** Those that a user calls, and that also run on a vendor's Spark. */
  val portable: Seq[Portable] = publicNames.map(ofCore)

  val all: Seq[Definition] =
    portable ++ Seq(AddStructFields, SubsetStruct, AssertTrueOrError, TransformView)

  /** With those that only a plan calls. */
  lazy val everyPortable: Seq[Portable] = forPlans ++ Core.functions.keys.map(ofCore)

  def register(spark: SparkSession, functions: Seq[Definition] = all): Unit =
    if (Portable.canLower) Definition.addAll(spark, functions)
}
