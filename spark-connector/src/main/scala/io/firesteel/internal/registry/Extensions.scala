package io.firesteel.internal.registry

import org.apache.spark.sql.SparkSessionExtensions
import org.apache.spark.sql.catalyst.FunctionIdentifier
import org.apache.spark.sql.catalyst.expressions.ExpressionInfo

import io.firesteel.internal.{Guard, SkipRowCopy}
import io.firesteel.internal.rules._
import io.firesteel.internal.writing.SaveParquet

/** Adds the functions and the rules. Each rule is made here, and not when Spark first asks for it,
  * so that one that does not link is left out and breaks no session.
  */
private[firesteel] object Extensions {
  def addTo(extensions: SparkSessionExtensions): Unit = {
    def add[T](what: String, made: => T)(inject: T => Unit): Unit =
      Guard.optional(what)(inject(made))(())

    add("functions in SQL", ExpandStruct +: FunctionTable.all) { functions =>
      for (function <- functions; name <- function.names) {
        val info = new ExpressionInfo(function.getClass.getName, name)
        extensions.injectFunction((FunctionIdentifier(name), info, function.builder))
      }
    }
    add("expand_struct in SQL", ResolveExpandStruct)(rule =>
      extensions.injectResolutionRule(_ => rule)
    )
    add("pruning of firesteel-parquet", ReadAsParquet)(rule =>
      extensions.injectOptimizerRule(_ => rule)
    )
    add("small batches of packed genotypes", SmallBatches)(rule =>
      extensions.injectOptimizerRule(_ => rule)
    )
    add("intervals in firesteel-parquet", SaveParquet)(rule =>
      extensions.injectPostHocResolutionRule(_ => rule)
    )
    add(SkipRowCopy.Purpose, SkipRowCopy)(rule => extensions.injectColumnar(_ => rule))
    add("a faster explode", ExplodeInPlace)(rule => extensions.injectColumnar(_ => rule))
    Guard.optional("REFRESH TABLE on a view")(extensions.injectCheckRule(new RefreshViews(_)))(())
  }
}
