package io.firesteel

import org.apache.spark.sql.SparkSessionExtensions

import io.firesteel.bridge.SparkLine
import io.firesteel.extension.{ExpandStruct, RefreshViews, ResolveExpandStruct}

/** Name this class in `spark.sql.extensions` for every form of `expand_struct` to work, and for
  * `REFRESH TABLE` to reach a DataFrame behind a view. It changes no other query.
  */
final class FiresteelExtensions extends (SparkSessionExtensions => Unit) {
  override def apply(extensions: SparkSessionExtensions): Unit = {
    SparkLine.check()
    extensions.injectFunction(ExpandStruct.description)
    extensions.injectResolutionRule(_ => ResolveExpandStruct)
    extensions.injectCheckRule(new RefreshViews(_))
  }
}
