package io.firesteel

import org.apache.spark.sql.SparkSessionExtensions
import org.apache.spark.sql.catalyst.FunctionIdentifier
import org.apache.spark.sql.catalyst.expressions.ExpressionInfo

import io.firesteel.bridge.SparkLine
import io.firesteel.catalog.FunctionTable
import io.firesteel.extension._

/** Name this class in `spark.sql.extensions` to have the functions in SQL from the start, every
  * form of `expand_struct`, `REFRESH TABLE` on a DataFrame's view, and faster scans. It changes no
  * other query.
  */
final class FiresteelExtensions extends (SparkSessionExtensions => Unit) {
  override def apply(extensions: SparkSessionExtensions): Unit = {
    SparkLine.check()
    for (function <- ExpandStruct +: FunctionTable.all; name <- function.names) {
      val info = new ExpressionInfo(function.getClass.getName, name)
      extensions.injectFunction((FunctionIdentifier(name), info, function.builder))
    }
    extensions.injectResolutionRule(_ => ResolveExpandStruct)
    extensions.injectColumnar(_ => SkipRowCopy)
    extensions.injectColumnar(_ => ExplodeInPlace)
    extensions.injectCheckRule(new RefreshViews(_))
  }
}
