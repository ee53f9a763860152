package io.firesteel

import org.apache.spark.sql.SparkSessionExtensions

import io.firesteel.bridge.SparkLine
import io.firesteel.extension.{ExpandStruct, ResolveExpandStruct}

/** Name this class in `spark.sql.extensions` for every form of `expand_struct` to work. Nothing
  * else needs it, and it changes no query that lacks that function.
  */
final class FiresteelExtensions extends (SparkSessionExtensions => Unit) {
  override def apply(extensions: SparkSessionExtensions): Unit = {
    SparkLine.check()
    extensions.injectFunction(ExpandStruct.description)
    extensions.injectResolutionRule(_ => ResolveExpandStruct)
  }
}
